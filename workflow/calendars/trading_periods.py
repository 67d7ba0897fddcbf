"""The periods of a trading day. All arithmetic is in UTC, so clock changes need no care."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

from workflow.calendars.instants import local_instant
from workflow.errors import BadInput

HALF_HOUR = timedelta(minutes=30)
MIDNIGHT = time()


@dataclass(frozen=True)
class TradingDay:
    """A local day, cut into periods numbered from 1 without gaps.

    >>> len(TradingDay(date(2024, 4, 7), ZoneInfo("Pacific/Auckland")).periods)
    50
    >>> day = TradingDay(date(2024, 4, 8), ZoneInfo("UTC"), timedelta(minutes=5), time(4))
    >>> len(day.periods), f"{day.period_start(288):%d %H:%M}"
    (288, '09 03:55')
    """

    date: date
    zone: ZoneInfo
    period_length: timedelta = HALF_HOUR
    starts_at: time = MIDNIGHT
    """The local time at which period 1 starts, on `date`."""

    def __post_init__(self) -> None:
        if self.period_length <= timedelta(0):
            raise ValueError(f"a trading period cannot last {self.period_length}")

    @classmethod
    def holding(
        cls,
        instant: datetime,
        zone: ZoneInfo,
        period_length: timedelta = HALF_HOUR,
        starts_at: time = MIDNIGHT,
    ) -> "TradingDay":
        day = cls(instant.astimezone(zone).date(), zone, period_length, starts_at)
        return day if instant >= day.start else replace(day, date=day.date - timedelta(days=1))

    @cached_property
    def start(self) -> datetime:
        return local_instant(self.date, self.starts_at, self.zone)

    @cached_property
    def end(self) -> datetime:
        return local_instant(self.date + timedelta(days=1), self.starts_at, self.zone)

    @cached_property
    def periods(self) -> range:
        """Where a change of the clocks leaves part of a period over, the last one is short."""
        return range(1, -((self.start - self.end) // self.period_length) + 1)

    def require(self, period: int) -> None:
        if period not in self.periods:
            raise BadInput(
                f"{self.date} has no period {period}: its periods are 1 to {len(self.periods)}"
            )

    def period_start(self, period: int) -> datetime:
        self.require(period)
        return self.start + (period - 1) * self.period_length

    def period_end(self, period: int) -> datetime:
        return min(self.period_start(period) + self.period_length, self.end)

    def period_at(self, instant: datetime) -> int:
        """The period that holds the instant. A period holds its start and not its end."""
        period = (instant.astimezone(UTC) - self.start) // self.period_length + 1
        self.require(period)
        return period
