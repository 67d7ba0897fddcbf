"""The grid's part of a programme: flows, losses, branch limits and the loop law."""

from collections.abc import Mapping, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from rules.grid.linear import Draft, Flags, Floats, Ints, Terms, runs, sums
from rules.grid.losses import LossCurve
from rules.grid.topology import Forest

FORWARD, BACKWARD = 1, -1


class Line(NamedTuple):
    """A branch that can carry power. An HVDC line carries it forward only."""

    name: str
    start: int
    end: int
    is_ac: bool
    reactance: float
    resistance: float
    forward_mw: float
    backward_mw: float
    loss_segments: int
    may_overload: bool
    """Whether flow may pass the limit at a penalty."""


class Flows:
    """Writes each line's flow as a sum of pieces, which are the programme's first columns.

    A lossy line has a piece for each loss segment in each direction, and a lossless line has one
    piece for both. Overloads are pieces too. The receiving end bears a piece's loss.
    """

    def __init__(
        self,
        draft: Draft,
        bus_count: int,
        lines: Sequence[Line],
        curves: Mapping[int, LossCurve],
        overload_penalty: float,
        level_buses: Sequence[int] = (),
    ) -> None:
        """The `level_buses` all have the same voltage angle."""
        self.lines = lines
        self.bus_count = bus_count
        figures = np.array([line[1:] for line in lines], float).reshape(-1, len(Line._fields) - 1)
        start, end, is_ac, self.reactance, resistance, forward_mw, backward_mw, _, _ = figures.T
        self.starts, self.ends = start.astype(np.intp), end.astype(np.intp)
        self.is_ac: Flags = is_ac > 0
        self.forward_mw, self.backward_mw = forward_mw, backward_mw

        counts, (direction, width, coefficient) = _pieces(lines, curves)
        self.first_piece: list[int] = [0, *counts.cumsum().tolist()]
        self.piece_line = line = np.arange(len(lines)).repeat(counts)
        is_backward = direction == BACKWARD
        capacity = np.where(is_backward, backward_mw[line], forward_mw[line])
        self.piece_direction: Floats = np.where(is_backward, -1.0, 1.0)
        self.piece_loss: Floats = coefficient * resistance[line] * capacity
        self.piece_sender: Ints = np.where(is_backward, self.ends[line], self.starts[line])
        self.piece_receiver: Ints = np.where(is_backward, self.starts[line], self.ends[line])
        self.is_overload: Flags = width == inf

        draft.about_each("branch", [each.name for each in lines], columns=self.first_piece)
        draft.columns(
            cost=np.where(self.is_overload, overload_penalty, 0.0),
            lower=np.where(direction == 0, -backward_mw[line], 0.0),
            upper=np.multiply(width, capacity, out=width.copy(), where=~self.is_overload),
        )
        overloads = self.is_overload.nonzero()[0]
        words = [f"branch {each.name} is overloaded" for each in lines]
        named = map(words.__getitem__, line[overloads].tolist())
        draft.violations.update(zip(overloads.tolist(), named, strict=True))
        self._add_loop_law(draft, level_buses)

    def add_to_balances(self, draft: Draft, first_balance: int) -> None:
        """Put the flows into the buses' balances, which are consecutive rows."""
        pieces = np.arange(len(self.piece_line))
        draft.entries(first_balance + self.piece_sender, pieces, np.full(len(pieces), -1.0))
        draft.entries(first_balance + self.piece_receiver, pieces, 1.0 - self.piece_loss)

    def pieces(self, line: int) -> range:
        return range(self.first_piece[line], self.first_piece[line + 1])

    def terms(self, line: int) -> Terms:
        """The line's net flow from its start."""
        pieces = self.pieces(line)
        directions = self.piece_direction[pieces.start : pieces.stop].tolist()
        return dict(zip(pieces, directions, strict=True))

    def inflow(self, line: int, bus: int) -> Terms:
        """What the line brings to one of its ends after losses, less what it takes away."""
        return {
            piece: -1.0 if self.piece_sender[piece] == bus else 1.0 - self.piece_loss[piece]
            for piece in self.pieces(line)
        }

    def parts(self, line: int) -> tuple[list[int], list[int], list[int]]:
        """A line's forward and backward loss segments in filling order, and its overloads.

        A lossless line has no segments.
        """
        pieces, its = list(self.pieces(line)), self.lines[line]
        directions = 2 if its.is_ac else 1
        count = len(pieces) - directions * its.may_overload
        each_way = count // directions if self.piece_loss[pieces[0]] else 0
        return pieces[:each_way], pieces[each_way : each_way * directions], pieces[count:]

    def net_mw(self, values: Floats) -> Floats:
        """The flow on each line, from its start."""
        signed = values[: len(self.piece_line)] * self.piece_direction
        return sums(self.piece_line, signed, len(self.lines))

    def losses_mw(self, values: Floats) -> Floats:
        """The variable losses that each bus bears."""
        lost = values[: len(self.piece_line)] * self.piece_loss
        return sums(self.piece_receiver, lost, self.bus_count)

    def _add_loop_law(self, draft: Draft, level_buses: Sequence[int]) -> None:
        """Angle differences sum to zero round each loop.

        That allows exactly the flows that bus angles do, with a row for each loop in place of a
        row for each branch and a column for each bus.
        """
        ends = {n: (line.start, line.end) for n, line in enumerate(self.lines) if line.is_ac}
        # A link with no reactance and no flow holds two buses at one angle.
        ends |= {-n: (level_buses[0], bus) for n, bus in enumerate(level_buses) if n}
        forest = Forest(self.bus_count, ends)
        self.is_ac_root: Flags = np.equal(forest.root, np.arange(self.bus_count))
        """It marks one bus in each part of the grid that AC lines join."""
        loops = forest.loops()
        members = [
            (number, line, direction)
            for number, loop in enumerate(loops)
            for line, direction in loop.items()
            if line >= 0
        ]
        loop, line, direction = np.array(members, np.intp).reshape(-1, 3).T
        largest = np.zeros(len(loops))
        np.maximum.at(largest, loop, np.abs(self.reactance[line]))
        weight = direction * self.reactance[line] / largest[loop]

        draft.about("loops")
        first_row = draft.rows(np.zeros(len(loops)), np.zeros(len(loops)))
        self.loop_rows = first_row + np.arange(len(loops))
        firsts = np.array(self.first_piece)
        counts = firsts[line + 1] - firsts[line]
        pieces = runs(firsts[line], counts)
        weights = weight.repeat(counts) * self.piece_direction[pieces]
        draft.entries(first_row + loop.repeat(counts), pieces, weights)


def _pieces(lines: Sequence[Line], curves: Mapping[int, LossCurve]) -> tuple[Ints, Floats]:
    """How many pieces each line has, and the direction, width and loss coefficient of each."""
    kinds = [
        (
            line.loss_segments if line.resistance and line.forward_mw else 0,
            line.is_ac,
            line.may_overload,
        )
        for line in lines
    ]
    patterns: list[tuple[float, float, float]] = []
    places = {}
    for kind in dict.fromkeys(kinds):
        pattern = _pattern(curves[kind[0]], *kind[1:])
        places[kind] = len(patterns), len(pattern)
        patterns += pattern
    firsts, counts = np.array([places[kind] for kind in kinds], np.intp).reshape(-1, 2).T
    return counts, np.array(patterns, float).reshape(-1, 3).T[:, runs(firsts, counts)]


def _pattern(curve: LossCurve, is_ac: bool, may_overload: bool) -> list[tuple[float, float, float]]:
    """The pieces of one kind of line. A direction of 0 means either way."""
    directions = (FORWARD, BACKWARD) if is_ac else (FORWARD,)
    pattern: list[tuple[float, float, float]] = [(0 if is_ac else FORWARD, 1, 0)]
    if any(curve.coefficients):
        segments = list(zip(curve.widths, curve.coefficients, strict=True))
        pattern = [(direction, *segment) for direction in directions for segment in segments]
    if may_overload:
        # The last segment has no end: past the limit it goes on, at the penalty.
        pattern += [(direction, inf, curve.coefficients[-1]) for direction in directions]
    return pattern
