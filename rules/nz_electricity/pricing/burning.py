"""Losses that no wire would have.

Where a price is negative the programme gains by wasting power, and so sends it both ways at once
or fills a branch's dearer loss segments first. Integer choices forbid that.
"""

from dataclasses import dataclass

import numpy as np

from rules.nz_electricity.pricing.linear import NEGLIGIBLE_MW, Bounds, Draft, Floats
from rules.nz_electricity.pricing.network import Network
from rules.nz_electricity.pricing.programme import Programme
from rules.nz_electricity.pricing.solver import Optimum, Solver

# $ a MW lost. At a price of zero burning is free, and this is enough to stop it.
LOSS_TIE_BREAK = 1e-3
# Integer choices need an end to an overload.
GREATEST_OVERLOAD_MW = 1e4


@dataclass(frozen=True)
class Way:
    """One direction of one lossy branch."""

    segments: list[int]
    overloads: list[int]


Corridor = tuple[list[Way], list[Way]]
"""Ways that oppose each other: those of an AC branch, or the HVDC branches between two buses."""


class Corridors:
    def __init__(self, network: Network) -> None:
        self.all: list[Corridor] = []
        links: dict[frozenset[int], Corridor] = {}
        for branch in network.branches:
            forward = Way(branch.forward, branch.overloads[:1])
            if branch.backward:
                self.all.append(([forward], [Way(branch.backward, branch.overloads[1:])]))
            elif branch.forward:
                link = links.setdefault(frozenset(branch.ends), ([], []))
                link[branch.ends[0] > branch.ends[1]].append(forward)
        self.all += links.values()

        in_order, opposed = [], []
        for number, (one_way, other_way) in enumerate(self.all):
            for way in one_way + other_way:
                columns = way.segments + way.overloads
                in_order += [(number, *pair) for pair in zip(columns, columns[1:], strict=False)]
            opposed += [(number, a.segments[0], b.segments[0]) for a in one_way for b in other_way]
        self._in_order = np.array(in_order, np.intp).reshape(-1, 3).T.copy()
        self._opposed = np.array(opposed, np.intp).reshape(-1, 3).T.copy()

    def burning(self, bounds: Bounds, values: Floats) -> set[int]:
        if not self.all:
            return set()
        in_use = values > NEGLIGIBLE_MW
        has_room = bounds.upper - values > NEGLIGIBLE_MW
        corridor, earlier, later = self._in_order
        out_of_order = corridor[has_room[earlier] & in_use[later]]
        corridor, one_way, other_way = self._opposed
        return {*out_of_order.tolist(), *corridor[in_use[one_way] & in_use[other_way]].tolist()}


def solve_without_burning(
    solver: Solver, programme: Programme, corridors: Corridors, bounds: Bounds
) -> tuple[Optimum, Bounds]:
    """The optimum of the loaded programme, and its bounds once any choices are fixed."""
    fixed, chosen = bounds, set[int]()
    while True:
        optimum = solver.solve()
        if corridors.burning(bounds, optimum.values):
            optimum = _with_least_losses(solver, programme)
        burning = corridors.burning(bounds, optimum.values) - chosen
        if not burning:
            return optimum, fixed
        # Stopping it on some branches can move it to others.
        chosen |= burning
        fixed = _choose(programme, [corridors.all[number] for number in sorted(chosen)], bounds)
        solver.set_bounds(fixed)


def _with_least_losses(solver: Solver, programme: Programme) -> Optimum:
    cost, losses = programme.matrix.cost.copy(), programme.network.piece_loss
    cost[: len(losses)] += LOSS_TIE_BREAK * losses
    solver.set_cost(cost)
    solver.solve()
    solver.set_cost(programme.matrix.cost)
    return solver.solve()


def _choose(programme: Programme, corridors: list[Corridor], bounds: Bounds) -> Bounds:
    """The bounds that hold each corridor to its best direction and segments."""
    choices = _Choices(programme.draft.copy(), bounds.upper)
    for one_way, other_way in corridors:
        gates = choices.either() if one_way and other_way else (None, None)
        for ways, gate in zip((one_way, other_way), gates, strict=True):
            for way in ways:
                choices.fill_in_order(way, gate)

    count, matrix, extended = (
        len(programme.matrix.cost),
        choices.draft.matrix(),
        choices.draft.bounds(),
    )
    rows = slice(len(matrix.cost), len(matrix.cost) + len(bounds.lower) - count)
    for whole, part in ((extended.lower, bounds.lower), (extended.upper, bounds.upper)):
        whole[:count], whole[rows] = part[:count], part[count:]
    solver = Solver()
    solver._highs.setOptionValue("presolve", "on")
    solver.load(matrix, extended)
    is_set = solver.solve().values > 0.5

    fixed = bounds.copy()
    fixed.upper[[column for column, gate in choices.open_if if not is_set[gate]]] = 0
    full = [column for column, gate in choices.full_if if is_set[gate]]
    fixed.lower[full] = bounds.upper[full]
    return fixed


class _Choices:
    """Binary gates that open a column or hold it full."""

    def __init__(self, draft: Draft, widths: Floats) -> None:
        self.draft = draft
        self._widths = np.minimum(widths, np.where(np.isinf(widths), GREATEST_OVERLOAD_MW, widths))
        self.open_if: list[tuple[int, int]] = []
        self.full_if: list[tuple[int, int]] = []

    def either(self) -> tuple[int | None, int | None]:
        one, other = self.draft.binary(), self.draft.binary()
        self.draft.row({one: 1.0, other: 1.0}, 1.0, 1.0)
        return one, other

    def fill_in_order(self, way: Way, gate: int | None) -> None:
        for column in way.segments[:-1]:
            self._open(column, gate)
            gate = self.draft.binary()
            self.draft.row({column: 1.0, gate: -self._widths[column]}, lower=0.0)
            self.full_if.append((column, gate))
        for column in way.segments[-1:] + way.overloads:
            self._open(column, gate)

    def _open(self, column: int, gate: int | None) -> None:
        if gate is not None:
            self.draft.row({column: 1.0, gate: -self._widths[column]}, upper=0.0)
            self.open_if.append((column, gate))
