"""Pricing one interval, from the request to its published figures."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from rules.grid.cents import to_cents
from rules.grid.linear import NEGLIGIBLE_MW, Terms, to_watts
from rules.grid.solver import NotSolved
from rules.nz_realtime.spd.checks import UNCHECKED_FORMULATION, require_sound, some
from rules.nz_realtime.spd.contract import IntervalDispatch, IntervalRequest, IntervalSolution
from rules.nz_realtime.spd.offers import rise_mw
from rules.nz_realtime.spd.prices import Prices
from rules.nz_realtime.spd.solving import Solved, solve_interval

GAP_WORTH_A_WARNING = 0.005


def price_interval(request: IntervalRequest) -> IntervalSolution:
    require_sound(request.interval)
    try:
        return solution_of(request, solve_interval(request.interval, request.start_mw))
    except NotSolved as error:
        raise NotSolved(f"{request.interval.name}: {error}") from None


def solution_of(request: IntervalRequest, solved: Solved) -> IntervalSolution:
    programme, prices = solved.programme, Prices(solved)
    by_market = prices.reserve_prices()
    reserve_prices: dict[str, dict[str, Decimal]] = {}
    for (island, kind), price in zip(by_market, to_cents([*by_market.values()]), strict=True):
        reserve_prices.setdefault(island, {})[kind] = price
    ranges = prices.ranges() if request.with_ranges else {}
    violations = programme.broken(solved.values)
    return IntervalSolution(
        prices=dict(zip(programme.network.nodes, to_cents(prices.node_prices()), strict=True)),
        reserve_prices=reserve_prices,
        objective=to_cents([programme.objective(solved.found.optimum.cost)])[0],
        price_ranges={node: to_cents(ends) for node, ends in ranges.items()},
        dead_nodes=sorted(solved.dead_nodes),
        shortfall_mw=_to_watts(solved.shortfall_mw),
        violations=violations,
        warnings=list(_warnings(request, solved, violations)),
        dispatch=_dispatch(solved) if request.with_dispatch else None,
    )


def _warnings(
    request: IntervalRequest, solved: Solved, violations: list[str]
) -> Iterator[tuple[str, str]]:
    interval, name = request.interval, request.interval.name
    if interval.is_formulation_16:
        yield UNCHECKED_FORMULATION
    units = solved.programme.units.values()
    if not any(unit.start_mw for unit in units) and any(
        rise_mw(interval, unit) < sum(each.mw for each in unit.energy.values()) for unit in units
    ):
        yield "no_start", f"{name} gives no offer a starting output, so each ramps up from 0 MW"
    if not (any(solved.programme.load.values()) or solved.programme.buyers):
        yield "no_load", f"{name} has no load and no bids"
    if violations:
        yield "infeasible", f"{name} breaks limits at penalty prices: {some(violations)}"
    short = [f"{mw:.3f} MW at {node}" for node, mw in solved.shortfall_mw.items()]
    columns = solved.programme.reserves.shortfalls
    short += dict.fromkeys(columns[n] for n in columns if solved.values[n] > NEGLIGIBLE_MW)
    if short:
        yield "scarcity", f"{name} has scarcity prices, since it is short of {some(short)}"
    if solved.found.gap > GAP_WORTH_A_WARNING:
        yield (
            "search_cut_short",
            f"{name} has too many choices to try them all. Another dispatch might cost up to "
            f"${solved.found.gap:,.2f} an hour less, and have other prices",
        )


def _dispatch(solved: Solved) -> IntervalDispatch:
    programme, values = solved.programme, solved.values

    def mw(terms: Terms) -> float:
        return to_watts(values[list(terms)].sum())

    flows = dict.fromkeys((row.branch for row in programme.interval.tables.branches), 0.0)
    flows.update(
        zip(programme.network.line_numbers, programme.flows.net_mw(values).tolist(), strict=True)
    )
    return IntervalDispatch(
        generation_mw={name: mw(unit.output) for name, unit in programme.units.items()},
        purchase_mw={name: mw(buyer.purchase) for name, buyer in programme.buyers.items()},
        load_mw=_to_watts(programme.load),
        flow_mw=_to_watts(flows),
        losses_mw={island: to_watts(lost) for island, lost in solved.losses_mw.items()},
    )


def _to_watts(mw: Mapping[str, float]) -> dict[str, float]:
    return {name: to_watts(each) for name, each in mw.items()}
