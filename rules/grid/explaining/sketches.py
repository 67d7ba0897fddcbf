"""The few buses and lines round a binding constraint that are worth drawing."""

from collections import Counter
from itertools import pairwise

from rules.grid.cents import to_cents
from rules.grid.explaining.solved import SolvedGrid
from workflow.rulebook import Sketch, SketchLine, SketchPoint

MOST_POINTS = 14
_MOST_ON_A_LOOP = 10


def way_round(grid: SolvedGrid, lines: list[int]) -> list[int]:
    """Give the buses of the shortest AC path round a constraint, from its receiving end.

    A line's twin between the same two buses is no way round it, and nor is another of its lines.
    """
    every = grid.flows.lines
    closed = {frozenset((every[line].start, every[line].end)) for line in lines}
    for line in _heaviest_first(grid, [each for each in lines if every[each].is_ac]):
        sender, receiver = _ends(grid, line)
        paths = {receiver: [receiver]}
        reached = [receiver]
        for bus in reached:
            for other, far in grid.forest.neighbours[bus]:
                if far not in paths and every[other].is_ac and {bus, far} not in closed:
                    paths[far] = [*paths[bus], far]
                    reached.append(far)
            if sender in paths:
                return paths[sender]
    return []


def sketch(grid: SolvedGrid, name: str, lines: list[int], node: str) -> Sketch:
    whole_loop = way_round(grid, lines)
    half = _MOST_ON_A_LOOP // 2
    is_long = len(whole_loop) > _MOST_ON_A_LOOP
    loop = whole_loop[:half] + whole_loop[-half:] if is_long else whole_loop
    ends = [bus for line in _heaviest_first(grid, lines) for bus in _ends(grid, line)]
    beside = [far for bus in ends for _, far in grid.forest.neighbours[bus]]
    buses = list(dict.fromkeys(loop + ends + beside))[:MOST_POINTS]
    names = _names(grid, buses, node)

    drawn = [
        _line(grid, number, names, is_binding=number in lines)
        for number, line in enumerate(grid.flows.lines)
        if line.start in names and line.end in names
    ]
    if is_long:
        drawn.append(_shortcut(grid, whole_loop[half - 1 : 1 - half], names))
    prices = to_cents(grid.bus_prices[buses])
    points = [
        SketchPoint(name=names[bus], price=price, is_asked=bus in grid.nodes[node])
        for bus, price in zip(buses, prices, strict=True)
    ]
    return Sketch(constraint=name, points=points, lines=drawn, loop=[names[bus] for bus in loop])


def _heaviest_first(grid: SolvedGrid, lines: list[int]) -> list[int]:
    return sorted(lines, key=lambda line: -abs(grid.flow_mw[line]))


def _ends(grid: SolvedGrid, line: int) -> tuple[int, int]:
    """Give the bus that sends, and then the one that receives."""
    its = grid.flows.lines[line]
    return (its.end, its.start) if grid.flow_mw[line] < 0 else (its.start, its.end)


def _names(grid: SolvedGrid, buses: list[int], node: str) -> dict[int, str]:
    labels = {bus: node if bus in grid.nodes[node] else grid.places.label(bus) for bus in buses}
    uses = Counter(labels.values())
    return {
        bus: label if uses[label] == 1 else f"{label} ({grid.buses[bus]})"
        for bus, label in labels.items()
    }


def _line(grid: SolvedGrid, number: int, names: dict[int, str], *, is_binding: bool) -> SketchLine:
    sender, receiver = _ends(grid, number)
    return SketchLine(
        name=grid.flows.lines[number].name,
        start=names[sender],
        end=names[receiver],
        flow_mw=round(abs(float(grid.flow_mw[number])), 3),
        limit_mw=grid.limit_mw(number),
        is_binding=is_binding,
    )


def _shortcut(grid: SolvedGrid, path: list[int], names: dict[int, str]) -> SketchLine:
    """Draw the middle of a long loop as one line, with the flow of its first stretch."""
    stretches = list(pairwise(path))
    first = [line for line, far in grid.forest.neighbours[path[0]] if far == path[1]]
    mw = sum(
        abs(float(grid.flow_mw[line])) * (1 if _ends(grid, line) == stretches[0] else -1)
        for line in first
    )
    start, end = (path[0], path[-1]) if mw >= 0 else (path[-1], path[0])
    return SketchLine(
        name=f"{len(stretches)} lines in a row",
        start=names[start],
        end=names[end],
        flow_mw=round(abs(mw), 3),
        limit_mw=None,
        is_binding=False,
    )
