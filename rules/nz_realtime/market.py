"""The rulebook's name and zone, and its trading days."""

from datetime import date
from zoneinfo import ZoneInfo

from workflow import tables
from workflow.calendars import BusinessCalendar, TradingDay
from workflow.errors import BadInput

RULEBOOK_NAME = "nz-realtime"
ZONE = ZoneInfo("Pacific/Auckland")
FIRST_DAY = date(2022, 11, 1)
# Matariki's dates are legislated up to 2052.
CALENDAR = BusinessCalendar("NZ", range(FIRST_DAY.year, 2053))


def trading_day(text: str) -> TradingDay:
    try:
        day = tables.day(text.strip())
    except BadInput:
        raise BadInput(f"{text!r} is not a trading day: write it as 2024-05-10") from None
    if day < FIRST_DAY:
        raise BadInput(f"{day} is before real-time pricing began, on {FIRST_DAY}")
    CALENDAR.require_known(day)
    return TradingDay(day, ZONE)
