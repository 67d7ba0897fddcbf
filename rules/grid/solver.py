"""HiGHS, kept from remembering one period in the next."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from math import inf

import highspy
import numpy as np

from rules.grid.linear import Block, Bounds, Flags, Floats, Indices, Ints, Matrix

Basis = highspy.HighsBasis
Options = Mapping[str, bool | int | float | str]


@dataclass(frozen=True)
class Method:
    options: Options
    """These are passed to HiGHS."""
    has_penalties: bool = True
    """Without its penalty columns a programme is far smaller. If it needs one, it is not solved."""


# The coefficients are near 1 already. Scaling them makes a warm start ten times as long.
_UNSCALED: Options = {
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
}
LEAN = Method(_UNSCALED, has_penalties=False)
PLAIN = Method(_UNSCALED)
SCALED = Method({"presolve": "on"})
# Plain branching proves these small searches several times sooner than the heuristics help.
INTEGER = Method(
    {
        "mip_rel_gap": 0.0,
        # A limit on time would make the answer depend on the machine.
        "mip_max_nodes": 200,
        "mip_heuristic_effort": 0.0,
        "mip_heuristic_run_feasibility_jump": False,
        "mip_heuristic_run_rens": False,
        "mip_heuristic_run_rins": False,
        "mip_heuristic_run_root_reduced_cost": False,
        "mip_allow_restart": False,
        "mip_pscost_minreliable": 0,
    }
)


_NOTHING_BELOW = (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kObjectiveBound)


class NotSolved(RuntimeError):
    """HiGHS stopped short of an optimum, so there is no price."""


class Optimum:
    """Values and duals of every variable: the columns, then the rows."""

    def __init__(self, highs: highspy.Highs, matrix: Matrix, block: Block) -> None:
        self.cost: float = highs.getObjectiveValue()
        self._solution = highs.getSolution()
        self._matrix = matrix
        self._block = block

    @cached_property
    def values(self) -> Floats:
        columns = np.zeros(len(self._matrix.cost))
        columns[self._block.columns] = self._solution.col_value
        return np.concatenate((columns, self._solution.row_value))

    @cached_property
    def duals(self) -> Floats:
        row_duals = np.array(self._solution.row_dual)
        return np.concatenate((self._matrix.reduced_costs(row_duals), row_duals))


class Solver:
    def __init__(self) -> None:
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._method = Method({})

    def load(
        self,
        matrix: Matrix,
        bounds: Bounds,
        method: Method,
        start: Basis | None = None,
        only: Flags | None = None,
    ) -> None:
        """Start afresh: nothing solved before has any bearing on what follows.

        With `only`, the columns that it does not mark are left out.
        """
        if method is not self._method:
            self._method = method
            self._highs.resetOptions()
            for name, value in {"output_flag": False, "parallel": "off", **method.options}.items():
                self._highs.setOptionValue(name, value)
        self._matrix, self._bounds = matrix, bounds
        if only is not None:
            self._block = matrix.block(only)
        else:
            self._block = matrix.whole if method.has_penalties else matrix.without_penalties
        block = self._block
        columns, rows = block.columns, slice(len(matrix.cost), None)
        status = self._highs.passModel(
            len(columns), matrix.row_count, len(block.rows),
            int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0,
            matrix.cost[columns],
            bounds.lower[columns], bounds.upper[columns], bounds.lower[rows], bounds.upper[rows],
            block.starts, block.rows, block.coefficients, matrix.is_integer[columns],
        )  # fmt: skip
        if status == highspy.HighsStatus.kError:
            raise NotSolved("HiGHS refused the programme")
        if start is not None:
            self._highs.setBasis(start)

    def set_bounds(self, bounds: Bounds) -> None:
        self._bounds = bounds
        columns, rows = self._block.columns, slice(len(self._matrix.cost), None)
        self._highs.changeColsBounds(
            *_all_of(len(columns)), bounds.lower[columns], bounds.upper[columns]
        )
        self._highs.changeRowsBounds(  # type: ignore[attr-defined]
            *_all_of(self._matrix.row_count), bounds.lower[rows], bounds.upper[rows]
        )

    def narrow(self, bounds: Bounds, start: Basis | None = None) -> None:
        """Change the bounds of a few columns, and go back to an earlier basis if one is given."""
        before, self._bounds = self._bounds, bounds
        differs = (bounds.lower != before.lower) | (bounds.upper != before.upper)
        places = differs[self._block.columns].nonzero()[0].astype(np.int32)
        columns = self._block.columns[places]
        self._highs.changeColsBounds(
            len(places), places, bounds.lower[columns], bounds.upper[columns]
        )
        if start is not None:
            self._highs.setBasis(start)

    def set_cost(self, cost: Floats) -> None:
        columns = self._block.columns
        self._highs.changeColsCost(*_all_of(len(columns)), cost[columns])

    def suggest(self, binaries: Mapping[int, bool]) -> None:
        """Give an integer search a solution to improve on."""
        columns, values = (
            np.array(list(binaries), np.int32),
            np.array(list(binaries.values()), float),
        )
        self._highs.setSolution(len(columns), columns, values)

    def solve(self) -> Optimum:
        self._highs.run()
        status = self._highs.getModelStatus()
        if status != highspy.HighsModelStatus.kOptimal and not self._is_best_found(status):
            raise NotSolved(f"HiGHS found no optimum: {self._highs.modelStatusToString(status)}")
        optimum = Optimum(self._highs, self._matrix, self._block)
        if not self._method.has_penalties and (optimum.duals[self._matrix.penalties] <= 0).any():
            raise NotSolved("a penalty would be as cheap")
        return optimum

    def solve_below(self, cutoff: float) -> Optimum | None:
        """The optimum, or None as soon as it is proved that no solution costs less than this."""
        self._highs.setOptionValue("objective_bound", cutoff)
        try:
            optimum = self.solve()
        except NotSolved:
            if self._highs.getModelStatus() in _NOTHING_BELOW:
                return None
            raise
        finally:
            self._highs.setOptionValue("objective_bound", inf)
        return optimum if optimum.cost < cutoff else None

    def _is_best_found(self, status: highspy.HighsModelStatus) -> bool:
        is_cut_short = status == highspy.HighsModelStatus.kSolutionLimit
        return is_cut_short and self._highs.getSolution().value_valid

    def basis(self) -> Basis:
        """Where the last solve ended, whether or not at an optimum."""
        return self._highs.getBasis()

    def basic(self) -> Flags:
        """Which variables are in the basis."""
        is_basic = np.zeros(len(self._matrix.cost) + self._matrix.row_count, bool)
        is_basic[self._basic_variables()] = True
        return is_basic

    def dual_direction(self, weights: Floats) -> Floats | None:
        """How far every dual moves when each basic variable's dual moves by its weight.

        Gives None if HiGHS holds no inverse of the basis.
        """
        basic = weights[self._basic_variables()]
        status, rows = self._highs.getBasisTransposeSolve(basic)  # type: ignore[attr-defined]
        if status != highspy.HighsStatus.kOk:
            return None
        return np.concatenate((self._matrix.reduced_costs(rows) - self._matrix.cost, rows))

    def _basic_variables(self) -> Ints:
        """Give the basis in HiGHS's own order, in which row n is numbered −1 − n."""
        _, numbers = self._highs.getBasicVariables()  # type: ignore[attr-defined]
        variables: Ints = len(self._matrix.cost) - 1 - numbers.astype(np.intp)
        variables[numbers >= 0] = self._block.columns[numbers[numbers >= 0]]
        return variables


def basis_of(is_basic: Flags, at_upper: Flags, is_loaded: Flags) -> Basis:
    """A basis for the loaded columns and all the rows. HiGHS mends one that is unsound."""
    kinds = highspy.HighsBasisStatus
    statuses = np.array([kinds.kLower, kinds.kUpper, kinds.kBasic], object)
    chosen = statuses[np.where(is_basic, 2, at_upper)]
    basis = Basis()
    basis.col_status = chosen[: len(is_loaded)][is_loaded].tolist()
    basis.row_status = chosen[len(is_loaded) :].tolist()
    basis.alien = True
    return basis


def _all_of(count: int) -> tuple[int, Indices]:
    return count, np.arange(count, dtype=np.int32)
