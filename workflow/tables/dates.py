"""Parsers of dates and times: ISO, in figures, with the month's name, or Excel's day count."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple
from zoneinfo import ZoneInfo

from workflow.calendars.instants import parse_instant
from workflow.errors import BadInput
from workflow.tables.cells import choice
from workflow.tables.problems import quoted

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_TIME = (
    r"(?:(?:t|,? +)(?P<hour>\d{1,2})(?P<rest>:\d\d(?::\d\d(?:\.\d+)?)?)"
    r"(?: ?(?P<half>[ap])\.?m\.?)? ?(?P<offset>z|utc|[+-]\d\d(?::?\d\d)?)?)?"
)
_YEAR_FIRST = r"(?P<year>\d{4})[-/.](?P<month>\d{1,2})[-/.](?P<day>\d{1,2})"
_COMPACT = r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)"
_EITHER_ORDER = (
    r"(?P<first>\d{1,2})[-/.](?P<second>\d{1,2})[-/.](?P<year>\d{4})",
    # Hyphens are left out, because 17-05-23 could as well begin with its year.
    r"(?P<first>\d{1,2})[/.](?P<second>\d{1,2})[/.](?P<year>\d\d)",
)
_NAMED_MONTH = (
    r"(?P<day>\d{1,2})(?:st|nd|rd|th)?[- /](?P<month>[a-z]{3,9})\.?,?[- /](?P<year>\d{4}|\d\d)",
    r"(?P<month>[a-z]{3,9})\.? (?P<day>\d{1,2})(?:st|nd|rd|th)?,? (?P<year>\d{4})",
)
_FORMS = [
    re.compile(_WEEKDAY + form + _TIME, re.ASCII)
    for form in (_YEAR_FIRST, _COMPACT, *_EITHER_ORDER, *_NAMED_MONTH)
]
# vSPD's file names add a period to the date, as in FP_2013102016.
_AMONG_WORDS = (_YEAR_FIRST, _COMPACT + r"(?:\d\d)?", _EITHER_ORDER[0], *_NAMED_MONTH)
MAY_BE_EITHER_ORDER = re.compile(r"(?<![0-9])[0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]{2}")
# Five digits cover 1927 to 2173, so a year or a period is never taken for a date.
_EXCEL_COUNT = re.compile(r"[1-9][0-9]{4}([.,][0-9]+)?")
_EXCEL_EPOCH = date(1899, 12, 30)
_FIRST_SHORT_YEAR = 1970

DAY_FIRST = "day-first"
MONTH_FIRST = "month-first"
_ORDER = choice(DAY_FIRST, MONTH_FIRST, dmy=DAY_FIRST, mdy=MONTH_FIRST)


class Order(NamedTuple):
    """Which comes first in a date such as 3/4/2021."""

    name: str
    reason: str
    """How it is known, for the message about a date that is written the other way."""


GIVEN_ORDER: ContextVar[Order | None] = ContextVar("given_order", default=None)
# The reader sets this around a cell's parser, so a parser that wraps `day` needs no argument.
COLUMN_ORDER: ContextVar[Callable[[], Order | None]] = ContextVar("column_order")


@contextmanager
def date_order(order: str | None) -> Iterator[None]:
    """Read every date inside the block `day-first` or `month-first`. None changes nothing.

    >>> with date_order("month-first"):
    ...     day("3/4/2021").isoformat()
    '2021-03-04'
    """
    given = GIVEN_ORDER.get()
    if order is not None:
        try:
            name = _ORDER(order)
        except BadInput:
            raise BadInput(f"dates: {quoted(order)} is not {DAY_FIRST} or {MONTH_FIRST}") from None
        given = Order(name, f"the dates were said to be {name}")
    token = GIVEN_ORDER.set(given)
    try:
        yield
    finally:
        GIVEN_ORDER.reset(token)


def day(cell: str) -> date:
    """A date. A time of midnight, which spreadsheets and data frames add, is dropped.

    >>> day("23/05/2017") == day("2017-05-23 00:00:00") == day("23-May-17") == day("42878")
    True
    """
    written = _written(cell)
    if isinstance(written, datetime):
        if written.time() != time():
            raise BadInput(f"{quoted(cell)} has a time of day, and only a date is needed")
        return written.date()
    return written


def local_time(zone: ZoneInfo) -> Callable[[str], datetime]:
    """A parser of a date and time, in the zone unless it has an offset. It gives UTC."""

    def parse(cell: str) -> datetime:
        written = _written(cell)
        if not isinstance(written, datetime) and not _EXCEL_COUNT.fullmatch(cell):
            raise BadInput(f"{quoted(cell)} has no time of day: write it as {written} 07:15")
        return parse_instant(written.isoformat(), zone)

    return parse


def days_named(words: str) -> list[list[date]]:
    """The dates in a name or a sentence, each with every day that it could mean.

    >>> [[str(each) for each in days] for days in days_named("FP_20131020, sent 3/4/2014")]
    [['2013-10-20'], ['2014-04-03', '2014-03-04']]
    """
    words = words.casefold().replace("_", "-")
    found = [
        list(dict.fromkeys(_readings(match).values()))
        for form in _AMONG_WORDS
        for match in re.finditer(rf"(?<![0-9]){form}(?![0-9])", words, re.ASCII)
    ]
    return [days for days in found if days and _FIRST_SHORT_YEAR <= days[0].year < 2100]


def readings_by_order(cell: str) -> dict[str, date]:
    """The day that a date such as 3/4/2021 means in each order. Other cells have none."""
    match = _match(cell) if MAY_BE_EITHER_ORDER.search(cell) else None
    return _readings(match) if match and "first" in match.re.groupindex else {}


def _match(cell: str) -> re.Match[str] | None:
    words = " ".join(cell.casefold().split())
    return next(filter(None, (form.fullmatch(words) for form in _FORMS)), None)


def _readings(match: re.Match[str]) -> dict[str, date]:
    """The days that exist, by order. A form that has only one order means the same in both."""
    year = int(match["year"])
    if len(match["year"]) == 2:
        year = _FIRST_SHORT_YEAR + (year - _FIRST_SHORT_YEAR) % 100
    if "first" in match.re.groupindex:
        first, second = int(match["first"]), int(match["second"])
        parts = {DAY_FIRST: (second, first), MONTH_FIRST: (first, second)}
    else:
        parts = dict.fromkeys((DAY_FIRST, MONTH_FIRST), (_month(match["month"]), int(match["day"])))
    readings = {}
    for order, (month, day_of_month) in parts.items():
        with suppress(ValueError):
            readings[order] = date(year, month, day_of_month)
    return readings


def _written(cell: str) -> date | datetime:
    if _EXCEL_COUNT.fullmatch(cell):
        seconds = round(Decimal(cell.replace(",", ".")) * 86_400)
        return datetime.combine(_EXCEL_EPOCH, time()) + timedelta(seconds=seconds)
    if (match := _match(cell)) is None:
        raise BadInput(f"{quoted(cell)} is not a date: write it as 2017-05-23 or 23/05/2017")
    if readings := _readings(match):
        written = _in_order(cell, readings)
        with suppress(ValueError):
            return datetime.combine(written, _time(match)) if match["hour"] else written
    raise BadInput(f"{quoted(cell)} is not a date or time that exists")


def _in_order(cell: str, readings: dict[str, date]) -> date:
    if readings.get(DAY_FIRST) == readings.get(MONTH_FIRST):
        return readings[DAY_FIRST]
    order = GIVEN_ORDER.get() or COLUMN_ORDER.get(lambda: None)()
    if (name := order.name if order else DAY_FIRST) in readings:
        return readings[name]
    written = "month before its day" if name == DAY_FIRST else "day before its month"
    but = f", but {order.reason}" if order else ""
    raise BadInput(f"{quoted(cell)} has its {written}{but}: write it as 2017-05-23")


def _month(written: str) -> int:
    if written.isdigit():
        return int(written)
    return next((n for n, name in enumerate(_MONTHS, 1) if name.startswith(written)), 0)


def _time(match: re.Match[str]) -> time:
    hour = int(match["hour"])
    if match["half"]:
        if hour > 12:
            raise ValueError(hour)
        hour = hour % 12 + 12 * (match["half"] == "p")
    offset = (match["offset"] or "").replace("utc", "z").upper()
    return time.fromisoformat(f"{hour:02}{match['rest']}{offset}")
