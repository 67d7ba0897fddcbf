"""The times that the table refers to, each counted in business days."""

from datetime import datetime, time

from rules.new_zealand import ZONE, business_days, local_day
from rules.nz_gas import parameters
from rules.nz_gas.timeline.subject import GasTimeline
from workflow.calendars import local_instant
from workflow.rulebook import Deadline, Parameter, Step

# The sources count days and give no time of day, so the whole of the last day is allowed.
_END_OF_DAY = time(23, 59, 59)


def _after(start: datetime | None, days: Parameter[int], step: Step) -> datetime | None:
    if start is None:
        return None
    day = local_day(start)
    if (count := step.optional_parameter(days, day)) is None:
        return None
    calendar = business_days(step.parameter(parameters.NON_BUSINESS_DAYS, day))
    return local_instant(calendar.after(day, count), _END_OF_DAY, ZONE)


def _performance_report_due(timeline: GasTimeline) -> datetime | None:
    state = timeline.state
    due = _after(state.terminated_at, parameters.PERFORMANCE_REPORT_DAYS, timeline.step)
    if due and state.extended_to:
        return max(due, local_instant(state.extended_to, _END_OF_DAY, ZONE))
    return due


DEADLINES = [
    Deadline(
        "incident_report_due",
        "the end of the 5th business day after termination",
        lambda t: _after(t.state.terminated_at, parameters.INCIDENT_REPORT_DAYS, t.step),
        decides="whether the incident report is overdue",
    ),
    Deadline(
        "performance_report_due",
        "the end of the 30th business day after termination, or of an agreed later day",
        _performance_report_due,
        decides="whether the performance report is overdue",
    ),
    Deadline(
        "appointment_due",
        "`appointment_days` business days after termination",
        lambda t: _after(t.state.terminated_at, parameters.APPOINTMENT_DAYS, t.step),
    ),
    Deadline(
        "proposal_due",
        "`proposal_days` business days after the appointment",
        lambda t: _after(t.state.appointed_at, parameters.PROPOSAL_DAYS, t.step),
    ),
    Deadline(
        "submissions_close",
        "`submission_days` business days after the latest proposal",
        lambda t: _after(t.state.last_proposed_at, parameters.SUBMISSION_DAYS, t.step),
        decides="the close of submissions",
    ),
    Deadline(
        "determination_due",
        "`determination_days` business days after the latest proposal",
        lambda t: _after(t.state.last_proposed_at, parameters.DETERMINATION_DAYS, t.step),
    ),
]
