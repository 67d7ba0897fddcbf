"""The rulebook's names, and New Zealand's zone, trading days and business days."""

from zoneinfo import ZoneInfo

from workflow import tables
from workflow.calendars import BusinessCalendar, TradingDay
from workflow.errors import BadInput

RULEBOOK_NAME = "nz-electricity"
NODAL_PLUGIN = "nodal-prices"
ZONE = ZoneInfo("Pacific/Auckland")
# The wholesale market opened in 1996, and Matariki's dates are legislated up to 2052.
CALENDAR = BusinessCalendar("NZ", range(1996, 2053))


def trading_day(text: str) -> TradingDay:
    try:
        day = tables.day(text.strip())
    except BadInput:
        raise BadInput(f"{text!r} is not a trading day: write it as 2006-07-10") from None
    CALENDAR.require_known(day)
    return TradingDay(day, ZONE)
