"""The grid's part of the programme: flows, losses, branch limits and the loop law."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

import numpy as np

from rules.nz_electricity.case.tables import Row
from rules.nz_electricity.pricing.contract import Penalties
from rules.nz_electricity.pricing.linear import Draft, Floats, Terms, add, sums
from rules.nz_electricity.pricing.period_rows import PeriodRows
from rules.nz_electricity.pricing.topology import Forest

TABLES = ("buses", "nodes", "branches")

# By number of segments: their ends as shares of capacity, and their loss coefficients.
LOSS_CURVES = {
    "0": ((0, 1), (0,)),
    "3": ((0, 0.3101, 0.6899, 1), (0.002326, 0.01, 0.01767)),
    "6": (
        (0, 0.14495, 0.32247, 0.5, 0.67753, 0.85505, 1),
        (0.001087, 0.00467, 0.00822, 0.011775, 0.015326, 0.018913),
    ),
}


@dataclass(frozen=True)
class Limit:
    """One side of a branch's or a group constraint's limit."""

    name: str
    mw: Decimal
    variable: int
    """The column or row whose bound it is."""
    side: int
    """1 for an upper bound, −1 for a lower."""
    is_security: bool
    """Part A: a transmission security constraint limits AC flow, never the HVDC link."""
    rises_when_relaxed: bool = True


@dataclass(frozen=True)
class Branch:
    """A branch that can carry power."""

    name: str
    ends: tuple[int, int]
    is_ac: bool
    capacity_mw: float
    reactance: float
    flow: Terms
    forward: list[int]
    """The columns of its loss segments in filling order. Empty if it is lossless."""
    backward: list[int]
    overloads: list[int]
    """The penalty columns for flow beyond an AC limit: forward, then backward."""


class Network:
    def __init__(self, rows: PeriodRows, penalties: Penalties) -> None:
        self.draft = Draft()
        buses = rows["buses"]
        self.buses = {row["bus"]: number for number, row in enumerate(buses)}
        self.islands = [row["island"] for row in buses]
        self.nodes = self._shares(rows["nodes"])
        """Each node's buses, with factors that sum to 1."""
        self.inflow: list[Terms] = [{} for _ in buses]
        self.fixed_loss_mw = np.zeros(len(buses))
        self.branches: list[Branch] = []
        self.branch_names: list[str] = []
        """Those that carry nothing too."""
        self.limits: list[Limit] = []
        self._pieces: list[tuple[int, int, float]] = []
        for row in rows["branches"]:
            self._add_branch(row, float(penalties.branch))

        # The programme's first columns are these pieces of flow.
        branch, direction, loss = np.array(self._pieces).reshape(-1, 3).T
        self.piece_branch = branch.astype(np.intp)
        self.piece_direction: Floats = direction.copy()
        self.piece_loss: Floats = loss.copy()

        ends = dict(enumerate(branch.ends for branch in self.branches))
        self.forest = Forest(len(buses), ends)
        self._ac_forest = Forest(len(buses), {n: ends[n] for n in ends if self.branches[n].is_ac})
        self._add_loop_law()

    def flows(self, values: Floats) -> Floats:
        """MW on each branch, from its `from_bus`."""
        signed = values[: len(self.piece_branch)] * self.piece_direction
        return sums(self.piece_branch, signed, len(self.branches))

    def _shares(self, rows: list[Row]) -> dict[str, dict[int, float]]:
        if not rows:
            return {bus: {number: 1.0} for bus, number in self.buses.items()}
        nodes: dict[str, dict[int, float]] = {}
        for row in rows:
            nodes.setdefault(row["node"], {})[self.buses[row["bus"]]] = float(row["factor"])
        return {
            node: {bus: factor / sum(factors.values()) for bus, factor in factors.items() if factor}
            for node, factors in nodes.items()
        }

    def _add_branch(self, row: Row, penalty: float) -> None:
        name = row["branch"]
        self.branch_names.append(name)
        if row["in_service"] != "true":
            return
        start, end = self.buses[row["from_bus"]], self.buses[row["to_bus"]]
        for bus in (start, end):
            self.fixed_loss_mw[bus] += float(row["fixed_loss_mw"]) / 2
        is_ac = row["kind"] == "ac"
        susceptance = float(row["susceptance_pu"]) if is_ac else 1.0
        if start == end or not susceptance:
            return
        capacity = float(row["capacity_mw"])
        branch = Branch(name, (start, end), is_ac, capacity, 1 / susceptance, {}, [], [], [])
        self.branches.append(branch)
        self.draft.about("branch", name)

        shares, coefficients = LOSS_CURVES[row["loss_segments"]]
        losses = [each * float(row["resistance_pu"]) * capacity for each in coefficients]
        limit_mw = Decimal(row["capacity_mw"])
        ways = {1: branch.forward, -1: branch.backward} if is_ac else {1: branch.forward}
        if any(losses):
            for direction, segments in ways.items():
                for (low, high), loss in zip(pairwise(shares), losses, strict=True):
                    segments.append(self.draft.column(upper=(high - low) * capacity))
                    self._add_piece(segments[-1], direction, loss)
                self.limits.append(Limit(name, limit_mw, segments[-1], 1, is_ac))
        else:
            column = self.draft.column(lower=-capacity if is_ac else 0.0, upper=capacity)
            self._add_piece(column, 1, 0.0)
            self.limits += [Limit(name, limit_mw, column, side, is_ac) for side in ways]
        if is_ac:
            # The last segment has no end: past the limit it goes on, at the penalty.
            for direction in ways:
                branch.overloads.append(self.draft.penalty(penalty, f"branch {name} is overloaded"))
                self._add_piece(branch.overloads[-1], direction, losses[-1])

    def _add_piece(self, column: int, direction: int, loss: float) -> None:
        """Make a column part of the newest branch's flow. The receiving end bears its loss."""
        branch = self.branches[-1]
        sending, receiving = branch.ends[::direction]
        branch.flow[column] = direction
        self.inflow[sending][column] = -1.0
        self.inflow[receiving][column] = 1.0 - loss
        self._pieces.append((len(self.branches) - 1, direction, loss))

    def _add_loop_law(self) -> None:
        """Angle differences sum to zero round each loop.

        That allows exactly the flows that bus angles do, with a row for each loop in place of a
        row for each branch and a column for each bus.
        """
        self.draft.about("loops")
        for loop in self._ac_forest.loops():
            largest = max(abs(self.branches[number].reactance) for number in loop)
            terms: Terms = {}
            for number, direction in loop.items():
                branch = self.branches[number]
                add(terms, branch.flow, direction * branch.reactance / largest)
            self.draft.row(terms, 0.0, 0.0)
