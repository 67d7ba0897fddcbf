"""The `gas-carbon` plug-in: what burning a GJ of gas costs in carbon units."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from rules.nz_gas.quantities import Cost, EmissionFactor, Model, Obligation
from workflow.plugins import Plugin


class CarbonTerms(Model):
    nzu_price: Cost
    quoted_on: date | None = None
    """The price's own day, where it comes from a series."""
    surrender_obligation: Obligation
    emission_factor: EmissionFactor


def carbon_cost(terms: CarbonTerms) -> Decimal:
    """Give the cost of carbon in $/GJ, unrounded.

    >>> carbon_cost(CarbonTerms(nzu_price=30, surrender_obligation="2/3", emission_factor="0.05"))
    Decimal('1.00')
    """
    share = Fraction(terms.surrender_obligation)
    return terms.nzu_price * terms.emission_factor * share.numerator / share.denominator


def carbon_costs(request: dict[date, CarbonTerms]) -> dict[date, Decimal]:
    return {day: carbon_cost(terms) for day, terms in request.items()}


CARBON = Plugin(version="1", function=carbon_costs)
