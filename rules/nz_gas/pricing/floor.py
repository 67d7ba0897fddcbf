"""The `gas-floor` plug-in: the floor that the 2021 report recommends (its section 6.7)."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Literal

from rules.nz_gas.market import months_before
from rules.nz_gas.pricing.netback import Costs, netback
from rules.nz_gas.pricing.trades import Trade, Window, less_carbon, vwap
from rules.nz_gas.quantities import Model
from workflow.money import round_half_up
from workflow.plugins import Plugin

VWAP_DAYS = 7


class FloorRequest(Model):
    day: date
    unit_5: Costs
    electricity_price: Decimal | None
    """This is the price at unit 5's node at the declaration, or None if the unit was idle."""
    published_vwap: Decimal | None = None
    trades: list[Trade] = []
    carbon: dict[date, Decimal] = {}
    """It covers each day of the VWAP's trades, and the declaration's day if unit 5 ran."""


class Floor(Model):
    price: Decimal | None
    netback: Decimal | None
    vwap: Decimal | None
    set_by: Literal["netback", "vwap"] | None
    reason: str


def floor_window(trades: Sequence[Trade], day: date) -> Window | None:
    """The latest 7 days that hold a trade and end within the month up to `day` (footnote 42)."""
    latest = max((each.day for each in Window(date.min, day).trades(trades)), default=None)
    if latest is None:
        return None
    last = min(day, latest + timedelta(days=VWAP_DAYS - 1))
    return Window.ending(last, VWAP_DAYS) if last >= months_before(day, 1) else None


def floor(request: FloorRequest) -> Floor:
    day, average, aside = request.day, request.published_vwap, ""
    if average is None and (window := floor_window(request.trades, day)):
        average = vwap(less_carbon(window.trades(request.trades), request.carbon))
        if window.last < day:
            aside = (
                " The last 7 days had no trades, balancing aside, so the VWAP is the latest there "
                f"is: that of {window.first} to {window.last}."
            )
    values: dict[Literal["netback", "vwap"], Decimal] = {}
    if average is not None:
        values["vwap"] = round_half_up(average)
    if (price := request.electricity_price) is not None:
        values["netback"] = round_half_up(netback(price, request.unit_5, request.carbon[day]))
    lower = min(values, key=values.__getitem__, default=None)
    return Floor(
        price=values[lower] if lower else None,
        netback=values.get("netback"),
        vwap=values.get("vwap"),
        set_by=lower,
        reason=_reason(values.get("netback"), values.get("vwap")) + aside,
    )


def _reason(unit_5: Decimal | None, average: Decimal | None) -> str:
    if unit_5 is None and average is None:
        return "Huntly unit 5 was not generating, and the inputs give no VWAP for the past month."
    if unit_5 is None:
        return "It is the 7-day VWAP less carbon, since Huntly unit 5 was not generating."
    if average is None:
        return "It is Huntly unit 5's netback, since the inputs give no VWAP for the past month."
    return (
        f"It is the lower of Huntly unit 5's netback (${unit_5}) "
        f"and the 7-day VWAP less carbon (${average})."
    )


FLOOR = Plugin(version="1", function=floor)
