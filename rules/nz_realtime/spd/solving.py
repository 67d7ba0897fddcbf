"""Solving an interval: its choices, and the passes that settle its loads."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rules.grid.choices import Found
from rules.grid.linear import NEGLIGIBLE_MW, Bounds, Flags, Floats
from rules.grid.solver import PLAIN, SCALED, Basis, Method, NotSolved, Solver
from rules.grid.starting_basis import sketched_basis
from rules.nz_realtime.spd.interval import Interval
from rules.nz_realtime.spd.loads import Loads
from rules.nz_realtime.spd.network import Network
from rules.nz_realtime.spd.physical_flows import wastes_power
from rules.nz_realtime.spd.programme import Programme
from rules.nz_realtime.spd.rows import Island

USUAL_MOST_SOLVES = 5
# A smaller grid is solved from cold in less time than a sketch would take.
LARGE_GRID_LINES = 50
MAIN_ELECTRICAL_ISLANDS = (1, 2)


@dataclass(frozen=True)
class Solved:
    """A programme at its optimum. The solver still holds it, so it can be asked more."""

    programme: Programme
    solver: Solver
    found: Found

    @property
    def values(self) -> Floats:
        return self.found.optimum.values

    @property
    def fixed_bounds(self) -> Bounds:
        """The bounds of the linear programme that is left once every choice is fixed."""
        return self.programme.choices.fixed(self.programme.bounds, self.values)

    @cached_property
    def shortfall_mw(self) -> dict[str, float]:
        shortfalls, short = self.programme.shortfalls, dict[str, float]()
        mw = self.values[shortfalls.columns]
        for place in (mw > NEGLIGIBLE_MW).nonzero()[0].tolist():
            node = shortfalls.nodes[place]
            short[node] = short.get(node, 0.0) + float(mw[place])
        return short

    @property
    def losses_mw(self) -> dict[Island, float]:
        network, flows = self.programme.network, self.programme.flows
        return network.by_island(flows.losses_mw(self.values) + network.fixed_loss_mw)

    @cached_property
    def is_dead_bus(self) -> Flags:
        """A dead bus is in no electrical island, or in a split-off one without load or output."""
        programme, network = self.programme, self.programme.network
        parts = network.electrical_islands
        loaded = [node for node, mw in programme.load.items() if mw > 0]
        loaded += [buyer.bid.node for buyer in programme.buyers.values() if buyer.mw > 0]
        running = [
            unit.offer.node
            for unit in programme.units.values()
            if any(self.values[column] > NEGLIGIBLE_MW for column in unit.output)
        ]
        with_load, with_output = (parts[network.shares_of(each)[1]] for each in (loaded, running))
        live = [*MAIN_ELECTRICAL_ISLANDS, *np.intersect1d(with_load, with_output)]
        return np.isin(parts, [part for part in live if part], invert=True)

    @cached_property
    def dead_nodes(self) -> set[str]:
        network = self.programme.network
        live_share = network.at_nodes((~self.is_dead_bus).astype(float)).tolist()
        return {node for node, share in zip(network.nodes, live_share, strict=True) if not share}


def solve_interval(interval: Interval, start_mw: Mapping[str, float] | None = None) -> Solved:
    """The interval's last solve, from which its prices come."""
    network = Network(interval.tables)
    loads = Loads(interval, network)
    start_mw = start_mw or interval.start_mw
    solved = _solve(interval, network, loads.mw, start_mw)
    for count in range(1, interval.settings.most_solves or USUAL_MOST_SOLVES):
        has_changed = loads.may_transfer and loads.transfer(solved.shortfall_mw, solved.dead_nodes)
        # The first pass of the load calculation knew only the losses of the case before.
        if not (has_changed or (loads.is_calculated and count == 1)):
            break
        if loads.is_calculated:
            loads.calculate(solved.losses_mw)
        solved = _solve(interval, network, loads.mw, start_mw)
    return solved


def _solve(
    interval: Interval, network: Network, load: Mapping[str, float], start_mw: Mapping[str, float]
) -> Solved:
    programme = Programme(interval, network, load, start_mw)
    solved = _search(programme)
    prices = solved.found.optimum.duals[programme.balances]
    if wastes_power(network, programme.flows, solved.values, prices):
        return _search(Programme(interval, network, load, start_mw, with_flow_choices=True))
    return solved


def _search(programme: Programme) -> Solved:
    """Search by the quickest method that reaches an optimum."""
    start = None
    if len(programme.network.lines) >= LARGE_GRID_LINES:
        start = sketched_basis(
            programme.matrix, programme.bounds, programme.flows, programme.balances
        )
    with suppress(NotSolved):
        return _search_by(programme, PLAIN, start)
    return _search_by(programme, SCALED, None)


def _search_by(programme: Programme, method: Method, start: Basis | None) -> Solved:
    solver = Solver()
    solver.load(programme.matrix, programme.bounds, method, start)
    return Solved(programme, solver, programme.choices.search(solver, programme.bounds))
