"""Either-or choices in a linear programme, and an exact search for the cheapest way to make them.

Each option only narrows the bounds of some columns. So the search needs no binary variables, and
every step of it is a short re-solve of one programme.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from rules.grid.linear import NEGLIGIBLE_MW, Bounds, Draft, Floats, Terms, sums
from rules.grid.solver import Basis, NotSolved, Optimum, Solver

# A limit on time would make the answer depend on the machine.
MOST_SOLVES = 1000
# With more choices open than this, the search first tries the likeliest option of each at once.
MANY_OPEN = 12
NEGLIGIBLE_COST = 1e-6
# A binary can close only a column that has an end.
GREATEST_MW = 1e4


class Hold(NamedTuple):
    column: int
    lower: float = -inf
    upper: float = inf


class Option(NamedTuple):
    name: str
    holds: Sequence[Hold]
    guide: Hold | None = None
    """A hold that follows from the others, and best tells how near a solution is to them.

    All the options of a choice have one, or none has.
    """


class Choice(NamedTuple):
    name: str
    options: Sequence[Option]
    stage: int = 0
    """The search settles earlier stages first."""


def held_at_zero(*columns: int) -> list[Hold]:
    return [Hold(column, 0.0, 0.0) for column in columns]


@dataclass(frozen=True)
class Found:
    optimum: Optimum
    bounds: Bounds
    """The bounds that the search had narrowed to. The optimum meets every choice within them."""
    basis: Basis
    gap: float
    """How much cheaper other options might be. It is zero unless the search was cut short."""
    forced: frozenset[int]
    """The stages in which the search had to force a choice."""


class _Node(NamedTuple):
    holds: tuple[Hold, ...]
    forced: frozenset[int]
    least_cost: float
    start: Basis | None


class Choices:
    def __init__(self, choices: Sequence[Choice]) -> None:
        self.all = choices
        options = [option for choice in choices for option in choice.options]
        holds = np.array([hold for option in options for hold in option.holds]).reshape(-1, 3)
        self._hold_column, self._hold_lower, self._hold_upper = holds.T
        self._hold_column = self._hold_column.astype(np.intp)
        self._hold_option = np.arange(len(options)).repeat([len(each.holds) for each in options])
        self._first_option = np.cumsum([0, *(len(choice.options) for choice in choices)])

    def search(self, solver: Solver, bounds: Bounds) -> Found:
        """Search depth first, from the programme that the solver holds with these bounds."""
        best: Found | None = None
        waiting = [_Node((), frozenset(), -inf, None)]
        solves, latest = 0, None
        while waiting and (best is None or solves < MOST_SOLVES):
            node = waiting.pop()
            cutoff = best.optimum.cost - NEGLIGIBLE_COST if best else inf
            narrowed = _narrowed(bounds, node.holds)
            if node.least_cost >= cutoff or (narrowed.lower > narrowed.upper).any():
                continue
            solver.narrow(narrowed, None if node.start is latest else node.start)
            solves, latest = solves + 1, None
            if (optimum := solver.solve_below(cutoff)) is None:
                continue
            latest = solver.basis()
            if stage_and_branches := self._branches(optimum.values, is_first=best is None):
                stage, branches = stage_and_branches
                waiting += [
                    _Node((*node.holds, *holds), node.forced | {stage}, optimum.cost, latest)
                    for holds in reversed(branches)
                ]
            else:
                best = Found(optimum, narrowed, latest, 0.0, node.forced)
        if best is None:
            raise NotSolved("no dispatch meets the limits that have no penalty")
        solver.narrow(best.bounds, None if best.basis is latest else best.basis)
        gap = max([0.0, *(best.optimum.cost - node.least_cost for node in waiting)])
        return Found(best.optimum, best.bounds, best.basis, gap, best.forced)

    def made(self, values: Floats) -> list[Option]:
        """The option of each choice that a solution meets."""
        misses = self._misses(values)
        return [
            choice.options[int(misses[first : first + len(choice.options)].argmin())]
            for choice, first in zip(self.all, self._first_option, strict=False)
        ]

    def fixed(self, bounds: Bounds, values: Floats) -> Bounds:
        """The bounds that hold every choice to the option that a solution meets."""
        return _narrowed(bounds, [hold for option in self.made(values) for hold in option.holds])

    def with_binaries(self, draft: Draft) -> Draft:
        """The same programme for an integer solver, with a binary for each option."""
        draft, bounds = draft.copy(), draft.bounds()
        for choice in self.all:
            draft.about("choice", choice.name)
            binaries = [draft.binary() for _ in choice.options]
            draft.row(dict.fromkeys(binaries, 1.0), 1.0, 1.0)
            raised: dict[int, Terms] = defaultdict(dict)
            lowered: dict[int, Terms] = defaultdict(dict)
            for binary, option in zip(binaries, choice.options, strict=True):
                for column, lower, upper in option.holds:
                    if lower > bounds.lower[column]:
                        raised[column][binary] = bounds.lower[column] - lower
                    if upper < bounds.upper[column]:
                        lowered[column][binary] = min(bounds.upper[column], GREATEST_MW) - upper
            for column, terms in raised.items():
                draft.row({column: 1.0, **terms}, lower=bounds.lower[column])
            for column, terms in lowered.items():
                draft.row({column: 1.0, **terms}, upper=min(bounds.upper[column], GREATEST_MW))
        return draft

    def _misses(self, values: Floats) -> Floats:
        """The MW by which a solution misses each option."""
        mw = values[self._hold_column]
        missed = np.maximum(0.0, np.maximum(self._hold_lower - mw, mw - self._hold_upper))
        return sums(self._hold_option, missed, self._first_option[-1])

    def _branches(
        self, values: Floats, *, is_first: bool
    ) -> tuple[int, list[Sequence[Hold]]] | None:
        """The stage and options of the next choice that a solution leaves open, likeliest first."""
        misses = self._misses(values)
        nearest = np.minimum.reduceat(misses, self._first_option[:-1]) if self.all else misses
        unmet = (nearest > NEGLIGIBLE_MW).nonzero()[0].tolist()
        if not unmet:
            return None
        stage = min(self.all[number].stage for number in unmet)
        ranked = [self._ranked(n, misses, values) for n in unmet if self.all[n].stage == stage]
        branches = max(ranked, key=itemgetter(0))[1]
        if is_first and len(ranked) > MANY_OPEN:
            branches.insert(0, [hold for _, options in ranked for hold in options[0]])
        return stage, branches

    def _ranked(
        self, number: int, misses: Floats, values: Floats
    ) -> tuple[float, list[Sequence[Hold]]]:
        """How urgent a choice is, and its options' holds with the nearest first.

        The most urgent choice is the one that the solution misses by most. Among choices with
        guides, it is the one whose furthest option is nearest.
        """
        options = self.all[number].options
        guides = [_miss(option.guide, values) for option in options if option.guide]
        distances = guides or misses[self._first_option[number] :][: len(options)].tolist()
        order = sorted(range(len(options)), key=distances.__getitem__)
        urgency = -max(guides) if guides else min(distances)
        return urgency, [options[place].holds for place in order]


def _miss(hold: Hold, values: Floats) -> float:
    return float(max(0.0, hold.lower - values[hold.column], values[hold.column] - hold.upper))


def _narrowed(bounds: Bounds, holds: Sequence[Hold]) -> Bounds:
    narrowed = bounds.copy()
    if holds:
        columns, lower, upper = np.array(holds).T
        np.maximum.at(narrowed.lower, columns.astype(np.intp), lower)
        np.minimum.at(narrowed.upper, columns.astype(np.intp), upper)
    return narrowed
