"""Names for buses. A real case numbers its buses, and people know only the nodes."""

from collections.abc import Mapping, Sequence

from rules.grid.topology import Forest
from rules.phrases import some_of

Shares = Mapping[int, float]
"""A node's buses, with factors that sum to 1."""

_MOST_NAMED = 3


class Places:
    def __init__(self, buses: Sequence[str], nodes: Mapping[str, Shares], forest: Forest) -> None:
        self._buses = buses
        self._forest = forest
        self._nodes_at: dict[int, list[str]] = {}
        for node, shares in sorted(nodes.items()):
            for bus in shares:
                self._nodes_at.setdefault(bus, []).append(node)

    def label(self, bus: int) -> str:
        """Give a short name for a drawing. Two buses may have the same one."""
        if bus in self._nodes_at:
            return self._nodes_at[bus][0]
        nearest = self._nearest_node(bus)
        return f"near {nearest}" if nearest else f"bus {self._buses[bus]}"

    def phrase(self, bus: int) -> str:
        """Name the bus in a sentence.

        >>> places = Places(["527", "528"], {"OTA2201": {0: 1}}, Forest(2, {0: (0, 1)}))
        >>> places.phrase(0), places.phrase(1)
        ('node OTA2201', 'a bus near node OTA2201')
        """
        own = self._nodes_at.get(bus, [])
        if own == [self._buses[bus]]:
            return f"bus {own[0]}"
        if len(own) > 1:
            return f"the bus of nodes {some_of(own, _MOST_NAMED)}"
        if own:
            return f"node {own[0]}"
        nearest = self._nearest_node(bus)
        return f"a bus near node {nearest}" if nearest else f"bus {self._buses[bus]}"

    def _nearest_node(self, bus: int) -> str | None:
        reached = [bus]
        for each in reached:
            if each in self._nodes_at:
                return self._nodes_at[each][0]
            reached += {far for _, far in self._forest.neighbours[each]}.difference(reached)
        return None
