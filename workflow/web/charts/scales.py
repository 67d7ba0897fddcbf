"""Axes of prices and of time."""

import math
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

_MOST_TICKS = 6
# Beyond this many times the middle price, a straight axis would flatten all but the extremes.
_EXTREME = 50
_STEPS = [timedelta(minutes=minutes) for minutes in (5, 15, 60, 180, 360, 720)] + [
    timedelta(days=days) for days in (1, 2, 7, 14, 28, 91, 182, 364)
]


class Tick(NamedTuple):
    place: float
    label: str


class PriceScale:
    """From 0 at the top to 100 at the bottom, always taking in a price of zero.

    Where a few prices dwarf the rest, as penalties do, it is logarithmic on both sides of zero.

    >>> [tick.label for tick in PriceScale([-20, 50, 70]).ticks]
    ['−20', '0', '20', '40', '60', '80']
    >>> [tick.label for tick in PriceScale([-20, 50, 70, 500_000]).ticks]
    ['−100', '−10', '0', '10', '100', '1k', '10k', '100k', '1M']
    """

    def __init__(self, prices: Iterable[float]) -> None:
        values = list(prices)
        sizes = sorted(abs(value) for value in values if value) or [1.0]
        usual = max(sizes[(len(sizes) - 1) // 4], 10)
        self.is_logarithmic = sizes[-1] > _EXTREME * usual
        low, high = min(0, min(values, default=0)), max(0, max(values, default=0))
        marks = (_powers_of_ten if self.is_logarithmic else _round_numbers)(low, high)
        self._bottom, self._top = self._stretched(marks[0]), self._stretched(marks[-1])
        self.ticks = [Tick(self.place(mark), _short(mark)) for mark in marks]

    def _stretched(self, price: float) -> float:
        return math.asinh(price / 3) if self.is_logarithmic else price

    def place(self, price: float) -> float:
        return round(100 * (self._top - self._stretched(price)) / (self._top - self._bottom), 2)


def _round_numbers(low: float, high: float) -> list[float]:
    high = high if high > low else 1
    least = (high - low) / _MOST_TICKS
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    return [count * step for count in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _powers_of_ten(low: float, high: float) -> list[float]:
    def reaching(size: float) -> list[float]:
        last = max(1, math.ceil(math.log10(size))) if size else 0
        return [10.0**power for power in range(1, last + 1)]

    return [*(-mark for mark in reversed(reaching(-low))), 0, *reaching(high)]


def _short(price: float) -> str:
    size, suffix = next(
        each for each in ((1e6, "M"), (1e3, "k"), (1, "")) if abs(price) >= each[0] or not each[1]
    )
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
        return f"{tick:%b %Y}"
    if step > timedelta(days=2):
        return f"{tick.day} {tick:%b}"
    return f"{tick:%H:%M}" if tick.hour or tick.minute else f"{tick:%a} {tick.day}"
