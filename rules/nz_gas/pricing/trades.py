"""Trades on the gas exchange, and their volume-weighted average price (VWAP)."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from rules.nz_gas.quantities import Model


class Trade(Model):
    day: date
    price: Decimal
    """It is in $/GJ and includes carbon, as the exchange quotes it."""
    gj: Decimal
    balancing: bool = False
    spot: bool = True


class Window(NamedTuple):
    """A window is a run of days that includes its first and its last."""

    first: date
    last: date

    @classmethod
    def ending(cls, last: date, days: int) -> "Window":
        return cls(last - timedelta(days=days - 1), last)

    def trades(self, trades: Iterable[Trade], *, with_balancing: bool = False) -> list[Trade]:
        return [
            trade
            for trade in trades
            if self.first <= trade.day <= self.last and (with_balancing or not trade.balancing)
        ]


def less_carbon(trades: Iterable[Trade], carbon: Mapping[date, Decimal]) -> list[Trade]:
    return [each.model_copy(update={"price": each.price - carbon[each.day]}) for each in trades]


def vwap(trades: Sequence[Trade]) -> Decimal | None:
    """Give the unrounded VWAP, or None if there are no trades."""
    if not trades:
        return None
    return sum((each.price * each.gj for each in trades), Decimal()) / sum(t.gj for t in trades)
