"""A starting point for a large grid's periods that is the same whichever of them are priced.

Starting each period where the last one ended would be as quick, but then a tie could fall one way
in the whole day and the other way for an auditor who recomputes one period.
"""

from collections.abc import Hashable
from contextlib import suppress
from functools import cached_property

from highspy import HighsBasisStatus

from rules.grid.solver import LEAN, Basis, NotSolved, Solver
from rules.nz_electricity.case.demand import demand_by_period
from rules.nz_electricity.case.tables import Case
from rules.nz_electricity.pricing.period import PeriodInput, solve_period
from rules.nz_electricity.pricing.programme import Programme

# Midday, whose demand lies between the night's and the peak's.
REFERENCE_PERIOD = 24

Statuses = dict[Hashable, HighsBasisStatus]


class WarmStart:
    """The basis at which the reference period ends."""

    def __init__(self, case: Case, reference: Programme) -> None:
        self._reference = reference
        only = range(REFERENCE_PERIOD, REFERENCE_PERIOD + 1)
        demand = demand_by_period(case, only)[REFERENCE_PERIOD].mw
        solver = Solver()
        with suppress(NotSolved):
            solve_period(solver, PeriodInput(reference, demand, {}, with_dispatch=False), LEAN)
        self._basis = solver.basis()

    def basis_for(self, programme: Programme) -> Basis | None:
        if not self._basis.valid:
            return None
        return self._basis if programme is self._reference else self._carried_to(programme)

    @cached_property
    def _statuses(self) -> tuple[Statuses, Statuses]:
        columns, rows = self._reference.draft.labels()
        return (
            dict(zip(columns, self._basis.col_status, strict=True)),
            dict(zip(rows, self._basis.row_status, strict=True)),
        )

    def _carried_to(self, programme: Programme) -> Basis:
        """What the two programmes share keeps its status, and HiGHS makes a basis of that."""
        of_column, of_row = self._statuses
        columns, rows = programme.draft.labels()
        unused, slack = HighsBasisStatus.kLower, HighsBasisStatus.kBasic
        basis = Basis()
        basis.col_status = [of_column.get(label, unused) for label in columns]
        basis.row_status = [of_row.get(label, slack) for label in rows]
        basis.alien = True
        return basis
