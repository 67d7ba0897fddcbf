"""The rulebook's name and parties, and the trading periods that a contingency spans."""

from calendar import monthrange
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from rules.new_zealand import ZONE
from workflow.calendars import TradingDay

RULEBOOK_NAME = "nz-gas"
OPERATOR = "critical_contingency_operator"
INDUSTRY_BODY = "industry_body"
EXPERT = "industry_expert"
PIPELINE_OWNER = "transmission_system_owner"


class Period(NamedTuple):
    """A trading period of the electricity market."""

    day: date
    number: int

    @property
    def start(self) -> datetime:
        return TradingDay(self.day, ZONE).period_start(self.number).astimezone(ZONE)


def period_holding(instant: datetime) -> Period:
    day = TradingDay.holding(instant, ZONE)
    return Period(day.date, day.period_at(instant))


def periods_between(start: datetime, end: datetime) -> list[Period]:
    """The periods "during" a contingency (regulation 71(3)), of which there is at least one.

    A period that starts at the instant of termination is left out: paragraph 32 of the 2017
    determination calls its 15 periods "11:00 to 18:30".
    """
    first = period_holding(start)
    last = max(first, period_holding(end.astimezone(UTC) - timedelta.resolution))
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
