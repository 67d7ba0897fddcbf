"""A spring washer's prices as they are, relaxed, and under the cap that the Commission rejected."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from rules.nz_electricity.case.demand import HALF_HOURS_AN_HOUR
from rules.nz_electricity.pricing.contract import PeriodSolution
from rules.nz_electricity.spring_washers.detection import highest_cleared_offer
from rules.nz_electricity.spring_washers.relaxation import relaxation_mw
from rules.nz_electricity.unpublished import CasePricer
from workflow.errors import BadInput
from workflow.money import round_half_up


@dataclass(frozen=True)
class PricedOption:
    prices: dict[str, Decimal]
    rental: Decimal
    """The loss and constraint rental: what purchasers pay beyond what generators receive."""


@dataclass(frozen=True)
class Comparison:
    is_spring_washer: bool
    relaxation_mw: dict[str, Decimal]
    cap: Decimal
    unrelaxed: PricedOption
    relaxed: PricedOption
    capped: PricedOption


def compare_options(pricer: CasePricer, period: int) -> Comparison:
    finding = pricer.findings([period], with_dispatch=True)[period]
    solution = finding.solution
    offer = highest_cleared_offer(pricer.case, period, solution)
    if solution.violations:
        raise BadInput(f"period {period} is infeasible, which must be resolved first (rule 3.7A)")
    if not solution.constraints or offer is None:
        raise BadInput(f"period {period} has no binding constraint or no cleared offer to go by")
    relaxation = relaxation_mw(solution.constraints)
    relaxed = pricer.findings([period], {period: relaxation}, with_dispatch=True)[period].solution
    cap = round_half_up(pricer.trigger_ratio * offer)
    capped = {node: min(price, cap) for node, price in solution.prices.items()}
    demand = pricer.demand[period].mw
    return Comparison(
        "spring_washer" in finding.causes,
        relaxation,
        cap,
        _option(solution.prices, solution, demand),
        _option(relaxed.prices, relaxed, demand),
        _option(capped, solution, demand),  # A cap changes prices and leaves the dispatch.
    )


def _option(
    prices: dict[str, Decimal], solution: PeriodSolution, demand_mw: Mapping[str, str]
) -> PricedOption:
    if solution.dispatch is None:
        raise BadInput("the pricing plug-in gave no dispatch, so there is no rental to work out")
    paid = sum(prices[node] * Decimal(mw) for node, mw in demand_mw.items())
    generation = solution.dispatch.generation_mw
    received = sum(prices[node] * Decimal(f"{mw:.6f}") for node, mw in generation.items())
    return PricedOption(prices, round_half_up(Decimal(paid - received) / HALF_HOURS_AN_HOUR))
