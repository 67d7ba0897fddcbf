"""New Zealand's zone, business days and trading days, which its three rulebooks share."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime
from zoneinfo import ZoneInfo

from workflow import tables
from workflow.calendars import BusinessCalendar, TradingDay
from workflow.errors import BadInput

ZONE = ZoneInfo("Pacific/Auckland")
# The wholesale market opened in 1996, and Matariki's dates are legislated up to 2052.
EARLIEST_DAY = date(1996, 1, 1)
CALENDAR = BusinessCalendar("NZ", range(EARLIEST_DAY.year, 2053))
PART_5 = "Part 5"
"""The regulator directs prices under this part of the Code, on undesirable trading situations."""


def business_days(declared: Iterable[date]) -> BusinessCalendar:
    """The national calendar, less the days that a regulator has declared non-business days."""
    return replace(CALENDAR, declared=frozenset(declared))


def local_day(instant: datetime) -> date:
    return instant.astimezone(ZONE).date()


def trading_day(text: str) -> TradingDay:
    try:
        day = tables.day(text.strip())
    except BadInput:
        raise BadInput(f"{text!r} is not a trading day: write it as 2006-07-10") from None
    CALENDAR.require_known(day)
    return TradingDay(day, ZONE)
