"""The high spring washer price test (Part A)."""

from decimal import Decimal

from rules.nz_electricity.case.tables import Case
from rules.nz_electricity.offers import energy_offers
from rules.nz_electricity.pricing.contract import PeriodSolution
from workflow.money import round_half_up


def highest_cleared_offer(case: Case, period: int, solution: PeriodSolution) -> Decimal | None:
    """The highest unconstrained cleared offer price: none above its own node's price counts."""
    # Published prices are rounded, which is the half a cent that an offer is allowed.
    cleared = [
        offer.price
        for offer in energy_offers(case, period)
        if round_half_up(offer.price) <= solution.prices[offer.node]
    ]
    return max(cleared, default=None)


def spring_washer_cause(
    case: Case, period: int, solution: PeriodSolution, trigger_ratio: Decimal
) -> str | None:
    """Why the period meets the test, or None if it does not."""
    if not solution.constraints:
        return None
    offer = highest_cleared_offer(case, period, solution)
    node, price = max(solution.prices.items(), key=lambda each: each[1])
    if offer is None or price < trigger_ratio * offer:
        return None
    return (
        f"{node} is ${price:,}, at least {trigger_ratio} times the highest cleared offer "
        f"(${offer:,.2f})"
    )
