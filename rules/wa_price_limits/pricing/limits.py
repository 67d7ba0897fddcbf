"""The `wa-price-limit` and `wa-alternative-maximum` plug-ins. Their results are unrounded."""

from decimal import Decimal
from typing import NamedTuple, Self

from pydantic import model_validator

from rules.wa_price_limits.pricing.quantities import (
    Fraction,
    FuelCost,
    HeatRate,
    Inputs,
    LossFactor,
    PerMegawattHour,
)
from workflow.money import round_half_up
from workflow.plugins import Plugin


class LimitRequest(Inputs):
    """One unit on one fuel, with its risk margin as a fraction or in $/MWh."""

    variable_om: PerMegawattHour
    heat_rate: HeatRate
    fuel_cost: FuelCost
    loss_factor: LossFactor
    risk_margin: Fraction | None = None
    risk_margin_dollars: PerMegawattHour | None = None

    @model_validator(mode="after")
    def _has_one_margin(self) -> Self:
        if (self.risk_margin is None) == (self.risk_margin_dollars is None):
            raise ValueError("give the risk margin once, either as a fraction or in dollars")
        return self


class Limit(NamedTuple):
    before_margin: Decimal
    margin: Decimal
    working: list[str]

    @property
    def price(self) -> Decimal:
        return self.before_margin + self.margin


def price_limit(unit: LimitRequest) -> Limit:
    """Work out one unit's limit by the formula of clause 6.20.7(b).

    >>> pinjar = LimitRequest(
    ...     variable_om="57.33", heat_rate="19.019", fuel_cost="8.39", loss_factor="1.0298",
    ...     risk_margin="0.201",
    ... )
    >>> print(*price_limit(pinjar).working, sep="\\n")
    Cost before the margin: (57.33 + 19.019 × 8.39) ÷ 1.0298 = 210.62
    Risk margin: 0.201 × 210.62 = 42.34
    Cost with the margin: 252.96
    """
    cost = (unit.variable_om + unit.heat_rate * unit.fuel_cost) / unit.loss_factor
    if unit.risk_margin_dollars is not None:
        margin, how = unit.risk_margin_dollars, ""
    else:
        margin = cost * (unit.risk_margin or 0)
        how = f"{unit.risk_margin} × {round_half_up(cost)} = "
    working = [
        f"Cost before the margin: ({unit.variable_om} + {unit.heat_rate} × {unit.fuel_cost}) "
        f"÷ {unit.loss_factor} = {round_half_up(cost)}",
        f"Risk margin: {how}{round_half_up(margin)}",
        f"Cost with the margin: {round_half_up(cost + margin)}",
    ]
    return Limit(cost, margin, working)


class Coefficients(Inputs):
    non_fuel: PerMegawattHour
    fuel: HeatRate
    """It is in GJ/MWh, like a heat rate."""


class AlternativeRequest(Coefficients):
    distillate_price: FuelCost
    """It is in $/GJ, net of excise and GST."""


class Alternative(NamedTuple):
    price: Decimal
    working: list[str]


def alternative_maximum(month: AlternativeRequest) -> Alternative:
    """Work out a month's price by the formula of clause 6.20.3(b).

    >>> july = AlternativeRequest(non_fuel="84.07", fuel="19.311", distillate_price="13.56")
    >>> alternative_maximum(july).working
    ['84.07 + 19.311 × 13.56 = 345.93']
    """
    price = month.non_fuel + month.fuel * month.distillate_price
    line = f"{month.non_fuel} + {month.fuel} × {month.distillate_price} = {round_half_up(price)}"
    return Alternative(price, [line])


PRICE_LIMIT = Plugin(version="1", function=price_limit)
ALTERNATIVE_MAXIMUM = Plugin(version="1", function=alternative_maximum)
