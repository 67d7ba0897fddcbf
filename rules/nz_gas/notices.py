"""The notices of a contingency's course, and their wording."""

from datetime import date, datetime

from rules.new_zealand import ZONE
from rules.nz_gas.market import EXPERT, INDUSTRY_BODY, OPERATOR, PIPELINE_OWNER
from rules.nz_gas.pricing.recommendation import bands_phrase
from rules.nz_gas.quantities import Model
from rules.nz_gas.timeline.subject import GasMove
from workflow.rulebook import Notice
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


class ExtensionNotice(Notice, Model):
    until: date


def declaration(move: GasMove) -> Notice:
    state = move.timeline.state
    text = f"A critical contingency was declared at {local_time(state.start, ZONE)}."
    if state.regional:
        text += f" It is regional. {_NO_PRICE}"
    return _course(move, "declaration", "Notice of a critical contingency", text)


def regional_status(move: GasMove) -> Notice:
    text = (
        f"The contingency is now regional. {_NO_PRICE}"
        if move.timeline.state.regional
        else "The contingency is no longer regional, so imbalances will be priced and settled."
    )
    return _course(move, "regional_status", "Notice of regional status", text)


def curtailment(move: GasMove) -> Notice:
    text, so_far = move.event.describe(), move.timeline.state.bands
    if move.event.bands != so_far:
        text += f" So far, curtailment has reached {bands_phrase(so_far)}."
    return _course(move, "curtailment", "Notice of curtailment", text)


def termination(move: GasMove) -> Notice:
    state = move.timeline.state
    owed = (
        f"{duty.what} by {local_time(duty.due, ZONE)}"
        for duty in move.timeline.duties()
        if duty.party == OPERATOR and duty.due
    )
    text = (
        f"The contingency was terminated at {local_time(state.end, ZONE)}. "
        f"The operator owes {listed(owed)}. "
    ) + (_NO_PRICE if state.regional else "An industry expert is to set the price.")
    return _course(move, "termination", "Notice of termination", text)


def _course(move: GasMove, kind: str, title: str, text: str) -> Notice:
    state = move.timeline.state
    figures = Course(
        regional=state.regional,
        declared_at=state.start.astimezone(ZONE),
        terminated_at=state.terminated_at and state.end.astimezone(ZONE),
        bands=state.bands,
    )
    return CourseNotice(
        kind=kind, rule=move.rule, title=title, text=text, to=(OPERATOR, *INDUSTRY), figures=figures
    )


def report_received(move: GasMove) -> Notice:
    report = move.event.name
    due = move.timeline.deadline(f"{report}_due")
    is_late = due is not None and move.timeline.step.at > due
    lateness = f" It was late, being due by {local_time(due, ZONE)}." if due and is_late else ""
    return ReportNotice(
        kind="report_received",
        rule=move.rule,
        title=f"Notice of the {words(report)}",
        text=move.event.describe() + lateness,
        to=(OPERATOR, *INDUSTRY),
        report=report,
        in_time=not is_late,
    )


def report_extended(move: GasMove) -> Notice:
    return ExtensionNotice(
        kind="report_extended",
        rule=move.rule,
        title="Notice of more time for the performance report",
        text=f"{move.event.describe()} {move.event.reasons}".rstrip(),
        to=(OPERATOR, *INDUSTRY),
        until=move.event.until,
    )


def report_overdue(move: GasMove) -> Notice:
    report = move.about
    due = move.timeline.deadline(f"{report}_due") or move.timeline.step.at
    return ReportNotice(
        kind="report_overdue",
        rule=move.rule,
        title=f"Notice that the {words(report)} is overdue",
        text=f"The {words(report)} was due by {local_time(due, ZONE)}, and none is on record.",
        to=(OPERATOR, INDUSTRY_BODY),
        report=report,
        in_time=False,
    )


def appointment(move: GasMove) -> Notice:
    expert = move.event.expert
    return Notice(
        kind="appointment",
        rule=move.rule,
        title="Notice of the industry expert's appointment",
        text=f"{expert} is to propose the critical contingency price, and then determine it.",
        to=(EXPERT, *INDUSTRY),
    )


def submissions_closed(move: GasMove) -> Notice:
    state = move.timeline.state
    return Notice(
        kind="submissions_closed",
        rule=move.rule,
        title="Notice that submissions have closed",
        text=(
            f"The time for submissions on ${state.proposals[-1].price} a GJ has ended, with "
            f"{counted(len(state.submissions), 'submission')} on record. "
            "That time is a target, not law: a later submission is taken, and marked as late."
        ),
        to=(EXPERT, *INDUSTRY),
    )
