"""The `gas-lost-supply` plug-in: what gas is worth to a large user (regulation 71(3)(b)(ii))."""

from decimal import Decimal
from typing import Annotated, Self

from pydantic import Field, model_validator

from rules.nz_gas.quantities import Cost, Model, Name, Share
from workflow.money import round_half_up
from workflow.plugins import Plugin

_Millions = Annotated[Decimal, Field(ge=Decimal("0.001"), le=1_000_000)]
_Gas = Annotated[Decimal, Field(ge=Decimal("0.001"), le=10_000)]
# The 2021 report's guesses at how much of Methanex's cost of sales is gas.
_ASSUMED_SHARES = (Decimal("0.8"), Decimal("0.9"))


class LargeUser(Model):
    """A year's accounts, or else a product's price and the gas that goes into it."""

    user: Name
    revenue_m: _Millions | None = None
    cost_of_sales_m: _Millions | None = None
    gas_used_pj: _Gas | None = None
    gas_shares: list[Share] = []
    price_per_tonne: Cost | None = None
    gj_per_tonne: _Gas | None = None
    other_costs_per_tonne: Cost | None = None

    @model_validator(mode="after")
    def _has_one_method(self) -> Self:
        accounts = {"revenue_m", "cost_of_sales_m", "gas_used_pj"}
        product = {"price_per_tonne", "gj_per_tonne"}
        given = {name for name, value in self if value not in (None, [])} - {"user"}
        if given - {"gas_shares"} != accounts and given - {"other_costs_per_tonne"} != product:
            raise ValueError(
                "give either revenue_m, cost_of_sales_m and gas_used_pj, "
                "or price_per_tonne and gj_per_tonne"
            )
        return self


class Estimate(Model):
    gas_share: Decimal | None = None
    """Gas makes up this share of the cost of sales."""
    implied_gas_price: Decimal
    greatest_opportunity_cost: Decimal


class LostSupply(Model):
    given: LargeUser
    gross_profit_m: Decimal | None = None
    margin_percent: Decimal | None = None
    """Gross profit over cost of sales."""
    gross_profit_per_gj: Decimal | None = None
    estimates: list[Estimate]


def lost_supply(user: LargeUser) -> LostSupply:
    if user.revenue_m and user.cost_of_sales_m and user.gas_used_pj:
        return _from_accounts(user, user.revenue_m, user.cost_of_sales_m, user.gas_used_pj)
    price, gas = user.price_per_tonne, user.gj_per_tonne
    assert price is not None
    assert gas is not None
    estimate = Estimate(
        implied_gas_price=round_half_up((price - (user.other_costs_per_tonne or 0)) / gas),
        greatest_opportunity_cost=round_half_up(price / gas),
    )
    return LostSupply(given=user, estimates=[estimate])


def _from_accounts(user: LargeUser, revenue: Decimal, cost: Decimal, gas: Decimal) -> LostSupply:
    """Millions of dollars divided by PJ give $/GJ, so no units need converting."""
    profit = revenue - cost
    return LostSupply(
        given=user,
        gross_profit_m=profit,
        margin_percent=round_half_up(100 * profit / cost, Decimal(1)),
        gross_profit_per_gj=round_half_up(profit / gas),
        estimates=[
            Estimate(
                gas_share=share,
                implied_gas_price=round_half_up(share * cost / gas),
                greatest_opportunity_cost=round_half_up((share * cost + profit) / gas),
            )
            for share in user.gas_shares or _ASSUMED_SHARES
        ],
    )


LOST_SUPPLY = Plugin(version="1", function=lost_supply)
