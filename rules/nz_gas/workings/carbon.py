"""Each day's carbon cost: as given, from one NZU price, or from a series of them."""

from bisect import bisect_right
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from rules.nz_gas.inputs import CARBON_SOURCES, CarbonInputs
from rules.nz_gas.parameters import (
    CARBON_PLUGIN,
    CARBON_PRICE_DAYS,
    EMISSION_FACTOR,
    SURRENDER_OBLIGATION,
)
from rules.nz_gas.pricing.carbon import CarbonTerms
from rules.nz_gas.quantities import Model
from rules.nz_gas.workings.calculator import Calculator
from workflow.errors import BadInput
from workflow.wording import listed


class CarbonCost(Model):
    cost: Decimal
    """It is in $/GJ, and is not rounded."""
    terms: CarbonTerms | None = None
    """There are none if the cost itself was given."""


def carbon_costs(
    calculator: Calculator, given: CarbonInputs, days: Iterable[date], *, may_skip: bool = False
) -> dict[date, CarbonCost]:
    """A day whose cost cannot be had is refused, or left out if it `may_skip`."""
    if given.carbon_cost is not None:
        return dict.fromkeys(sorted(days), CarbonCost(cost=given.carbon_cost))
    series = (
        calculator.read(given.carbon_prices, dict[date, Decimal]) if given.carbon_prices else {}
    )
    quotes, terms = sorted(series.items()), {}
    for day in sorted(set(days)):
        try:
            terms[day] = _terms(calculator, given, quotes, day)
        except BadInput:
            if not may_skip:
                raise
    costs = calculator.call(CARBON_PLUGIN, max(terms), terms) if terms else {}
    return {day: CarbonCost(cost=costs[day], terms=each) for day, each in terms.items()}


def amounts(costs: dict[date, CarbonCost]) -> dict[date, Decimal]:
    return {day: each.cost for day, each in costs.items()}


def _terms(
    calculator: Calculator, given: CarbonInputs, quotes: list[tuple[date, Decimal]], day: date
) -> CarbonTerms:
    quoted_on, price = _latest_quote(calculator, quotes, day) if quotes else (None, given.nzu_price)
    if price is None:
        raise BadInput(f"the cost of carbon is needed: give {listed(CARBON_SOURCES, 'or')}")
    return CarbonTerms(
        nzu_price=price,
        quoted_on=quoted_on,
        surrender_obligation=given.surrender_obligation
        or calculator.required(SURRENDER_OBLIGATION, day),
        emission_factor=given.emission_factor or calculator.required(EMISSION_FACTOR, day),
    )


def _latest_quote(
    calculator: Calculator, quotes: list[tuple[date, Decimal]], day: date
) -> tuple[date, Decimal]:
    oldest = calculator.required(CARBON_PRICE_DAYS, day)
    place = bisect_right(quotes, day, key=lambda quote: quote[0])
    if place == 0 or (day - quotes[place - 1][0]).days > oldest:
        raise BadInput(f"the carbon prices have none for {day}, or the {oldest} days before it")
    return quotes[place - 1]
