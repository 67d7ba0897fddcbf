"""Choosing prices where an optimum allows more than one set of duals.

Every question here is put to the programme as it looks a minute step from its optimum: bounds
that are met become zero and the rest vanish. Its duals are exactly the optimal duals, and giving
a row or bound a little free room there selects the duals that value that room least.
"""

from functools import lru_cache

import numpy as np

from rules.grid.linear import NEGLIGIBLE_MW, Bounds, Flags, Floats
from rules.grid.solver import Optimum, Solver

_GOLDEN_RATIO = (1 + 5**0.5) / 2
_NO_MOVE = 1e-10


class Neighbourhood:
    """The programme that the solver holds, a minute step from its optimum."""

    def __init__(self, solver: Solver, bounds: Bounds, optimum: Optimum, row_count: int) -> None:
        self._solver = solver
        self.optimum = optimum
        self.at_lower = optimum.values - bounds.lower < NEGLIGIBLE_MW
        self.at_upper = bounds.upper - optimum.values < NEGLIGIBLE_MW
        self.is_inside: Flags = ~(self.at_lower | self.at_upper)
        """Which variables lie strictly between their bounds."""
        self.has_one_answer = np.count_nonzero(self.is_inside) == row_count

    def has_free_dual(self) -> Flags:
        """Say which variables' duals may differ among the optimal duals. Ask before any `solve`.

        Only a basic variable that lies on a bound lets them move, along its row of the basis's
        inverse. One weighted sum of those rows shows them all. The weights are made from the
        sines of whole numbers, of which no rational combination is zero, so no rows cancel.
        """
        weights = np.where(self.is_inside, 0.0, _sines(len(self.is_inside)))
        moves = self._solver.dual_direction(weights)
        return np.ones(len(weights), bool) if moves is None else np.abs(moves) > _NO_MOVE

    def step(self) -> Bounds:
        """The bounds on a step from the optimum, for the caller to give room in."""
        return Bounds(np.where(self.at_lower, 0, -np.inf), np.where(self.at_upper, 0, np.inf))

    def solve(self, step: Bounds) -> Optimum:
        self._solver.set_bounds(step)
        return self._solver.solve()


@lru_cache(maxsize=8)
def _sines(count: int) -> Floats:
    return 2 + np.sin(np.arange(count, dtype=np.float64))


def uneven(count: int) -> Floats:
    """Weights between 1 and 1.1, all different, which leave no tie between two prices."""
    return 1 + np.arange(count, dtype=np.float64) * _GOLDEN_RATIO % 1 / 10
