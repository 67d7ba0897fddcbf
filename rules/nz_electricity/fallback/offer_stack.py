"""Energy prices from the offer stack (rule 3.23.2)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from rules.nz_electricity.case.tables import Case
from rules.nz_electricity.offers import Offer, energy_offers
from workflow.money import round_half_up
from workflow.plugins import Plugin


@dataclass(frozen=True)
class StackRequest:
    case: Case
    demand: Mapping[int, Mapping[str, str]]
    """The periods to price, each with its MW by node. Each has at least one offer."""
    loss_adjustment: Decimal
    exit_point_factor: Decimal


def stack_price(offers: Sequence[Offer], demand_mw: Decimal) -> Decimal:
    """Give the price at which demand meets the stack of offers.

    Demand exactly on a step takes the next tranche, and demand beyond the stack takes the last.

    >>> offers = [Offer(Decimal(50), Decimal(280), "A"), Offer(Decimal(120), Decimal(20), "B")]
    >>> [int(stack_price(offers, Decimal(mw))) for mw in (279, 280, 999)]
    [50, 120, 120]
    """
    for offer in sorted(offers):
        demand_mw -= offer.mw
        if demand_mw < 0:
            return offer.price
    return max(offers).price


def price_from_stack(request: StackRequest) -> dict[int, dict[str, Decimal]]:
    return {period: _price_period(request, period) for period in request.demand}


def _price_period(request: StackRequest, period: int) -> dict[str, Decimal]:
    offers = energy_offers(request.case, period)
    demand = {node: Decimal(mw) for node, mw in request.demand[period].items()}
    price = stack_price(offers, sum(demand.values(), Decimal(0)) * request.loss_adjustment)
    points = request.case.rows("nodes", period) or request.case.rows("buses", period)
    # Assumed: a node is a net injection point if it offers more than its demand.
    net_mw = {node: -demand.get(node, Decimal(0)) for node in sorted(key[0] for key in points)}
    for offer in offers:
        net_mw[offer.node] += offer.mw
    return {
        node: round_half_up(price if mw > 0 else price * request.exit_point_factor)
        for node, mw in net_mw.items()
    }


OFFER_STACK = Plugin("1", price_from_stack)
