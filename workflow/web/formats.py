"""Values as the pages write them."""

import re
from datetime import UTC, datetime
from decimal import Decimal

from workflow.wording import words

_DECIMAL = re.compile(r"-?[0-9]+\.[0-9]+")
_UNITS = (("d", 86_400), ("h", 3_600), ("min", 60))


def between(first: datetime, second: datetime) -> str:
    """The time from one instant to another, in either order, cut to its two largest units.

    >>> noon = datetime(2006, 7, 11, 12, tzinfo=UTC)
    >>> [between(noon, noon.replace(**to)) for to in ({"day": 13, "hour": 15}, {"second": 9})]
    ['2 d 3 h', '9 s']
    """
    left = int(abs(second.astimezone(UTC) - first.astimezone(UTC)).total_seconds())
    if left < 60:
        return f"{left} s" if left or first == second else "under 1 s"
    counts = []
    for unit, seconds in _UNITS:
        count, left = divmod(left, seconds)
        if count or counts:
            counts.append((count, unit))
    return " ".join(f"{count:,} {unit}" for count, unit in counts[:2] if count)


def amount(value: Decimal | str | None, signed: bool = False) -> str:
    """With the digits that were published. Text that is no decimal number stays as it is.

    >>> amount(Decimal("-500000.00")), amount(Decimal("2.5"), signed=True), amount(None)
    ('−500,000.00', '+2.5', '–')
    """
    if value is None:
        return "–"
    if isinstance(value, str) and not _DECIMAL.fullmatch(value):
        return value
    number = Decimal(value)
    return format(number, "+,f" if signed and number else ",f").replace("-", "−")


def capital(text: str) -> str:
    """Unlike `str.capitalize`, it leaves SCADA as it is."""
    return text[:1].upper() + text[1:]


def label(identifier: str) -> str:
    return capital(words(identifier))
