"""Who owes what by when, and the cut-offs that follow."""

from dataclasses import dataclass, replace
from datetime import datetime, time

from rules.nz_gas import parameters
from rules.nz_gas.events import EXPERT, INDUSTRY_BODY, OPERATOR, PIPELINE_OWNER
from rules.nz_gas.market import CALENDAR, ZONE, local_day
from rules.nz_gas.timeline.state import Contingency
from workflow.calendars import local_instant
from workflow.rulebook import CutOff, Duty, Parameter, Step
from workflow.wording import words

# The sources count days and give no time of day, so the whole of the last day is allowed.
_END_OF_DAY = time(23, 59, 59)
_REPORTS = {
    "incident_report": ("64", parameters.INCIDENT_REPORT_DAYS),
    "performance_report": ("65", parameters.PERFORMANCE_REPORT_DAYS),
}


@dataclass(frozen=True)
class Timetable:
    state: Contingency
    step: Step

    def report_due(self, report: str) -> datetime | None:
        return self._after(self.state.terminated_at, _REPORTS[report][1])

    def submissions_close(self) -> datetime | None:
        return self._after(self._last_proposed_at, parameters.SUBMISSION_DAYS)

    def cut_offs(self) -> list[CutOff]:
        cut_offs = [
            CutOff(name=f"{report}_due", at=due, what=f"whether the {words(report)} is overdue")
            for report in _REPORTS
            if report not in [*self.state.reports, *self.state.overdue]
            and (due := self.report_due(report))
        ]
        if self.state.stage == "proposed" and (close := self.submissions_close()):
            cut_offs.append(
                CutOff(name="submissions_close", at=close, what="the close of submissions")
            )
        return cut_offs

    def duties(self) -> list[Duty]:
        if self.state.terminated_at is None:
            return []
        reports = [
            Duty(
                party=OPERATOR,
                rule=rule,
                what=f"the {words(report)}",
                due=self.report_due(report),
                met_at=self.state.reports.get(report),
            )
            for report, (rule, _) in _REPORTS.items()
        ]
        return reports if self.state.regional else reports + self._pricing_duties()

    def _pricing_duties(self) -> list[Duty]:
        """Each is owed once the one before it is met. Their times are targets, never law."""
        state = self.state
        proposed_at = state.proposals[0].at if state.proposals else None
        determined_at = state.determination.at if state.determination else None
        appoint_by = self._after(state.terminated_at, parameters.APPOINTMENT_DAYS)
        propose_by = self._after(state.appointed_at, parameters.PROPOSAL_DAYS)
        determine_by = self._after(self._last_proposed_at, parameters.DETERMINATION_DAYS)
        duties = []
        for party, rule, what, due, met_at in [
            (INDUSTRY_BODY, "68-70", "the expert's appointment", appoint_by, state.appointed_at),
            (EXPERT, "71", "a proposed price", propose_by, proposed_at),
            (EXPERT, "71", "the final price", determine_by, determined_at),
            (PIPELINE_OWNER, "67", "the contingency imbalances", None, state.settled_at),
        ]:
            duties.append(
                Duty(party=party, rule=rule, what=what, due=due, met_at=met_at, assumed=True)
            )
            if met_at is None:
                break
        return duties

    @property
    def _last_proposed_at(self) -> datetime | None:
        return self.state.proposals[-1].at if self.state.proposals else None

    def _after(self, start: datetime | None, days: Parameter[int]) -> datetime | None:
        if start is None:
            return None
        day = local_day(start)
        if (count := self.step.optional_parameter(days, day)) is None:
            return None
        declared = self.step.parameter(parameters.NON_BUSINESS_DAYS, day)
        calendar = replace(CALENDAR, declared=frozenset(declared))
        return local_instant(calendar.after(day, count), _END_OF_DAY, ZONE)
