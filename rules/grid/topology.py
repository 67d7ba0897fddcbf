"""A grid's shape: its connected parts and its independent loops."""

from collections.abc import Mapping

Ends = tuple[int, int]
Loop = dict[int, float]
"""Branches round a loop: 1 for one passed from its first end, −1 for one passed against it."""


class Forest:
    """A breadth-first spanning tree of each connected part, which keeps the loops short."""

    def __init__(self, bus_count: int, ends: Mapping[int, Ends]) -> None:
        self._ends = ends
        self.neighbours: list[list[tuple[int, int]]] = [[] for _ in range(bus_count)]
        """Each bus's branches, with the bus at the far end."""
        for branch, (start, end) in ends.items():
            self.neighbours[start].append((branch, end))
            self.neighbours[end].append((branch, start))
        self.root = [-1] * bus_count
        self.parent: dict[int, tuple[int, int]] = {}
        """The branch and bus that each bus hangs from. Parents come before their children."""
        self._depth = [0] * bus_count
        for bus in range(bus_count):
            if self.root[bus] < 0:
                self._grow(bus)

    def _grow(self, root: int) -> None:
        self.root[root] = root
        reached = [root]
        for bus in reached:
            for branch, other in self.neighbours[bus]:
                if self.root[other] < 0:
                    self.root[other] = root
                    self.parent[other] = (branch, bus)
                    self._depth[other] = self._depth[bus] + 1
                    reached.append(other)

    def loops(self) -> list[Loop]:
        """The loop that each branch outside the trees closes."""
        in_tree = {branch for branch, _ in self.parent.values()}
        return [self._closed_by(branch) for branch in self._ends if branch not in in_tree]

    def _closed_by(self, chord: int) -> Loop:
        loop = {chord: 1.0}
        behind, ahead = self._ends[chord]
        while behind != ahead:
            if self._depth[ahead] >= self._depth[behind]:
                branch, ahead = self.parent[ahead]
                loop[branch] = 1.0 if self._ends[branch][1] == ahead else -1.0
            else:
                branch, behind = self.parent[behind]
                loop[branch] = 1.0 if self._ends[branch][0] == behind else -1.0
        return loop
