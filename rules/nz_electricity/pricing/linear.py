"""A linear programme, written a row at a time and then held as arrays."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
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


@dataclass(frozen=True)
class Bounds:
    """Of every variable: the columns, then the rows."""

    lower: Floats
    upper: Floats

    def copy(self) -> "Bounds":
        return Bounds(self.lower.copy(), self.upper.copy())


@dataclass(frozen=True)
class Matrix:
    """Costs, and coefficients in compressed rows."""

    cost: Floats
    starts: NDArray[np.int32]
    columns: NDArray[np.int32]
    coefficients: Floats
    is_integer: NDArray[np.int32]


class Draft:
    """A programme being written."""

    def __init__(self) -> None:
        self.cost: list[float] = []
        self.violations: dict[int, str] = {}
        """What each penalty column means, in words."""
        self._integers: list[int] = []
        self._lower: list[float] = []
        self._upper: list[float] = []
        self._row_lower: list[float] = []
        self._row_upper: list[float] = []
        self._starts = [0]
        self._columns: list[int] = []
        self._coefficients: list[float] = []

    def copy(self) -> "Draft":
        twin = Draft()
        vars(twin).update({name: copy(value) for name, value in vars(self).items()})
        return twin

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
        self._starts.append(len(self._columns))
        self._row_lower.append(lower)
        self._row_upper.append(upper)
        return len(self._row_lower) - 1

    def bounds(self) -> Bounds:
        return Bounds(
            np.array(self._lower + self._row_lower), np.array(self._upper + self._row_upper)
        )

    def set_bounds(self, bounds: Bounds) -> None:
        count, lower, upper = len(self.cost), bounds.lower.tolist(), bounds.upper.tolist()
        self._lower, self._row_lower = lower[:count], lower[count:]
        self._upper, self._row_upper = upper[:count], upper[count:]

    def matrix(self) -> Matrix:
        is_integer = np.zeros(len(self.cost), np.int32)
        is_integer[self._integers] = 1
        return Matrix(
            np.array(self.cost),
            np.array(self._starts, np.int32),
            np.array(self._columns, np.int32),
            np.array(self._coefficients),
            is_integer,
        )
