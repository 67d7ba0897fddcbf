"""A trading day during one step: its state, with the means to price it and move its periods."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import Literal

from rules.nz_electricity.market import trading_day
from rules.nz_electricity.notices import Situation, situation_notice
from rules.nz_electricity.pricing.contract import BindingConstraint
from rules.nz_electricity.situations import Finding
from rules.nz_electricity.timeline.assessment import Assessment
from rules.nz_electricity.timeline.duties import Ledger
from rules.nz_electricity.timeline.state import DayState
from rules.nz_electricity.timeline.table import MACHINE, Facts, Signs
from rules.nz_electricity.timeline.timetable import Timetable
from workflow.rulebook import Step

Findings = Mapping[int, Finding]


class Day:
    def __init__(self, state: DayState, step: Step) -> None:
        self.state = state
        self.step = step
        self.trading_day = trading_day(step.subject)
        self.date = self.trading_day.date
        self.timetable = Timetable(self.date, state, step)
        self.ledger = Ledger(state, self.timetable, step.at)

    def data(self, revisions: int) -> Assessment:
        return Assessment(self.trading_day, self.state, self.step, revisions)

    def binding_constraints(self, periods: list[int]) -> dict[int, dict[str, BindingConstraint]]:
        """What relaxation goes by in periods with a spring washer notice (rule 2B.2).

        That is the latest data. If it binds nothing, or penalties swamp its constraint prices,
        it is the notice.
        """
        findings = self.data(len(self.state.revisions)).findings(periods) if periods else {}
        return {
            period: (not finding.solution.violations and finding.solution.constraints)
            or self.state.washers[period]
            for period, finding in findings.items()
        }

    def permit(self, event: str) -> str:
        """The rule under which the day takes an event that moves no period."""
        return MACHINE.fire(self.state.stage, event)[1]

    def move(
        self, trigger: str, signs: Mapping[int, Signs], *, revised: bool = False
    ) -> dict[str, list[int]]:
        """Fire the trigger for each period given, and return the periods by the rule they took."""
        whole_day = Signs(*map(any, zip(*signs.values(), strict=True)))
        by_rule = defaultdict(list)
        fire = cache(MACHINE.fire)  # Most periods of a day are alike.
        for period, own in signs.items():
            facts = Facts(own, whole_day, revised)
            self.state.periods[period], rule = fire(self.state.periods[period], trigger, facts)
            by_rule[rule].append(period)
        return dict(by_rule)

    def signs(self, findings: Findings) -> dict[int, Signs]:
        return {
            period: Signs(
                situation=bool(finding.causes),
                blocking=finding.is_blocking,
                infeasible="infeasibility" in finding.causes,
                new_washer="spring_washer" in finding.causes and period not in self.state.washers,
                no_offers=finding.lacks_offers,
            )
            for period, finding in findings.items()
        }

    def give_notice(
        self,
        rule: str,
        due: str,
        findings: Findings,
        kinds: tuple[Situation, ...] | None = None,
        notice: Literal["situation", "board_report", "cannot_calculate"] = "situation",
    ) -> None:
        """Publish the findings' situations (only `kinds`, if given), and open what is then owed."""
        situations = situations_in(findings, kinds)
        if not situations:
            return
        washers = {
            period: findings[period].solution.constraints
            for period, own in situations.items()
            if "spring_washer" in own
        }
        self.state.washers.update(washers)
        self.step.publish(
            situation_notice(
                notice,
                rule,
                self.timetable.at(due),
                self.date,
                situations,
                {period: sorted(binding) for period, binding in washers.items()},
                {p: [findings[p].causes[kind] for kind in own] for p, own in situations.items()},
            )
        )
        if notice != "board_report":
            self.ledger.notified(rule, situations)


def situations_in(
    findings: Findings, kinds: tuple[Situation, ...] | None = None
) -> dict[int, list[Situation]]:
    found = {
        period: [kind for kind in finding.situations if kinds is None or kind in kinds]
        for period, finding in findings.items()
    }
    return {period: own for period, own in found.items() if own}
