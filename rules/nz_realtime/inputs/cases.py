"""Dispatch cases: when each one's prices stand, and what those prices are."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

from rules.nz_realtime.interim import DISPATCH_SECONDS, PERIOD_SECONDS
from rules.nz_realtime.reserves import reserve_name
from workflow.calendars import TradingDay
from workflow.errors import BadInput
from workflow.warnings import warn

if TYPE_CHECKING:
    from rules.nz_realtime.spd.contract import IntervalSolution
    from rules.nz_realtime.spd.interval import Interval


class CaseTiming(NamedTuple):
    """What places one interval of a case in its period, without the bulk of its data."""

    case: str
    period: int
    start: datetime
    run_at: datetime | None
    published_seconds: int | None

    @classmethod
    def of(cls, interval: "Interval") -> "CaseTiming":
        return cls(*(getattr(interval, name) for name in cls._fields))

    @property
    def stands_from(self) -> datetime:
        """A case that is run again during its five minutes stands only from that run."""
        end = self.start + timedelta(seconds=DISPATCH_SECONDS)
        return self.run_at if self.run_at and self.start < self.run_at < end else self.start


class Placement(NamedTuple):
    second: int
    """The case's prices stand from this many seconds into its period."""
    is_whole_period: bool
    """Whether the file holds all of the period's cases."""


def settling_intervals(
    intervals: Iterable["Interval"], day: TradingDay, source: str, periods: Collection[int] = ()
) -> Iterator["Interval"]:
    """Give the intervals that count towards the prices of these periods, or of the whole day."""
    has_any, cause = False, "it holds no case"
    for interval in intervals:
        if interval.day != day.date:
            cause = f"it holds cases for {interval.day}"
        elif interval.published_seconds == 0:
            cause = "its prices stood for no time"
        elif not (interval.is_real_time or interval.published_seconds):
            cause = "it holds a forecast, which sets no price"
        else:
            has_any = True
            if not periods or interval.period in periods:
                yield interval
    if not has_any:
        raise BadInput(f"{source}: there is no dispatch case for trading day {day.date}: {cause}")


def placements(timings: Sequence[CaseTiming], day: TradingDay) -> dict[CaseTiming, Placement]:
    """Place each case by the seconds for which it stood, or else from its interval's start."""
    placed: dict[CaseTiming, Placement] = {}
    for period in sorted({timing.period for timing in timings}):
        own = sorted(
            {timing for timing in timings if timing.period == period},
            key=lambda timing: (timing.start, timing.run_at or timing.start, timing.case),
        )
        seconds, is_whole = _first_seconds(own, day.period_start(period))
        taken: dict[int, CaseTiming] = {}
        for timing, second in zip(own, seconds, strict=True):
            if not 0 <= second < PERIOD_SECONDS:
                raise BadInput(f"case {timing.case} does not start in its period, {period}")
            if (other := taken.setdefault(second, timing)) is not timing:
                raise BadInput(
                    f"cases {other.case} and {timing.case} stand from the same time in period "
                    f"{period}: give only the one that was dispatched"
                )
            placed[timing] = Placement(second, is_whole)
    return placed


def _first_seconds(own: Sequence[CaseTiming], start: datetime) -> tuple[list[int], bool]:
    """Give the second from which each of a period's cases stands, and whether all are there."""
    by_start = [(timing.stands_from - start) // timedelta(seconds=1) for timing in own]
    stood = [timing.published_seconds or 0 for timing in own]
    if not all(stood):
        return by_start, False
    gap = PERIOD_SECONDS - sum(stood)
    spans_period = (
        by_start[0] < DISPATCH_SECONDS and by_start[-1] >= PERIOD_SECONDS - DISPATCH_SECONDS
    )
    if gap == 0 or (0 < gap < DISPATCH_SECONDS and spans_period):
        return [*accumulate(stood[:-1], initial=gap)], True
    if gap < 0 or [*accumulate(stood[:-1], initial=by_start[0])] != by_start:
        warn(
            "published_seconds",
            f"The cases of period {own[0].period} stood for {sum(stood):,} seconds, and a period "
            f"has {PERIOD_SECONDS:,}. Each is taken to stand from its interval's start instead.",
        )
    return by_start, False


def prices_of(solution: "IntervalSolution") -> dict[str, Decimal]:
    return dict(solution.prices) | {
        reserve_name(island, reserve_class): price
        for island, own in solution.reserve_prices.items()
        for reserve_class, price in own.items()
    }
