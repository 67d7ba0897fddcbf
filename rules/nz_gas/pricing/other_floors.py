"""The `gas-other-floors` plug-in: the floors that submitters suggested (2021 report, section 4)."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import accumulate
from statistics import mean, quantiles

from rules.nz_gas.market import months_before
from rules.nz_gas.pricing.trades import Trade, Window, less_carbon, vwap
from rules.nz_gas.quantities import Model
from workflow.money import round_half_up
from workflow.plugins import Plugin

_PEAKS = 12
_Measure = Callable[[Sequence[Trade]], Decimal | None]


class OtherFloorsRequest(Model):
    day: date
    trades: list[Trade]
    carbon: dict[date, Decimal]
    """A day of the trades that has no carbon price is left out."""
    netback: Decimal | None = None
    premium: Decimal | None = None


class OtherFloor(Model):
    """A price is None where there are too few trades, or a day of them has no carbon price."""

    method: str
    as_traded: Decimal | None
    less_carbon: Decimal | None


def year_to(day: date) -> Window:
    return Window(months_before(day, 12) + timedelta(days=1), day)


def other_floors(request: OtherFloorsRequest) -> dict[str, OtherFloor]:
    day, trades, carbon = request.day, request.trades, request.carbon
    floors = {}
    for days in (1, 3, 7, 14):
        window = Window.ending(day, days)
        floors[f"vwap_{days}_day"] = _measured(
            f"{days}-day VWAP, without balancing trades", vwap, window.trades(trades), carbon
        )
        floors[f"vwap_{days}_day_with_balancing"] = _measured(
            f"{days}-day VWAP, with balancing trades",
            vwap,
            window.trades(trades, with_balancing=True),
            carbon,
        )
    spot = [trade for trade in Window.ending(day, 21).trades(trades) if trade.spot]
    percentile = "75th percentile of spot trades over 21 days"
    floors["percentile_75"] = _measured(percentile, _upper_quartile, spot, carbon)
    floors["percentile_75_by_volume"] = _measured(
        f"{percentile}, by volume", _upper_quartile_by_volume, spot, carbon
    )
    floors["highest_12"] = _measured(
        "Mean of the 12 highest prices in 12 months",
        _mean_of_peaks,
        year_to(day).trades(trades, with_balancing=True),
        carbon,
    )
    floors["higher_of"] = _higher_of([floors["vwap_7_day"], floors["highest_12"]], request.netback)
    if (premium := request.premium) is not None:
        floors["premium"] = _measured(
            f"7-day VWAP plus {(100 * premium).normalize():f}%",
            lambda week: (average := vwap(week)) and average * (1 + premium),
            Window.ending(day, 7).trades(trades),
            carbon,
        )
    return floors


def _measured(
    method: str, measure: _Measure, trades: Sequence[Trade], carbon: Mapping[date, Decimal]
) -> OtherFloor:
    def rounded(sample: Sequence[Trade]) -> Decimal | None:
        value = measure(sample) if sample else None
        return None if value is None else round_half_up(value)

    has_carbon = all(trade.day in carbon for trade in trades)
    return OtherFloor(
        method=method,
        as_traded=rounded(trades),
        less_carbon=rounded(less_carbon(trades, carbon)) if has_carbon else None,
    )


def _higher_of(parts: Sequence[OtherFloor], netback: Decimal | None) -> OtherFloor:
    """A netback is net of carbon, so this has no value as traded."""
    values = [part.less_carbon for part in parts if part.as_traded is not None]
    known = [value for value in [*values, netback] if value is not None]
    return OtherFloor(
        method="Highest of the 7-day VWAP, the 12 highest prices and the netback",
        as_traded=None,
        less_carbon=None if None in values else max(known, default=None),
    )


def _upper_quartile(trades: Sequence[Trade]) -> Decimal:
    """Interpolate between prices, as a spreadsheet's PERCENTILE does."""
    prices = [trade.price for trade in trades]
    return quantiles(prices, method="inclusive")[-1] if len(prices) > 1 else prices[0]


def _upper_quartile_by_volume(trades: Sequence[Trade]) -> Decimal:
    """The lowest price at or below which three quarters of the gas was traded."""
    by_price = sorted(trades, key=lambda trade: trade.price)
    volumes = list(accumulate(trade.gj for trade in by_price))
    pairs = zip(by_price, volumes, strict=True)
    return next(trade.price for trade, so_far in pairs if 4 * so_far >= 3 * volumes[-1])


def _mean_of_peaks(trades: Sequence[Trade]) -> Decimal | None:
    peaks = sorted(trade.price for trade in trades)[-_PEAKS:]
    return mean(peaks) if len(peaks) == _PEAKS else None


OTHER_FLOORS = Plugin(version="1", function=other_floors)
