"""The notices of a contingency's course, and their wording."""

from datetime import datetime

from rules.nz_gas.events import EXPERT, INDUSTRY_BODY, OPERATOR, PIPELINE_OWNER, Report
from rules.nz_gas.market import ZONE
from rules.nz_gas.pricing.recommendation import bands_phrase
from rules.nz_gas.quantities import Model
from rules.nz_gas.timeline.state import Contingency
from workflow.rulebook import Duty, Notice
from workflow.wording import counted, listed, local_time, words

INDUSTRY = (PIPELINE_OWNER, "interconnected_party", "shipper")
_NO_PRICE = "A regional contingency has no price and no settlement."


class Course(Model):
    regional: bool
    declared_at: datetime
    terminated_at: datetime | None
    bands: list[str]
    """Every band curtailed so far."""


class CourseNotice(Notice, Model):
    figures: Course


class ReportNotice(Notice, Model):
    report: str
    in_time: bool


def declaration(rule: str, state: Contingency) -> Notice:
    text = f"A critical contingency was declared at {local_time(state.start, ZONE)}."
    if state.regional:
        text += f" It is regional. {_NO_PRICE}"
    return _course("declaration", rule, "Notice of a critical contingency", text, state)


def regional_status(rule: str, state: Contingency) -> Notice:
    text = (
        f"The contingency is now regional. {_NO_PRICE}"
        if state.regional
        else "The contingency is no longer regional, so imbalances will be priced and settled."
    )
    return _course("regional_status", rule, "Notice of regional status", text, state)


def curtailment(rule: str, bands: list[str], state: Contingency) -> Notice:
    text = f"Consumers in {bands_phrase(bands)} were directed to curtail."
    if bands != state.bands:
        text += f" So far, curtailment has reached {bands_phrase(state.bands)}."
    return _course("curtailment", rule, "Notice of curtailment", text, state)


def termination(rule: str, state: Contingency, duties: list[Duty]) -> Notice:
    owed = (
        f"{duty.what} by {local_time(duty.due, ZONE)}"
        for duty in duties
        if duty.party == OPERATOR and duty.due
    )
    text = (
        f"The contingency was terminated at {local_time(state.end, ZONE)}. "
        f"The operator owes {listed(owed)}. "
    ) + (_NO_PRICE if state.regional else "An industry expert is to set the price.")
    return _course("termination", rule, "Notice of termination", text, state)


def _course(kind: str, rule: str, title: str, text: str, state: Contingency) -> Notice:
    figures = Course(
        regional=state.regional,
        declared_at=state.start.astimezone(ZONE),
        terminated_at=state.terminated_at and state.end.astimezone(ZONE),
        bands=state.bands,
    )
    return CourseNotice(
        kind=kind, rule=rule, title=title, text=text, to=(OPERATOR, *INDUSTRY), figures=figures
    )


def report_received(rule: str, report: Report, at: datetime, due: datetime | None) -> Notice:
    is_late = due is not None and at > due
    lateness = f" It was late, being due by {local_time(due, ZONE)}." if due and is_late else ""
    return ReportNotice(
        kind="report_received",
        rule=rule,
        title=f"Notice of the {words(report.name)}",
        text=report.describe() + lateness,
        to=(OPERATOR, *INDUSTRY),
        report=report.name,
        in_time=not is_late,
    )


def report_overdue(rule: str, report: str, due: datetime) -> Notice:
    return ReportNotice(
        kind="report_overdue",
        rule=rule,
        title=f"Notice that the {words(report)} is overdue",
        text=f"The {words(report)} was due by {local_time(due, ZONE)}, and none is on record.",
        to=(OPERATOR, INDUSTRY_BODY),
        report=report,
        in_time=False,
    )


def appointment(rule: str, expert: str) -> Notice:
    return Notice(
        kind="appointment",
        rule=rule,
        title="Notice of the industry expert's appointment",
        text=f"{expert} is to propose the critical contingency price, and then determine it.",
        to=(EXPERT, *INDUSTRY),
    )


def submissions_closed(rule: str, state: Contingency) -> Notice:
    return Notice(
        kind="submissions_closed",
        rule=rule,
        title="Notice that submissions have closed",
        text=(
            f"The time for submissions on ${state.proposals[-1].price} a GJ has ended, with "
            f"{counted(len(state.submissions), 'submission')} on record. "
            "That time is a target, not law: a later submission is taken, and marked as late."
        ),
        to=(EXPERT, *INDUSTRY),
    )
