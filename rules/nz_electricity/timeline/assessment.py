"""Pricing and checking a day's data as it stood after some number of revisions."""

import hashlib
import json
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any

from pydantic import TypeAdapter

from rules.nz_electricity.case.demand import PeriodDemand, demand_by_period
from rules.nz_electricity.case.tables import EVERY_PERIOD, Case, Rows
from rules.nz_electricity.offers import energy_offers
from rules.nz_electricity.parameters import (
    METERING_POINTS,
    METERING_THRESHOLD,
    PENALTIES,
    PRICING_PLUGIN,
    TRIGGER_RATIO,
)
from rules.nz_electricity.pricing.contract import PeriodSolution, PricingRequest, PricingResult
from rules.nz_electricity.situations import Finding, MeteringTest, examine
from rules.nz_electricity.timeline.state import DayState
from rules.phrases import some_of
from workflow.calendars import TradingDay
from workflow.errors import PluginFailed
from workflow.rulebook import Step
from workflow.wording import listed

_SOLUTIONS = TypeAdapter(dict[str, PeriodSolution])


class Assessment:
    """The input with its first `revisions` revisions laid over it."""

    def __init__(self, day: TradingDay, state: DayState, step: Step, revisions: int) -> None:
        self._day = day
        self._state = state
        self._step = step
        self._revisions = state.revisions[:revisions]

    @cached_property
    def case(self) -> Case:
        case = self._input
        for revision in self._revisions:
            if revision.case:
                case = case.overlaid(_without_periods(self._read(revision.case), revision.lapsed))
        for repricing in self._state.repricings:
            if repricing.case:
                case = case.overlaid(self._read(repricing.case))
            case = _without_constraints(case, repricing.without, self._day.periods)
        return case

    @cached_property
    def _input(self) -> Case:
        return self._read(self._state.input) if self._state.input else Case({})

    def _read(self, digest: str) -> Case:
        return self._step.read(digest, Case.from_json)

    @cached_property
    def demand(self) -> dict[int, PeriodDemand]:
        demand = demand_by_period(self.case, self._day.periods)
        if self.case is self._input:
            return demand
        # A node that a revision adds in one period must not reach the periods that had no ground.
        tables = [self._input.tables.get(table, {}) for table in ("demand", "metering")]
        known = {key[0] for table in tables for rows in table.values() for key in rows}
        for period, own in demand.items():
            if added := {*own.missing} - known:
                mw = {node: each for node, each in own.mw.items() if node not in added}
                demand[period] = PeriodDemand(mw, own.estimated, sorted({*own.missing} - added))
        return demand

    @cached_property
    def estimates(self) -> str:
        """What is estimated, and at which grid points (rules 3.7.2 and 3.7.3)."""
        units = self.case.tables.get("units", {})
        points = {
            "half-hour metering": {node for own in self.demand.values() for node in own.estimated},
            "SCADA data": {
                self.case.rows("units", period)[key].get("node", key[0])
                for period, rows in units.items()
                for key, row in rows.items()
                if row.get("initial_mw_estimated") == "true"
            },
        }
        return listed(
            f"{what} is estimated at {some_of(sorted(nodes))}"
            for what, nodes in points.items()
            if nodes
        )

    def has_offers(self, period: int) -> bool:
        return bool(energy_offers(self.case, period))

    @cached_property
    def relaxations(self) -> dict[int, dict[str, Decimal]]:
        return {period: mw for each in self._revisions for period, mw in each.relaxations.items()}

    @cached_property
    def plugin(self) -> str:
        return self._step.parameter(PRICING_PLUGIN, self._day.date)

    def findings(self, periods: Iterable[int]) -> dict[int, Finding]:
        ratio = self._step.parameter(TRIGGER_RATIO, self._day.date)
        metering_test = MeteringTest(
            self._step.parameter(METERING_POINTS, self._day.date),
            self._step.parameter(METERING_THRESHOLD, self._day.date),
        )
        return {
            period: examine(
                self.case,
                period,
                self.demand[period],
                solution,
                ratio,
                has_scada_situation=self._has_scada_situation(period),
                is_relaxed=period in self.relaxations,
                metering_test=metering_test,
            )
            for period, solution in self._solutions(periods).items()
        }

    def _has_scada_situation(self, period: int) -> bool:
        if period not in self._state.scada:
            return False
        since_notice = self._revisions[self._state.scada[period] :]
        return not any(
            period in each.scada_resolved and period not in each.lapsed for each in since_notice
        )

    def _solutions(self, periods: Iterable[int]) -> PricingResult:
        """The plug-in is called only for periods whose own data it has not seen."""
        known: dict[str, PeriodSolution] = {}
        for digest in self._state.solutions:
            known.update(self._step.read(digest, _SOLUTIONS.validate_python))
        fingerprints = {period: self._fingerprint(period) for period in periods}
        if unsolved := [period for period, each in fingerprints.items() if each not in known]:
            solved = self._solve(unsolved)
            fresh = {fingerprints[period]: solved[period] for period in unsolved}
            self._state.solutions.append(self._step.keep(fresh))
            known.update(fresh)
        return {period: known[fingerprint] for period, fingerprint in fingerprints.items()}

    def _solve(self, periods: list[int]) -> PricingResult:
        request = PricingRequest(
            self.case,
            {period: self.demand[period].mw for period in periods},
            self._step.parameter(PENALTIES, self._day.date),
            self.relaxations,
        )
        solved: PricingResult = self._step.call(self.plugin, request)
        if left_out := [period for period in periods if period not in solved]:
            raise PluginFailed(self.plugin, f"it gave no prices for period {left_out[0]}")
        return solved

    def _fingerprint(self, period: int) -> str:
        own = [period, self.demand[period].mw, self.relaxations.get(period), self._rows(period)]
        return _digest([self._common_fingerprint, own])[:32]

    @cached_property
    def _common_fingerprint(self) -> str:
        penalties = self._step.parameter(PENALTIES, self._day.date).model_dump()
        version = self._step.plugin_version(self.plugin)
        return _digest([self.plugin, version, penalties, self._rows(EVERY_PERIOD)])

    def _rows(self, period: int) -> dict[str, Any]:
        return {
            table: [rows[key] for key in sorted(rows)]
            for table, by_period in self.case.tables.items()
            if table not in ("demand", "metering") and (rows := by_period.get(period))
        }


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()


def _without_periods(revision: Case, periods: Collection[int]) -> Case:
    return Case(
        {
            table: {period: rows for period, rows in by_period.items() if period not in periods}
            for table, by_period in revision.tables.items()
        }
    )


def _without_constraints(case: Case, names: Mapping[int, list[str]], periods: range) -> Case:
    if not names:
        return case
    tables = dict(case.tables)
    for table in ("constraints", "constraint_terms"):
        by_period: dict[int, Rows] = {}
        for period in periods:
            rows = case.rows(table, period).items()
            by_period[period] = {
                key: row for key, row in rows if key[0] not in names.get(period, [])
            }
        tables[table] = by_period
    return Case(tables)
