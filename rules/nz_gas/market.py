"""The rulebook's name, and New Zealand's zone, business days and trading periods."""

from calendar import monthrange
from datetime import date, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from workflow.calendars import BusinessCalendar, TradingDay

RULEBOOK_NAME = "nz-gas"
ZONE = ZoneInfo("Pacific/Auckland")
# The electricity market opened in 1996, and Matariki's dates are legislated up to 2052.
CALENDAR = BusinessCalendar("NZ", range(1996, 2053))


class Period(NamedTuple):
    """A trading period of the electricity market."""

    day: date
    number: int

    @property
    def start(self) -> datetime:
        return TradingDay(self.day, ZONE).period_start(self.number).astimezone(ZONE)


def local_day(instant: datetime) -> date:
    return instant.astimezone(ZONE).date()


def period_holding(instant: datetime) -> Period:
    day = TradingDay.holding(instant, ZONE)
    return Period(day.date, day.period_at(instant))


def periods_between(start: datetime, end: datetime) -> list[Period]:
    """From the period that holds `start` to the one that holds `end`."""
    first, last = period_holding(start), period_holding(end)
    days = (first.day + timedelta(days=n) for n in range((last.day - first.day).days + 1))
    periods = (Period(day, number) for day in days for number in TradingDay(day, ZONE).periods)
    return [period for period in periods if first <= period <= last]


def months_before(day: date, months: int) -> date:
    """The same day of an earlier month, or that month's last.

    >>> months_before(date(2021, 3, 31), 1)
    datetime.date(2021, 2, 28)
    """
    year, month = divmod(day.year * 12 + day.month - 1 - months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))
