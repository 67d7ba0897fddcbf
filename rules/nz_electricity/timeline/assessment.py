"""Pricing and checking a day's data as it stood after some number of revisions."""

import json
from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property
from typing import Any

from pydantic import TypeAdapter

from rules.nz_electricity.case.demand import PeriodDemand, demand_by_period
from rules.nz_electricity.case.tables import EVERY_PERIOD, Case
from rules.nz_electricity.parameters import PENALTIES, PRICING_PLUGIN, TRIGGER_RATIO
from rules.nz_electricity.pricing.contract import PeriodSolution, PricingRequest, PricingResult
from rules.nz_electricity.situations import Finding, examine
from rules.nz_electricity.timeline.state import DayState
from workflow.calendars import TradingDay
from workflow.digests import digest_of
from workflow.errors import PluginFailed
from workflow.rulebook import Step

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
        digests = [self._state.input, *(revision.case for revision in self._revisions)]
        case, *revised = [self._step.read(digest, Case.from_json) for digest in digests if digest]
        for revision in revised:
            case = case.overlaid(revision)
        return case

    @cached_property
    def demand(self) -> dict[int, PeriodDemand]:
        return demand_by_period(self.case, self._day.periods)

    @cached_property
    def _relaxations(self) -> dict[int, dict[str, Decimal]]:
        return {period: mw for each in self._revisions for period, mw in each.relaxations.items()}

    @cached_property
    def _plugin(self) -> str:
        return self._step.parameter(PRICING_PLUGIN, self._day.date)

    def findings(self, periods: Iterable[int]) -> dict[int, Finding]:
        ratio = self._step.parameter(TRIGGER_RATIO, self._day.date)
        return {
            period: examine(
                self.case,
                period,
                self.demand[period],
                solution,
                ratio,
                has_scada_situation=self._has_scada_situation(period),
                is_relaxed=period in self._relaxations,
            )
            for period, solution in self._solutions(periods).items()
        }

    def _has_scada_situation(self, period: int) -> bool:
        if period not in self._state.scada:
            return False
        since_notice = self._revisions[self._state.scada[period] :]
        return not any(period in revision.scada_resolved for revision in since_notice)

    def _solutions(self, periods: Iterable[int]) -> PricingResult:
        """Calls the plug-in only for periods whose own data it has not seen."""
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
            self._relaxations,
        )
        solved: PricingResult = self._step.call(self._plugin, request)
        if left_out := [period for period in periods if period not in solved]:
            raise PluginFailed(self._plugin, f"it gave no prices for period {left_out[0]}")
        return solved

    def _fingerprint(self, period: int) -> str:
        own = [period, self.demand[period].mw, self._relaxations.get(period), self._rows(period)]
        return _digest([self._common_fingerprint, own])[:32]

    @cached_property
    def _common_fingerprint(self) -> str:
        penalties = self._step.parameter(PENALTIES, self._day.date).model_dump()
        version = self._step.plugin_version(self._plugin)
        return _digest([self._plugin, version, penalties, self._rows(EVERY_PERIOD)])

    def _rows(self, period: int) -> dict[str, Any]:
        return {
            table: [rows[key] for key in sorted(rows)]
            for table, by_period in self.case.tables.items()
            if table not in ("demand", "metering") and (rows := by_period.get(period))
        }


def _digest(content: object) -> str:
    return digest_of(json.dumps(content, sort_keys=True, default=str).encode())
