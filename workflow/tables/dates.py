"""Parsers of dates and times: ISO, day first, with the month's name, or Excel's day count."""

import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from workflow.calendars.instants import parse_instant
from workflow.errors import BadInput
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
_FORMS = [
    re.compile(_WEEKDAY + form + _TIME, re.ASCII)
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d{1,2})[-/.](?P<day>\d{1,2})",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<day>\d{1,2})[-/.](?P<month>\d{1,2})[-/.](?P<year>\d{4})",
        # Not with hyphens: 17-05-23 could as well begin with its year.
        r"(?P<day>\d{1,2})[/.](?P<month>\d{1,2})[/.](?P<year>\d\d)",
        r"(?P<day>\d{1,2})(?:st|nd|rd|th)?[- /](?P<month>[a-z]{3,9})\.?,?[- /](?P<year>\d{4}|\d\d)",
        r"(?P<month>[a-z]{3,9})\.? (?P<day>\d{1,2})(?:st|nd|rd|th)?,? (?P<year>\d{4})",
    )
]
# Five digits cover 1927 to 2173, so a year or a period is never taken for a date.
_EXCEL_COUNT = re.compile(r"[1-9][0-9]{4}([.,][0-9]+)?")
_EXCEL_EPOCH = date(1899, 12, 30)
_FIRST_SHORT_YEAR = 1970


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


def _written(cell: str) -> date | datetime:
    if _EXCEL_COUNT.fullmatch(cell):
        seconds = round(Decimal(cell.replace(",", ".")) * 86_400)
        return datetime.combine(_EXCEL_EPOCH, time()) + timedelta(seconds=seconds)
    words = " ".join(cell.casefold().split())
    match = next(filter(None, (form.fullmatch(words) for form in _FORMS)), None)
    if match is None:
        raise BadInput(f"{quoted(cell)} is not a date: write it as 2017-05-23 or 23/05/2017")
    year, month = int(match["year"]), _month(match["month"])
    if len(match["year"]) == 2:
        year = _FIRST_SHORT_YEAR + (year - _FIRST_SHORT_YEAR) % 100
    if month > 12 >= int(match["day"]):
        raise BadInput(f"{quoted(cell)} has its month before its day: write it as 2017-05-23")
    try:
        written = date(year, month, int(match["day"]))
        return datetime.combine(written, _time(match)) if match["hour"] else written
    except ValueError:
        raise BadInput(f"{quoted(cell)} is not a date or time that exists") from None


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
