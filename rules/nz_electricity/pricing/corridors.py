"""Lossy branches, seen as the choices of direction and segment that physical flow must make."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rules.grid.linear import NEGLIGIBLE_MW, Bounds, Floats
from rules.nz_electricity.pricing.network import Network


@dataclass(frozen=True)
class Way:
    """One direction of one lossy branch."""

    segments: list[int]
    overloads: list[int]

    @property
    def columns(self) -> list[int]:
        return self.segments + self.overloads


Corridor = tuple[list[Way], list[Way]]
"""Ways that oppose each other: those of an AC branch, or the HVDC branches between two buses."""


@dataclass(frozen=True)
class Choice:
    direction: int
    """Which half of the corridor is open: 0 or 1."""
    segments: tuple[int, ...]
    """The segment in use on each open way. Those before it are full and those after it empty."""


Choices = dict[int, Choice]
"""Each choice is held under its corridor's number."""


class Corridors:
    def __init__(self, network: Network) -> None:
        self.all: list[Corridor] = []
        links: dict[frozenset[int], Corridor] = {}
        for number, line in enumerate(network.lines):
            forward, backward, overloads = network.flows.parts(number)
            if backward:
                self.all.append(([Way(forward, overloads[:1])], [Way(backward, overloads[1:])]))
            elif forward:
                link = links.setdefault(frozenset((line.start, line.end)), ([], []))
                link[line.start > line.end].append(Way(forward, []))
        self.all += links.values()

        in_order, opposed = [], []
        for number, (one_way, other_way) in enumerate(self.all):
            for way in one_way + other_way:
                in_order += [(number, *pair) for pair in pairwise(way.segments)]
            opposed += [(number, a.segments[0], b.segments[0]) for a in one_way for b in other_way]
        self._in_order = np.array(in_order, np.intp).reshape(-1, 3).T.copy()
        self._opposed = np.array(opposed, np.intp).reshape(-1, 3).T.copy()

    def wasting_power(self, bounds: Bounds, values: Floats) -> set[int]:
        """The corridors that fill segments out of order, or flow both ways."""
        if not self.all:
            return set()
        in_use = values > NEGLIGIBLE_MW
        has_room = bounds.upper - values > NEGLIGIBLE_MW
        corridor, earlier, later = self._in_order
        out_of_order = corridor[has_room[earlier] & in_use[later]]
        corridor, one_way, other_way = self._opposed
        return {*out_of_order.tolist(), *corridor[in_use[one_way] & in_use[other_way]].tolist()}

    def fixed(self, bounds: Bounds, choices: Choices) -> Bounds:
        """The bounds that hold corridors to their choices."""
        full: list[int] = []
        empty: list[int] = []
        for number, choice in choices.items():
            corridor = self.all[number]
            for way in corridor[1 - choice.direction]:
                empty += way.columns
            for way, segment in zip(corridor[choice.direction], choice.segments, strict=True):
                full += way.segments[:segment]
                if way.segments[segment + 1 :]:
                    empty += way.columns[segment + 1 :]
        fixed = bounds.copy()
        fixed.lower[full] = bounds.upper[full]
        fixed.upper[empty] = 0
        return fixed

    def carrying(self, number: int, bounds: Bounds, values: Floats) -> Choice:
        """The choice under which a corridor carries the net flow that it has in `values`."""
        corridor = self.all[number]
        mw = [sum(values[way.columns].sum() for way in ways) for ways in corridor]
        direction = int(mw[1] > mw[0] or not corridor[0])
        net_share = 1 - mw[1 - direction] / mw[direction] if mw[direction] > 0 else 0
        segments = []
        for way in corridor[direction]:
            ends = np.cumsum(bounds.upper[way.segments[:-1]])
            segments.append(int(ends.searchsorted(net_share * values[way.columns].sum())))
        return Choice(direction, tuple(segments))
