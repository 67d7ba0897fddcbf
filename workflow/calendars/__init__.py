"""Business days and trading periods."""

from workflow.calendars.business_days import BusinessCalendar
from workflow.calendars.instants import local_instant, parse_instant
from workflow.calendars.trading_periods import TradingDay

__all__ = ["BusinessCalendar", "TradingDay", "local_instant", "parse_instant"]
