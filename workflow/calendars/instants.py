"""Local clock times as instants. A time that occurs twice, or never, is an error."""

from datetime import UTC, date, datetime, time
from zoneinfo import ZoneInfo

from workflow.errors import BadInput

_YEARS = range(1900, 2200)


def local_instant(day: date, clock_time: time, zone: ZoneInfo) -> datetime:
    """The UTC instant at which the zone's clocks show this time on this day."""
    naive = datetime.combine(day, clock_time)
    first, second = (naive.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if first.utcoffset() == second.utcoffset():
        return first.astimezone(UTC)
    if first.timestamp() > second.timestamp():
        raise BadInput(f"{naive:%Y-%m-%d %H:%M} never occurs in {zone.key}: the clocks go forward")
    raise BadInput(
        f"{naive:%Y-%m-%d %H:%M} occurs twice in {zone.key}: "
        f"write {first.isoformat()} or {second.isoformat()}"
    )


def parse_instant(text: str, zone: ZoneInfo) -> datetime:
    """Read an ISO date and time as UTC. Without an offset, it is in the given zone."""
    try:
        written = datetime.fromisoformat(text.strip())
    except ValueError:
        raise BadInput(f"{text!r} is not a date and time: write it as 2006-07-11 07:15") from None
    if written.year not in _YEARS:
        raise BadInput(f"{text!r} is outside the years {_YEARS[0]} to {_YEARS[-1]}")
    if written.tzinfo is None:
        return local_instant(written.date(), written.time(), zone)
    return written.astimezone(UTC)
