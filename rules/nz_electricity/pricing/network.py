"""A case's buses, nodes and branches, as the network of the programme."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from rules.grid.linear import Draft
from rules.grid.losses import ROUNDED_CURVES
from rules.grid.network import Flows, Line
from rules.grid.places import Places
from rules.grid.topology import Forest
from rules.nz_electricity.case.tables import Row
from rules.nz_electricity.pricing.contract import Penalties
from rules.nz_electricity.pricing.period_rows import PeriodRows

TABLES = ("buses", "nodes", "branches")


@dataclass(frozen=True)
class Limit:
    """One side of a branch's or a group constraint's limit."""

    name: str
    mw: Decimal
    variable: int
    """The column or row whose bound it is."""
    side: int
    """It is 1 for an upper bound, and −1 for a lower."""
    is_security: bool
    """Part A: a transmission security constraint limits AC flow, never the HVDC link."""
    rises_when_relaxed: bool = True


class Network:
    def __init__(self, rows: PeriodRows, penalties: Penalties) -> None:
        self.draft = Draft()
        buses = rows["buses"]
        self.buses = {row["bus"]: number for number, row in enumerate(buses)}
        self.islands = [row["island"] for row in buses]
        self.nodes = self._shares(rows["nodes"])
        """Each node's buses, with factors that sum to 1."""
        self.fixed_loss_mw = np.zeros(len(buses))
        self.lines: list[Line] = []
        """The branches that can carry power."""
        branches = {row["branch"]: row for row in rows["branches"]}
        self.branch_names = list(branches)
        for row in branches.values():
            self._add_branch(row)
        penalty = float(penalties.branch)
        self.flows = Flows(self.draft, len(buses), self.lines, ROUNDED_CURVES, penalty)
        self.limits = [
            limit
            for number, line in enumerate(self.lines)
            for limit in self._limits(number, Decimal(branches[line.name]["capacity_mw"]))
        ]
        ends = {number: (line.start, line.end) for number, line in enumerate(self.lines)}
        self.forest = Forest(len(buses), ends)
        places = Places(list(self.buses), self.nodes, self.forest)
        self.places = [places.phrase(bus) for bus in self.buses.values()]
        """How a notice names each bus."""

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

    def _add_branch(self, row: Row) -> None:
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
        self.lines.append(
            Line(
                row["branch"],
                start,
                end,
                is_ac,
                reactance=1 / susceptance,
                resistance=float(row["resistance_pu"]),
                forward_mw=capacity,
                backward_mw=capacity,
                loss_segments=int(row["loss_segments"]),
                may_overload=is_ac,
            )
        )

    def _limits(self, number: int, mw: Decimal) -> list[Limit]:
        line = self.lines[number]
        forward, backward, _ = self.flows.parts(number)
        if forward:
            ways = filter(None, (forward, backward))
            return [Limit(line.name, mw, way[-1], 1, line.is_ac) for way in ways]
        column, sides = self.flows.first_piece[number], (1, -1) if line.is_ac else (1,)
        return [Limit(line.name, mw, column, side, line.is_ac) for side in sides]
