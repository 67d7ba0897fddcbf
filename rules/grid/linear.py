"""A linear programme, written a row at a time and then held as arrays."""

from array import array
from bisect import bisect
from collections.abc import Hashable, Iterable
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from math import inf
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Indices = NDArray[np.int32]
Flags = NDArray[np.bool_]

Terms = dict[int, float]
"""A linear expression: coefficients by column."""

NEGLIGIBLE_MW = 1e-6
"""Ten times the solver's tolerance. Quantities closer than this are equal."""
NEGLIGIBLE_PRICE = 1e-5


def total(columns: Iterable[int]) -> Terms:
    return dict.fromkeys(columns, 1.0)


def add(terms: Terms, more: Terms, factor: float = 1.0) -> None:
    for column, coefficient in more.items():
        terms[column] = terms.get(column, 0.0) + factor * coefficient


def sums(groups: Ints, values: Floats, count: int) -> Floats:
    """The total of the values in each of `count` numbered groups."""
    return np.bincount(groups, values, count).astype(np.float64, copy=False)


def runs(firsts: Ints, counts: Ints) -> Ints:
    """Runs of consecutive numbers, joined end to end.

    >>> runs(np.array([7, 2]), np.array([2, 3])).tolist()
    [7, 8, 2, 3, 4]
    """
    numbers: Ints = np.arange(counts.sum()) + (firsts - (counts.cumsum() - counts)).repeat(counts)
    return numbers


def to_watts(mw: float) -> float:
    return round(float(mw), 6) + 0.0  # Adding zero clears a negative zero.


@dataclass(frozen=True)
class Bounds:
    """The bounds of every variable: the columns, then the rows."""

    lower: Floats
    upper: Floats

    def copy(self) -> "Bounds":
        return Bounds(self.lower.copy(), self.upper.copy())


@dataclass(frozen=True)
class Block:
    """Some of a matrix's columns, compressed as HiGHS takes them."""

    columns: Ints
    starts: Indices
    rows: Indices
    coefficients: Floats


@dataclass(frozen=True)
class Matrix:
    cost: Floats
    is_integer: Indices
    penalties: Ints
    """The penalty columns."""
    row_count: int
    rows: Ints
    """This, `columns` and `coefficients` hold the entries, in order of column."""
    columns: Ints
    coefficients: Floats

    @cached_property
    def whole(self) -> Block:
        return self.block(np.ones(len(self.cost), bool))

    @cached_property
    def without_penalties(self) -> Block:
        is_kept = np.ones(len(self.cost), bool)
        is_kept[self.penalties] = False
        return self.block(is_kept)

    def block(self, is_kept: Flags) -> Block:
        kept, entries = is_kept.nonzero()[0], is_kept[self.columns]
        starts = self.columns[entries].searchsorted(kept).astype(np.int32)
        return Block(kept, starts, self.rows[entries].astype(np.int32), self.coefficients[entries])

    def reduced_costs(self, row_duals: Floats) -> Floats:
        worth = self.coefficients * row_duals[self.rows]
        return self.cost - sums(self.columns, worth, len(self.cost))


Topic = tuple[str, ...]
"""What some columns and rows are for, such as ("branch", "BEN_HAY1.1")."""


class Draft:
    """A programme being written, a column or row at a time or in blocks."""

    def __init__(self) -> None:
        self.cost = array("d")
        self.violations: dict[int, str] = {}
        """What each penalty column means, in words."""
        self._topics: list[tuple[Topic, int, int]] = []
        self._integers: list[int] = []
        self._lower, self._upper = array("d"), array("d")
        self._row_lower, self._row_upper = array("d"), array("d")
        self._lengths: list[int] = []
        self._columns: list[int] = []
        self._coefficients: list[float] = []
        self._blocks: list[tuple[Ints, Ints, Floats]] = []

    def copy(self) -> "Draft":
        twin = Draft()
        vars(twin).update({name: copy(value) for name, value in vars(self).items()})
        return twin

    def about(self, *topic: str) -> None:
        """Name what the next columns and rows are for."""
        self._topics.append((topic, len(self.cost), len(self._lengths)))

    def about_each(
        self,
        kind: str,
        names: Iterable[str],
        columns: Iterable[int] = repeat(0),
        rows: Iterable[int] = repeat(0),
    ) -> None:
        """Name the parts of the next block, each by how far into it its columns and rows begin."""
        first_column, first_row = len(self.cost), len(self._lengths)
        self._topics += [
            ((kind, name), first_column + column, first_row + row)
            for name, column, row in zip(names, columns, rows, strict=False)
        ]

    def topic(self, variable: int) -> Topic:
        """What a variable is for. The columns are numbered first, and then the rows."""
        place, number = (
            (1, variable) if variable < len(self.cost) else (2, variable - len(self.cost))
        )
        return self._topics[bisect(self._topics, number, key=itemgetter(place)) - 1][0]

    def labels(self) -> tuple[list[Hashable], list[Hashable]]:
        """The topic and place within it of each column that is no penalty, and of each row."""
        topics, first_columns, first_rows = zip(*self._topics, strict=True)

        def labelled(numbers: Ints, firsts: tuple[int, ...]) -> list[Hashable]:
            topic = np.searchsorted(firsts, numbers, "right") - 1
            places = numbers - np.take(firsts, topic)
            return list(zip(map(topics.__getitem__, topic.tolist()), places.tolist(), strict=True))

        ordinary = np.delete(np.arange(len(self.cost)), list(self.violations))
        rows = np.arange(len(self._lengths))
        return labelled(ordinary, first_columns), labelled(rows, first_rows)

    def column(self, cost: float = 0.0, lower: float = 0.0, upper: float = inf) -> int:
        self.cost.append(cost)
        self._lower.append(lower)
        self._upper.append(upper)
        return len(self.cost) - 1

    def penalty(self, cost: float, violation: str) -> int:
        column = self.column(cost)
        self.violations[column] = violation
        return column

    def binary(self) -> int:
        self._integers.append(self.column(upper=1.0))
        return self._integers[-1]

    def row(self, terms: Terms, lower: float = -inf, upper: float = inf) -> int:
        self._columns.extend(terms)
        self._coefficients.extend(terms.values())
        self._lengths.append(len(terms))
        self._row_lower.append(lower)
        self._row_upper.append(upper)
        return len(self._row_lower) - 1

    def penalties(self, cost: float, violations: list[str]) -> Ints:
        count = len(violations)
        first = self.columns(np.full(count, cost), np.zeros(count), np.full(count, inf))
        self.violations.update(enumerate(violations, first))
        return np.arange(first, first + count)

    def upper(self, column: int) -> float:
        return self._upper[column]

    def set_upper(self, column: int, upper: float) -> None:
        self._upper[column] = upper

    def columns(self, cost: Floats, lower: Floats, upper: Floats) -> int:
        """Add a block of columns, and give the number of the first."""
        first = len(self.cost)
        for held, more in ((self.cost, cost), (self._lower, lower), (self._upper, upper)):
            held.frombytes(more.tobytes())
        return first

    def rows(self, lower: Floats, upper: Floats) -> int:
        """Add a block of empty rows for `entries` to fill, and give the number of the first."""
        first = len(self._lengths)
        self._lengths += [0] * len(lower)
        self._row_lower.frombytes(lower.tobytes())
        self._row_upper.frombytes(upper.tobytes())
        return first

    def entries(self, rows: Ints, columns: Ints, coefficients: Floats) -> None:
        """Add coefficients to the matrix, in places that have none yet."""
        self._blocks.append((rows, columns, coefficients))

    def bounds(self) -> Bounds:
        return Bounds(
            np.array(self._lower + self._row_lower), np.array(self._upper + self._row_upper)
        )

    def set_bounds(self, bounds: Bounds) -> None:
        count = len(self.cost)
        lower, upper = array("d", bounds.lower.tobytes()), array("d", bounds.upper.tobytes())
        self._lower, self._row_lower = lower[:count], lower[count:]
        self._upper, self._row_upper = upper[:count], upper[count:]

    def matrix(self) -> Matrix:
        is_integer = np.zeros(len(self.cost), np.int32)
        is_integer[self._integers] = 1
        row_count = len(self._lengths)
        singly = (
            np.arange(row_count).repeat(self._lengths),
            np.array(self._columns, np.intp),
            np.array(self._coefficients),
        )
        rows, columns, coefficients = map(np.concatenate, zip(singly, *self._blocks, strict=True))
        order = (columns * row_count + rows).argsort(kind="stable")
        return Matrix(
            cost=np.array(self.cost),
            is_integer=is_integer,
            penalties=np.array(list(self.violations), np.intp),
            row_count=row_count,
            rows=rows[order],
            columns=columns[order],
            coefficients=coefficients[order],
        )

    def broken(self, values: Floats) -> list[str]:
        """Each penalty that is in use, in words."""
        columns = np.array(list(self.violations), np.intp)
        broken = []
        for column in columns[values[columns] > NEGLIGIBLE_MW].tolist():
            mw = f"{values[column]:.6f}".rstrip("0").rstrip(".")
            broken.append(f"{self.violations[column]} ({mw} MW)")
        return sorted(broken)
