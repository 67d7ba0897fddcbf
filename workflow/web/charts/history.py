"""One node's prices along many days."""

import math
from collections.abc import Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

from workflow.views.price_history import DaySummary, Price, date_of, day_summaries, trading_day_of
from workflow.web.charts.scales import PriceScale, Tick

_MOST_LABELS = 8


class Column(NamedTuple):
    day: DaySummary
    left: float


class HistoryChart:
    """Each date has the same width, so a day without prices shows as a gap."""

    def __init__(self, prices: Sequence[Price]) -> None:
        self._prices = prices
        self.scale = PriceScale(float(each.price) for each in prices)
        days = list(day_summaries(prices))
        dates = [date_of(day.rulebook, day.subject) for day in days]
        places = [each.toordinal() for each in dates if each] if all(dates) else range(len(days))
        count = max(places) - min(places) + 1
        self.width = 100 / count
        self.columns = [
            Column(day, round((place - min(places)) * self.width, 3))
            for day, place in zip(days, places, strict=True)
        ]
        self.ticks = [
            Tick(
                round((number + 0.5) * self.width, 2),
                _label(min(places) + number, count) if all(dates) else days[number].subject,
            )
            for number in range(0, count, math.ceil(count / _MOST_LABELS))
        ]

    def steps(self, status: str) -> str:
        """An SVG path that holds each price of this status across its period."""
        path = []
        by_day = groupby(self._prices, lambda each: each.subject)
        reached = None
        for column, (subject, group) in zip(self.columns, by_day, strict=True):
            own = list(group)
            day = trading_day_of(column.day.rulebook, subject)
            width = self.width / (len(day.periods) if day else own[-1].period)
            for each in own:
                if each.status == status:
                    left = column.left + (each.period - 1) * width
                    height = self.scale.place(float(each.price))
                    joins = reached is not None and abs(left - reached) < width / 2
                    reached = left + width
                    path.append(f"{'V' if joins else f'M{left:.3f} '}{height}H{reached:.3f}")
        return "".join(path)


def _label(ordinal: int, days: int) -> str:
    day = date.fromordinal(ordinal)
    return f"{day.day} {day:%b}" + (f" {day:%y}" if days > 300 else "")
