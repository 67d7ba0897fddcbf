"""Provisional against final prices, along the periods of a day or along the nodes of a grid."""

import math
from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

from workflow.audit.comparison import PricePair
from workflow.calendars import TradingDay
from workflow.web.charts.scales import PriceScale, Tick

_MOST_LABELS = 12


class Slot(NamedTuple):
    """One pair's column of the chart, with the height of each of its prices."""

    pair: PricePair
    left: float
    middle: float
    provisional: float | None
    final: float | None


def period_ticks(day: TradingDay | None, periods: Sequence[int]) -> tuple[list[str], int]:
    """Each period's label, and whether to show the first (0) or last (-1) of each run of them.

    Periods of under half an hour are labelled by their start, and the others by their number.
    """
    if day is None or day.period_length >= timedelta(minutes=30):
        return [str(period) for period in periods], -1
    return [f"{day.period_start(period).astimezone(day.zone):%H:%M}" for period in periods], 0


class PriceChart:
    def __init__(
        self, pairs: Sequence[PricePair], labels: Sequence[str], first_tick: int = -1
    ) -> None:
        self.scale = PriceScale(
            float(price)
            for pair in pairs
            for price in (pair.provisional, pair.final)
            if price is not None
        )
        self.width = round(100 / len(pairs), 4)
        self.slots = [
            Slot(
                pair,
                round(number * self.width, 2),
                round((number + 0.5) * self.width, 2),
                self._height(pair.provisional),
                self._height(pair.final),
            )
            for number, pair in enumerate(pairs)
        ]
        every = math.ceil(len(pairs) / _MOST_LABELS)
        ticks = [Tick(slot.middle, text) for slot, text in zip(self.slots, labels, strict=True)]
        self.ticks = ticks[first_tick % every :: every]

    def _height(self, price: str | None) -> float | None:
        return None if price is None else self.scale.place(float(price))

    def steps(self, series: str) -> str:
        """An SVG path that holds each price across its period, and breaks where there is none."""
        path, is_drawing = [], False
        for slot in self.slots:
            if (height := getattr(slot, series)) is not None:
                path.append(f"V{height}" if is_drawing else f"M{slot.left} {height}")
                path.append(f"H{round(slot.left + self.width, 2)}")
            is_drawing = height is not None
        return "".join(path)
