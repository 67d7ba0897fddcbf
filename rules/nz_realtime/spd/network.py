"""An interval's buses, nodes and branches, as the network of the programme."""

from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np

from rules.grid.linear import Draft, Floats, Ints, Terms, add, runs, sums
from rules.grid.losses import CURVES
from rules.grid.network import Flows, Line
from rules.grid.places import Places
from rules.grid.topology import Forest
from rules.nz_realtime.spd import penalties
from rules.nz_realtime.spd.rows import ISLANDS, Branch, Island, Tables


class Network:
    def __init__(self, tables: Tables) -> None:
        self.buses = {row.bus: number for number, row in enumerate(tables.buses)}
        self.islands = [row.island for row in tables.buses]
        self.electrical_islands = np.array([row.electrical_island for row in tables.buses])
        self._place_nodes(tables)
        self._references = {row.node for row in tables.nodes if row.is_reference}
        self.in_service = {row.branch: row for row in tables.branches if self._is_in_service(row)}
        self.lines = list(filter(None, map(self._line, self.in_service.values())))
        """The branches that can carry power."""
        self.line_numbers = {line.name: number for number, line in enumerate(self.lines)}
        self.links = [number for number, line in enumerate(self.lines) if not line.is_ac]
        """The lines of the HVDC link, each of which is one direction of one pole."""

        lossy = [row for row in self.in_service.values() if row.loss_segments > 1 or row.is_hvdc]
        ends = [self.buses[bus] for row in lossy for bus in (row.from_bus, row.to_bus)]
        halves = np.repeat([row.fixed_loss_mw / 2 for row in lossy], 2)
        self.fixed_loss_mw = sums(np.array(ends, np.intp), halves, len(self.buses))

    def _place_nodes(self, tables: Tables) -> None:
        self.members = [row for row in tables.node_buses if row.bus in self.buses]
        names = dict.fromkeys(row.node for row in tables.node_buses)
        self.nodes = {name: number for number, name in enumerate(names)}
        by_weight = sorted(self.members, key=lambda row: row.factor)
        self.node_islands = {row.node: self.islands[self.buses[row.bus]] for row in by_weight}
        is_live = (self.electrical_islands > 0).tolist()
        self.connected = {row.node for row in self.members if is_live[self.buses[row.bus]]}
        """The nodes that have a bus in some electrical island."""
        shares = [row for row in self.members if row.factor]
        self.share_nodes = np.array([self.nodes[row.node] for row in shares], np.intp)
        self.share_buses = np.array([self.buses[row.bus] for row in shares], np.intp)
        self.share_factors = np.array([row.factor for row in shares], float)

    def _is_in_service(self, row: Branch) -> bool:
        is_rated = row.forward_mw and (row.backward_mw or row.is_hvdc)
        is_joined = row.from_bus in self.buses and row.to_bus in self.buses
        return bool(is_rated and is_joined and not row.is_open)

    def _line(self, row: Branch) -> Line | None:
        if row.from_bus == row.to_bus or not (row.susceptance_pu or row.is_hvdc):
            return None
        is_ac = not row.is_hvdc
        return Line(
            row.branch,
            self.buses[row.from_bus],
            self.buses[row.to_bus],
            is_ac,
            -1 / row.susceptance_pu if is_ac else 0.0,
            row.resistance_pu,
            row.forward_mw,
            row.backward_mw,
            row.loss_segments,
            is_ac and row.loss_segments > 0,
        )

    def flows_in(self, draft: Draft) -> Flows:
        """Write the lines into a new draft."""
        level = [self.buses[row.bus] for row in self.members if row.node in self._references]
        return Flows(draft, len(self.buses), self.lines, CURVES, penalties.BRANCH, level)

    @cached_property
    def places(self) -> Places:
        shares: dict[str, dict[int, float]] = {}
        for node, bus, factor in self.members:
            shares.setdefault(node, {})[self.buses[bus]] = factor
        ends = {number: (line.start, line.end) for number, line in enumerate(self.lines)}
        return Places(list(self.buses), shares, Forest(len(self.buses), ends))

    def by_node(self, mw: Mapping[str, float]) -> Floats:
        return np.array([mw.get(node, 0.0) for node in self.nodes])

    def at_buses(self, by_node: Floats) -> Floats:
        """The nodes' MW, shared among their buses."""
        shared = by_node[self.share_nodes] * self.share_factors
        return sums(self.share_buses, shared, len(self.buses))

    def at_nodes(self, by_bus: Floats) -> Floats:
        """The weighted mean of each node's buses."""
        weighted = by_bus[self.share_buses] * self.share_factors
        return sums(self.share_nodes, weighted, len(self.nodes))

    def shares_of(self, nodes: Iterable[str]) -> tuple[Ints, Ints, Floats]:
        """Give the node's place in the list, the bus and its factor, for each of their buses."""
        numbers = np.array([self.nodes[node] for node in nodes], np.intp)
        firsts = self.share_nodes.searchsorted(numbers)
        counts = self.share_nodes.searchsorted(numbers, "right") - firsts
        shares = runs(firsts, counts)
        places = np.arange(len(numbers)).repeat(counts)
        return places, self.share_buses[shares], self.share_factors[shares]

    def by_island(self, by_bus: Floats) -> dict[Island, float]:
        islands = np.array(self.islands)
        return {island: float(by_bus[islands == island].sum()) for island in ISLANDS}

    def poles(self, island: Island) -> list[int]:
        """The lines on which an island can send HVDC power."""
        return [number for number in self.links if self.islands[self.lines[number].start] == island]

    def hvdc_receipts(self, flows: Flows, island: Island) -> Terms:
        """What an island receives on the HVDC link after variable losses, less what it sends."""
        receipts: Terms = {}
        for number in self.links:
            for bus in (self.lines[number].start, self.lines[number].end):
                if self.islands[bus] == island:
                    add(receipts, flows.inflow(number, bus))
        return receipts
