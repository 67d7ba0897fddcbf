"""Axes of prices and of time."""

import math
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

_MOST_TICKS = 6
# Beyond this many times the lower quartile, a price would flatten the others on a straight axis.
_EXTREME = 20
_NEVER_EXTREME = 1000
_LEAST_SPREAD = 0.1
_STEPS = [timedelta(minutes=minutes) for minutes in (5, 15, 60, 180, 360, 720)] + [
    timedelta(days=days) for days in (1, 2, 7, 14, 28, 91, 182, 364)
]


class Tick(NamedTuple):
    place: float
    label: str


class Band(NamedTuple):
    """An edge of the chart, into which the extreme prices of one sign are folded."""

    inner: float
    outer: float
    least: float
    most: float
    """The prices nearest to zero and farthest from it."""

    def place(self, price: float) -> float:
        spread = math.log(self.most / self.least)
        share = math.log(price / self.least) / spread if spread > _LEAST_SPREAD else 0.5
        return self.inner + share * (self.outer - self.inner)

    @property
    def marks(self) -> list[float]:
        is_spread = self.place(self.least) != self.place(self.most)
        return [self.least, self.most] if is_spread else [self.most]


class PriceScale:
    """From 0 at the top to 100 at the bottom, always taking in a price of zero.

    Prices that dwarf the rest, as penalties do, go in a band at the edge, on a scale of their own.

    >>> [tick.label for tick in PriceScale([-20, 50, 70]).ticks]
    ['−20', '0', '20', '40', '60', '80']
    >>> [tick.label for tick in PriceScale([-49_425, 50, 60, 45_000, 500_000]).ticks]
    ['−49.4k', '0', '10', '20', '30', '40', '50', '60', '45k', '500k']
    """

    def __init__(self, prices: Iterable[float]) -> None:
        values = sorted(prices)
        sizes = sorted(abs(value) for value in values if value) or [0]
        limit = max(_EXTREME * sizes[(len(sizes) - 1) // 4], _NEVER_EXTREME)
        highs = [value for value in values if value > limit]
        lows = [value for value in values if value < -limit]
        self.above = Band(13, 3, highs[0], highs[-1]) if highs else None
        self.below = Band(87, 97, lows[-1], lows[0]) if lows else None
        usual = [0, *(value for value in values if abs(value) <= limit)]
        marks = _round_numbers(min(usual), max(usual))
        # Rounding outwards must not carry the straight axis into a band.
        marks = [
            mark
            for mark in marks
            if (not lows or mark > lows[-1]) and (not highs or mark < highs[0])
        ]
        self._low, self._high = min(*marks, *usual), max(*marks, *usual)
        marks += [mark for band in (self.above, self.below) if band for mark in band.marks]
        self.ticks = [Tick(self.place(mark), _short(mark)) for mark in sorted(marks)]

    def place(self, price: float) -> float:
        for band in (self.above, self.below):
            if band and price / band.least >= 1:
                return round(band.place(price), 2)
        top, bottom = 22 if self.above else 0, 78 if self.below else 100
        return round(top + (bottom - top) * (self._high - price) / (self._high - self._low), 2)


def _round_numbers(low: float, high: float) -> list[float]:
    high = high if high > low else 1
    least = (high - low) / _MOST_TICKS
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    return [count * step for count in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _short(price: float) -> str:
    price = float(f"{price:.3g}")
    size, suffix = (1e6, "M") if abs(price) >= 1e6 else (1e3, "k") if abs(price) >= 1e3 else (1, "")
    return f"{price / size:g}{suffix}".replace("-", "−")


class TimeScale:
    """From 0 on the left to 100 on the right, with ticks at round times of the market's day."""

    def __init__(self, instants: Iterable[datetime], zone: ZoneInfo) -> None:
        in_order = sorted(instant.astimezone(UTC) for instant in instants)
        margin = max((in_order[-1] - in_order[0]) / 25, timedelta(minutes=5))
        self._start, self._end = in_order[0] - margin, in_order[-1] + margin
        least = (self._end - self._start) / _MOST_TICKS
        step = next((step for step in _STEPS if step >= least), least)
        # Sums on a local time follow the wall clock, so ticks stay round across a change of clocks.
        tick = self._start.astimezone(zone).replace(hour=0, minute=0, second=0, microsecond=0)
        self.ticks = []
        while tick < self._end:
            if tick > self._start:
                self.ticks.append(Tick(self.place(tick), _time_label(tick, step)))
            tick += step

    def place(self, instant: datetime) -> float:
        return round(100 * (instant - self._start) / (self._end - self._start), 2)


def _time_label(tick: datetime, step: timedelta) -> str:
    if step > timedelta(days=28):
        return f"{tick.day} {tick:%b %y}"
    if step > timedelta(days=2):
        return f"{tick.day} {tick:%b}"
    return f"{tick:%H:%M}" if tick.hour or tick.minute else f"{tick:%a} {tick.day}"
