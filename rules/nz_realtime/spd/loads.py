"""The fixed load at each node: as given, as worked out in real time, and after shortfall moves."""

from collections.abc import Iterator, Mapping
from collections.abc import Set as AbstractSet

import numpy as np

from rules.nz_realtime.spd.interval import Interval
from rules.nz_realtime.spd.network import Network
from rules.nz_realtime.spd.offers import by_owner
from rules.nz_realtime.spd.rows import Island, IslandFigures, Node
from workflow.errors import BadInput


def stand_ins(nodes: Mapping[str, Node], network: Network, name: str) -> Iterator[str]:
    """The chain of nodes that may stand in for one, leaving out any in the other island."""
    island, seen = network.node_islands.get(name), {name}
    while name in nodes and (name := nodes[name].stand_in) and name not in seen:
        seen.add(name)
        if name in network.nodes and network.node_islands.get(name) == island:
            yield name


class Loads:
    """`mw` holds the loads for the next solve. The methods change it after each one."""

    def __init__(self, interval: Interval, network: Network) -> None:
        self._interval, self._network = interval, network
        given = {row.node: row for row in interval.tables.nodes}
        self.nodes = {name: given.get(name) or Node(name) for name in network.nodes}
        has_demand = any(row.demand_mw for row in self.nodes.values())
        self.is_calculated = interval.is_real_time and not has_demand
        # A real-time demand is SPD's result, so its shortfall has already been moved.
        is_final = interval.is_real_time and has_demand
        self.may_transfer = interval.settings.shortfall_transfer and not is_final
        self._held: set[str] = set()
        self._unscaled: set[str] = set()
        self._ever_short: set[str] = set()
        self.mw = {name: row.demand_mw for name, row in self.nodes.items()}
        self.mw |= dict.fromkeys(self._bid_nodes(), 0.0)
        if self.is_calculated:
            self.calculate({row.island: row.losses_mw for row in interval.tables.islands})

    def _bid_nodes(self) -> list[str]:
        """The nodes whose load is bought through a bid instead."""
        tranches = by_owner(self._interval.tables.bid_tranches)
        return [
            bid.node
            for bid in self._interval.tables.bids
            if bid.is_dispatchable and not bid.is_difference and bid.node in self._network.connected
            if sum(tranche.mw for tranche in tranches.get(bid.bid, ())) > 0
        ]

    def calculate(self, losses_mw: Mapping[Island, float]) -> None:
        """Scale the metered loads so that each island's supply meets its load and these losses."""
        self.mw = dict(self.mw)
        for figures in self._interval.tables.islands:
            islands = self._network.node_islands
            rows = [row for row in self.nodes.values() if islands.get(row.node) == figures.island]
            self.mw |= self._island_loads(figures, rows, losses_mw[figures.island])

    def _island_loads(
        self, figures: IslandFigures, rows: list[Node], losses_mw: float
    ) -> dict[str, float]:
        estimates = _scaled(
            {r.node: r.non_conforming_mw if r.is_non_conforming else r.conforming_mw for r in rows},
            {row.node for row in rows if not row.is_non_conforming and row.conforming_mw > 0},
            figures.supply_mw - losses_mw,
        )
        initial = {row.node: self._initial_mw(row, estimates[row.node]) for row in rows}
        scalable = {
            row.node
            for row in rows
            if not (row.is_non_conforming or row.is_override) and initial[row.node] >= 0
        }
        target = figures.supply_mw + figures.change_mw - losses_mw
        target += sum(row.dispatched_generation_mw - row.dispatched_load_mw for row in rows)
        scalable -= self._held | self._unscaled
        if not figures.supply_mw and any(initial[node] for node in scalable):
            raise BadInput(
                f"{self._interval.name} has no demand_mw, so its loads must be worked out, "
                f"but {figures.island} has no supply_mw to scale them to"
            )
        loads = _scaled(initial, scalable, target)
        for row in rows:
            if row.is_shedding and row.node not in self._held:
                loads[row.node] += row.shed_mw
        return loads

    def _initial_mw(self, row: Node, estimate_mw: float) -> float:
        use_actual = self._interval.settings.use_actual_load
        if row.node in self._held:
            return self.mw[row.node]
        if row.is_override:
            return min(row.initial_load_mw, row.max_load_mw) if use_actual else row.initial_load_mw
        return row.initial_load_mw if use_actual and not row.is_bad else estimate_mw

    def transfer(self, short_mw: Mapping[str, float], dead: AbstractSet[str]) -> bool:
        """Move each shortfall that is an artefact of the data. Says whether to solve again."""
        self.mw, before = dict(self.mw), len(self._unscaled)
        self._ever_short |= short_mw.keys()
        has_moved = False
        for name, mw in short_mw.items():
            row = self.nodes[name]
            if row.is_override or row.is_shedding:
                continue
            if name in dead or self._is_doubtful(row):
                margin = 0.0 if name in dead else self._interval.settings.shortfall_margin_mw
                self._move(name, mw + margin, dead)
                has_moved = True
            elif self.is_calculated:
                self._unscaled.add(name)
        return has_moved or len(self._unscaled) > before

    def _is_doubtful(self, row: Node) -> bool:
        """Whether the node's load is only an estimate, or an outage may have cut it off."""
        return (
            row.is_bad
            or not self._interval.settings.use_actual_load
            or any(
                node == row.node and branch not in self._network.in_service
                for node, branch in self._interval.tables.outages
            )
        )

    def _move(self, name: str, mw: float, dead: AbstractSet[str]) -> None:
        self.mw[name] = max(0.0, self.mw[name] - mw)
        self._held.add(name)
        part = self._electrical_island(name)
        for other in stand_ins(self.nodes, self._network, name):
            row = self.nodes[other]
            is_barred = other in dead or other in self._ever_short
            if is_barred or row.is_override or row.is_shedding:
                continue
            if part in (0, self._electrical_island(other)):
                self.mw[other] += mw
                self._held.add(other)
                return

    def _electrical_island(self, name: str) -> int:
        _, buses, _ = self._network.shares_of([name])
        return int(np.min(self._network.electrical_islands[buses])) if len(buses) else 0


def _scaled(mw: dict[str, float], scalable: set[str], total_mw: float) -> dict[str, float]:
    """The same figures, with the scalable ones multiplied alike so that all sum to the total."""
    flexible = sum(each for node, each in mw.items() if node in scalable)
    fixed = sum(each for node, each in mw.items() if node not in scalable)
    factor = (total_mw - fixed) / flexible if flexible else 1.0
    return {node: each * factor if node in scalable else each for node, each in mw.items()}
