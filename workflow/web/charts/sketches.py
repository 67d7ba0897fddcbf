"""A binding line with its neighbours. The loop through it is a ring, with the line at the top."""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

from workflow.rulebook.why import Sketch, SketchLine, SketchPoint

_BOX = (74, 36)
_ROOM = (_BOX[0] + 16, _BOX[1] + 26)
"""Two points must be this far apart, across or down, for a line to show between their boxes."""
_HALF_WIDTH = 190
_SHADES = 5

Spot = tuple[float, float]


class Point(NamedTuple):
    point: SketchPoint
    x: float
    y: float
    shade: int
    """It runs from 0 for the lowest price to 4 for the highest."""


class Link(NamedTuple):
    """The lines between two points, drawn as one in the direction of the greatest flow."""

    lines: list[SketchLine]
    start: Spot
    end: Spot

    @property
    def is_binding(self) -> bool:
        return any(line.is_binding for line in self.lines)

    @property
    def middle(self) -> Spot:
        return round((self.start[0] + self.end[0]) / 2), round((self.start[1] + self.end[1]) / 2)

    @property
    def has_room_for_label(self) -> bool:
        return self.start[1] == self.end[1] and abs(self.end[0] - self.start[0]) >= 2 * _BOX[0]

    @property
    def degrees(self) -> int:
        across, down = self.end[0] - self.start[0], self.end[1] - self.start[1]
        return round(math.degrees(math.atan2(down, across)))


class Drawing:
    """A sketch laid out for SVG. Unlike the charts, it has its own units and scales as a whole."""

    box = _BOX

    def __init__(self, sketch: Sketch) -> None:
        spots = _spots(sketch)
        prices = [point.price for point in sketch.points]
        low, spread = min(prices), max(prices) - min(prices) or 1
        self.points = [
            Point(each, *spots[each.name], round((each.price - low) / spread * (_SHADES - 1)))
            for each in sketch.points
        ]
        parallel = defaultdict(list)
        for line in sorted(sketch.lines, key=lambda line: -line.flow_mw):
            parallel[frozenset((line.start, line.end))].append(line)
        self.links = [
            Link(own, spots[own[0].start], spots[own[0].end]) for own in parallel.values()
        ]
        by_name = {point.name: point for point in sketch.points}
        self.loop = [by_name[name] for name in sketch.loop]
        across, down = zip(*spots.values(), strict=True)
        left, top = min(across) - _ROOM[0] / 2, min(down) - _ROOM[1] / 2
        self.width, height = max(across) + _ROOM[0] / 2 - left, max(down) + _ROOM[1] / 2 - top
        self.view_box = f"{left:g} {top:g} {self.width:g} {height:g}"


def _spots(sketch: Sketch) -> dict[str, Spot]:
    neighbours = defaultdict(set)
    for line in sketch.lines:
        neighbours[line.start].add(line.end)
        neighbours[line.end].add(line.start)
    binding = next((line for line in sketch.lines if line.is_binding), None)
    ring = sketch.loop or (_way_round(binding, neighbours) if binding else [])
    spots = dict(zip(ring, _ring(len(ring)), strict=True))
    half_height = max((abs(y) for _, y in spots.values()), default=0)
    half_width = max((abs(x) for x, _ in spots.values()), default=0)
    waiting = [point.name for point in sketch.points if point.name not in spots]
    reach = int(half_height) + _ROOM[1] * (1 + len(waiting) // 2)
    # Nothing goes inside the ring, or just above it, where it would hide the binding line.
    free: list[Spot] = [
        (x, y)
        for x, y in product(range(-_HALF_WIDTH, _HALF_WIDTH + 1, 10), range(-reach, reach + 1, 10))
        if abs(x) > half_width or abs(y) > half_height + _BOX[1]
    ]
    while waiting:
        name = max(waiting, key=lambda each: len(neighbours[each] & spots.keys()))
        waiting.remove(name)
        near = [spots[each] for each in sorted(neighbours[name] & spots.keys())] or [(0, reach)]
        free = [spot for spot in free if all(_are_apart(spot, each) for each in spots.values())]
        spots[name] = min(free, key=lambda spot: _awkwardness(spot, near, [*spots.values()]))
    return spots


def _way_round(line: SketchLine, neighbours: Mapping[str, set[str]]) -> list[str]:
    """The shortest other way from a line's end to its start, or else just those two.

    Two direct-current links make no spring washer, but they too are clearest as a ring.
    """
    ways, reached = [[line.end]], {line.end}
    for way in ways:
        if way[1:] and line.start in neighbours[way[-1]]:
            return [*way, line.start]
        further = sorted(neighbours[way[-1]] - reached - {line.start})
        reached.update(further)
        ways += [[*way, name] for name in further]
    return [line.end, line.start]


def _ring(count: int) -> list[Spot]:
    """The places go down the right side and up the left, so the last is beside the first."""
    rows, step = math.ceil(count / 2), _ROOM[1] + 8
    heights = [(row - (rows - 1) / 2) * step for row in range(rows)]
    right = [(80.0, y) for y in heights[: count // 2]]
    bottom = [(0.0, heights[-1])] if count % 2 else []
    return [*right, *bottom, *((-x, y) for x, y in reversed(right))]


def _are_apart(first: Spot, second: Spot) -> bool:
    return abs(first[0] - second[0]) >= _ROOM[0] or abs(first[1] - second[1]) >= _ROOM[1]


def _awkwardness(spot: Spot, near: list[Spot], taken: list[Spot]) -> float:
    """Short lines are best, and a line that runs behind another point's box is worst."""
    hidden = sum(
        abs(x - other[0]) < _BOX[0] / 2 + 4 and abs(y - other[1]) < _BOX[1] / 2 + 4
        for end in near
        for x, y in (
            (spot[0] + (end[0] - spot[0]) * n / 8, spot[1] + (end[1] - spot[1]) * n / 8)
            for n in range(1, 8)
        )
        for other in taken
        if other != end
    )
    return sum(math.dist(spot, end) for end in near) + 200 * hidden
