"""The worth of relaxation, by the method of the Commission's 2006 paper (Appendix 6)."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

# The paper's own assumptions, not law.
YEARS = 10
DISCOUNT_RATE = Decimal("0.07")
EFFICIENCY_GAIN = Decimal("0.04")
IMPLEMENTATION_COST = Decimal(30_000)


@dataclass(frozen=True)
class CostBenefit:
    yearly_change: Decimal
    present_value: Decimal
    benefit: Decimal
    net_benefit: Decimal


def cost_benefit(rentals: Iterable[tuple[Decimal, Decimal]], months: Decimal) -> CostBenefit:
    """`rentals` are before and after relaxation, for each case in a sample of `months`."""
    yearly = sum((before - after for before, after in rentals), Decimal(0)) * 12 / months
    present_value = yearly * (1 - (1 + DISCOUNT_RATE) ** -YEARS) / DISCOUNT_RATE
    benefit = present_value * EFFICIENCY_GAIN
    return CostBenefit(yearly, present_value, benefit, benefit - IMPLEMENTATION_COST)
