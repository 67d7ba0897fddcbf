"""HiGHS, kept from remembering one period in the next."""

from dataclasses import dataclass

import highspy
import numpy as np

from rules.nz_electricity.pricing.linear import Bounds, Floats, Matrix

Options = dict[str, bool | int | float | str]

LINEAR_OPTIONS: Options = {
    "presolve": "off",
    "simplex_dual_edge_weight_strategy": 1,
}
# Plain branching proves these small searches several times sooner than the heuristics help.
INTEGER_OPTIONS: Options = {
    "mip_rel_gap": 0.0,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


class NotSolved(RuntimeError):
    """HiGHS stopped short of an optimum, so there is no price."""


@dataclass(frozen=True)
class Optimum:
    """Values and duals of every variable: the columns, then the rows."""

    values: Floats
    duals: Floats
    cost: float


class Solver:
    def __init__(self, options: Options = LINEAR_OPTIONS) -> None:
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in {"output_flag": False, **options}.items():
            self._highs.setOptionValue(name, value)

    def load(self, matrix: Matrix, bounds: Bounds) -> None:
        """Start afresh: nothing solved before has any bearing on what follows."""
        count = len(matrix.cost)
        self._columns = np.arange(count, dtype=np.int32)
        self._rows = np.arange(len(matrix.starts) - 1, dtype=np.int32)
        status = self._highs.passModel(
            count, len(self._rows), len(matrix.columns),
            int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0,
            matrix.cost,
            bounds.lower[:count], bounds.upper[:count], bounds.lower[count:], bounds.upper[count:],
            matrix.starts, matrix.columns, matrix.coefficients, matrix.is_integer,
        )  # fmt: skip
        if status == highspy.HighsStatus.kError:
            raise NotSolved("HiGHS refused the programme")

    def set_bounds(self, bounds: Bounds) -> None:
        count, lower, upper = len(self._columns), bounds.lower, bounds.upper
        self._highs.changeColsBounds(count, self._columns, lower[:count], upper[:count])
        self._highs.changeRowsBounds(len(self._rows), self._rows, lower[count:], upper[count:])

    def set_cost(self, cost: Floats) -> None:
        self._highs.changeColsCost(len(cost), self._columns, cost)

    def solve(self) -> Optimum:
        self._highs.run()
        status = self._highs.getModelStatus()
        if status != highspy.HighsModelStatus.kOptimal:
            raise NotSolved(f"HiGHS found no optimum: {self._highs.modelStatusToString(status)}")
        solution = self._highs.getSolution()
        return Optimum(
            np.array(solution.col_value + solution.row_value),
            np.array(solution.col_dual + solution.row_dual),
            self._highs.getObjectiveValue(),
        )
