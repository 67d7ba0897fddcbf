"""The rulebook's name, and the trading days that it covers."""

from datetime import date

from rules import new_zealand
from workflow.calendars import TradingDay
from workflow.errors import BadInput

RULEBOOK_NAME = "nz-realtime"
FIRST_DAY = date(2022, 11, 1)
MARKET = ("generator", "purchaser")
ASSUMED = "assumed"
"""This stands in place of a clause, where the clearing manager's account of the Code gives none."""


def trading_day(text: str) -> TradingDay:
    day = new_zealand.trading_day(text)
    if day.date < FIRST_DAY:
        raise BadInput(f"{day.date} is before real-time pricing began, on {FIRST_DAY}")
    return day
