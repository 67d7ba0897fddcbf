"""Open deadlines as an iCalendar file (RFC 5545)."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from icalendar import Calendar, Event, Timezone, TimezoneStandard

from workflow.delivery.deadlines import OpenDeadline
from workflow.escaping import visible


def icalendar(deadlines: Iterable[OpenDeadline]) -> bytes:
    """Times are in UTC, which no daylight-saving night makes ambiguous."""
    calendar = Calendar()
    calendar.add("version", "2.0")
    calendar.add("prodid", "-//Priceclock//Deadlines//EN")
    calendar.add("x-wr-calname", "Priceclock deadlines")
    for deadline in deadlines:
        event = Event()
        event.add("uid", deadline.uid)
        event.add("dtstamp", deadline.revised_at.astimezone(UTC))
        event.add("sequence", deadline.revision)
        event.add("dtstart", deadline.at.astimezone(UTC))
        event.add("summary", _text(deadline.summary))
        event.add("description", _text(deadline.description))
        event.add("categories", [deadline.rulebook])
        event.add("transp", "TRANSPARENT")
        calendar.add_component(event)
    if not calendar.subcomponents:
        calendar.add_component(_utc_zone())
    return bytes(calendar.to_ical())


def _text(text: str) -> str:
    """RFC 5545 allows no control character in text but a tab and an escaped line break."""
    return "\n".join(map(visible, text.splitlines()))


def _utc_zone() -> Timezone:
    """A calendar must hold a component (RFC 5545, 3.6), and this one shows nothing."""
    standard = TimezoneStandard()
    standard.add("dtstart", datetime(1970, 1, 1))  # noqa: DTZ001 (The RFC wants a local time.)
    standard.add("tzoffsetfrom", timedelta())
    standard.add("tzoffsetto", timedelta())
    zone = Timezone()
    zone.add("tzid", "UTC")
    zone.add_component(standard)
    return zone
