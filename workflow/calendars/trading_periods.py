"""The half hours of a trading day. All arithmetic is in UTC, so clock changes need no care."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

from workflow.calendars.instants import local_instant
from workflow.errors import BadInput

HALF_HOUR = timedelta(minutes=30)


@dataclass(frozen=True)
class TradingDay:
    """A local calendar day, cut into periods numbered from 1 without gaps.

    >>> len(TradingDay(date(2024, 4, 7), ZoneInfo("Pacific/Auckland")).periods)
    50
    """

    date: date
    zone: ZoneInfo

    @classmethod
    def holding(cls, instant: datetime, zone: ZoneInfo) -> "TradingDay":
        return cls(instant.astimezone(zone).date(), zone)

    @cached_property
    def start(self) -> datetime:
        return local_instant(self.date, time(), self.zone)

    @cached_property
    def end(self) -> datetime:
        return local_instant(self.date + timedelta(days=1), time(), self.zone)

    @cached_property
    def periods(self) -> range:
        return range(1, (self.end - self.start) // HALF_HOUR + 1)

    def require(self, period: int) -> None:
        if period not in self.periods:
            raise BadInput(
                f"{self.date} has no period {period}: its periods are 1 to {len(self.periods)}"
            )

    def period_start(self, period: int) -> datetime:
        self.require(period)
        return self.start + (period - 1) * HALF_HOUR

    def period_end(self, period: int) -> datetime:
        return self.period_start(period) + HALF_HOUR

    def period_at(self, instant: datetime) -> int:
        """The period that holds the instant. A period holds its start and not its end."""
        period = (instant.astimezone(UTC) - self.start) // HALF_HOUR + 1
        self.require(period)
        return period
