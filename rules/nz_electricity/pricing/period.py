"""Pricing one period, from its bounds to its published figures."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal

from rules.grid.cents import to_cents
from rules.grid.linear import NEGLIGIBLE_MW, Bounds, Floats, to_watts
from rules.grid.solver import (
    LEAN,
    PLAIN,
    SCALED,
    Basis,
    Method,
    NotSolved,
    Optimum,
    Solver,
)
from rules.nz_electricity.pricing.contract import BindingConstraint, Dispatch, PeriodSolution
from rules.nz_electricity.pricing.duals import Margin
from rules.nz_electricity.pricing.network import Limit
from rules.nz_electricity.pricing.physical_flows import make_physical
from rules.nz_electricity.pricing.programme import Programme
from rules.nz_electricity.pricing.spurs import IdleSpurs


@dataclass(frozen=True)
class PeriodInput:
    programme: Programme
    demand: Mapping[str, str]
    relaxations: Mapping[str, Decimal]
    with_dispatch: bool


@dataclass(frozen=True)
class SolvedPeriod:
    """A period's result, with the working that explains it."""

    solution: PeriodSolution
    programme: Programme
    bounds: Bounds
    optimum: Optimum
    duals: Floats
    bus_prices: Floats
    spurs: IdleSpurs


def price_period(solver: Solver, given: PeriodInput, start: Basis | None = None) -> SolvedPeriod:
    """Solve the period by the quickest method that reaches an optimum."""
    if start is not None:
        with suppress(NotSolved):
            return solve_period(solver, given, LEAN, start)
    with suppress(NotSolved):
        return solve_period(solver, given, PLAIN)
    return solve_period(solver, given, SCALED)


def solve_period(
    solver: Solver, given: PeriodInput, method: Method, start: Basis | None = None
) -> SolvedPeriod:
    programme, relaxations = given.programme, given.relaxations
    bus_demand = programme.bus_demand(given.demand)
    fixed_losses = programme.fixed_losses(bus_demand)
    bounds = fixed = programme.bounds_for(bus_demand + fixed_losses, relaxations)
    solver.load(programme.matrix, bounds, method, start)
    optimum = solver.solve()
    if programme.corridors.wasting_power(bounds, optimum.values):
        if not method.has_penalties:
            raise NotSolved("holding branches to their choices may need a penalty")
        optimum, fixed = make_physical(solver, programme, bounds)
    values = optimum.values

    margin = Margin(solver, fixed, optimum, programme.matrix.row_count)
    at_limit = programme.headroom(bounds, values) < NEGLIGIBLE_MW
    binding = [programme.security[number] for number in at_limit.nonzero()[0]]
    flows = programme.network.flows.net_mw(values)
    spurs = programme.idle_spurs(flows, margin.is_inside)
    duals = margin.duals(programme, binding, ignored=spurs.buses)
    bus_prices = spurs.prices(
        duals[programme.balances], programme.tranches, margin.at_lower, margin.at_upper
    )

    node_prices = to_cents(programme.node_prices(bus_prices))
    cost, *cover_prices = to_cents([optimum.cost, *(duals[n] for n in programme.covers.values())])
    reserve_prices: dict[str, dict[str, Decimal]] = {}
    for (island, reserve_class), price in zip(programme.covers, cover_prices, strict=True):
        reserve_prices.setdefault(island, {})[reserve_class] = price
    solution = PeriodSolution(
        prices=dict(zip(programme.network.nodes, node_prices, strict=True)),
        reserve_prices=reserve_prices,
        constraints=_constraints(binding, margin.constraint_prices(binding), relaxations),
        violations=programme.draft.broken(values),
        cost=cost,
        dispatch=_dispatch(programme, values, flows, fixed_losses) if given.with_dispatch else None,
    )
    return SolvedPeriod(solution, programme, fixed, optimum, duals, bus_prices, spurs)


def _constraints(
    binding: list[Limit], prices: list[float], relaxations: Mapping[str, Decimal]
) -> dict[str, BindingConstraint]:
    constraints: dict[str, BindingConstraint] = {}
    for limit, price in zip(binding, to_cents(prices) if binding else (), strict=True):
        relaxed_by = relaxations.get(limit.name, Decimal(0))
        mw = limit.mw + relaxed_by if limit.rises_when_relaxed else limit.mw - relaxed_by
        # A limit of zero is met by a line that is merely idle, unless it has a price.
        if not (mw or price):
            continue
        # An equality binds on both its sides.
        if limit.name not in constraints or price > constraints[limit.name].price:
            constraints[limit.name] = BindingConstraint(price=price, limit_mw=mw)
    return dict(sorted(constraints.items()))


def _dispatch(programme: Programme, values: Floats, flows: Floats, fixed: Floats) -> Dispatch:
    network = programme.network
    generation: dict[str, float] = {}
    for unit in programme.units.values():
        if unit.tranches:
            node = unit.row["node"]
            generation[node] = generation.get(node, 0.0) + values[unit.tranches].sum()
    flow = dict.fromkeys(network.branch_names, 0.0)
    flow.update(zip((line.name for line in network.lines), flows.tolist(), strict=True))
    variable = network.flows.losses_mw(values).sum()
    return Dispatch(
        generation_mw={node: to_watts(mw) for node, mw in sorted(generation.items())},
        flow_mw={name: to_watts(mw) for name, mw in flow.items()},
        losses_mw=to_watts(variable + fixed.sum()),
    )
