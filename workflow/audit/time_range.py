"""A range of time as a user writes it, which each market reads on its own clock."""

from dataclasses import dataclass
from datetime import date, time, timedelta
from typing import Any, Self
from zoneinfo import ZoneInfo

from sqlalchemy import ColumnElement, and_, or_, true

from workflow.calendars.instants import local_instant, parse_instant
from workflow.errors import BadInput
from workflow.rulebook import RULEBOOKS
from workflow.rulebook.installed import zone_of
from workflow.store.records import to_micros
from workflow.validation import about

_UTC = ZoneInfo("UTC")
_FOR_EVER = 2**62


@dataclass(frozen=True)
class TimeRange:
    """Both ends are included. Each is a date, which stands for the whole day, or a date and time.

    Raises `BadInput` if an end cannot be read, or if they are the wrong way round.
    """

    since: str | None = None
    until: str | None = None

    def __post_init__(self) -> None:
        spans = [self._micros(zone) for zone in (_UTC, *self._zones())]
        if all(first > last for first, last in spans):
            raise BadInput(f"since ({self.since}) is after until ({self.until})")

    @classmethod
    def from_text(cls, since: str | None, until: str | None) -> Self:
        """A blank end is left open."""
        return cls((since or "").strip() or None, (until or "").strip() or None)

    def __bool__(self) -> bool:
        return bool(self.since or self.until)

    def holds(self, micros: int, rulebook: str) -> bool:
        first, last = self._micros(zone_of(rulebook))
        return first <= micros <= last

    def condition(
        self, micros: ColumnElement[Any], rulebook: ColumnElement[Any]
    ) -> ColumnElement[bool]:
        """The test that `holds` makes, as an SQL condition."""
        if not self:
            return true()
        spans = [(rulebook.in_(names), self._micros(zone)) for zone, names in self._zones().items()]
        spans.append((rulebook.not_in(RULEBOOKS.names()), self._micros(_UTC)))
        # The outer bounds say nothing new, but they let the database use an index.
        firsts, lasts = zip(*(span for _, span in spans), strict=True)
        return and_(
            micros.between(min(firsts), max(lasts)),
            or_(*(is_its & micros.between(*span) for is_its, span in spans)),
        )

    def _zones(self) -> dict[ZoneInfo, list[str]]:
        zones: dict[ZoneInfo, list[str]] = {}
        for book in RULEBOOKS if self else ():
            zones.setdefault(book.zone, []).append(book.name)
        return zones

    def _micros(self, zone: ZoneInfo) -> tuple[int, int]:
        with about("since"):
            first = to_micros(parse_instant(self.since, zone)) if self.since else -_FOR_EVER
        with about("until"):
            return first, _last_micro(self.until, zone) if self.until else _FOR_EVER


def _last_micro(text: str, zone: ZoneInfo) -> int:
    instant = parse_instant(text, zone)
    try:
        day = date.fromisoformat(text)
    except ValueError:
        return to_micros(instant)
    return to_micros(local_instant(day + timedelta(days=1), time(), zone)) - 1
