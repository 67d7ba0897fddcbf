"""What each event and cut-off notes in a review's state, before it takes its row."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

from rules.wa_price_limits import checks, events
from rules.wa_price_limits.market import ZONE
from rules.wa_price_limits.parameters import CONSULTATION_WEEKS, FURTHER_WEEKS, RISK_MARGIN
from rules.wa_price_limits.pricing.proposal import Method, propose
from rules.wa_price_limits.pricing.report import LIMITS, LimitName, Report, belongs_to
from rules.wa_price_limits.timeline.resets import reset_for
from rules.wa_price_limits.timeline.state import Approval
from rules.wa_price_limits.timeline.subject import Review
from workflow.errors import BadInput, NotAllowed
from workflow.rulebook import CutOff, Handlers, NothingNew
from workflow.wording import local_time, unknown

HANDLERS = Handlers()


@HANDLERS.on(events.DraftReport)
def draft_report(review: Review, event: events.DraftReport) -> None:
    state, today = review.state, review.rules_day
    is_revised = state.stage in ("consulting", "awaiting_final")
    if is_revised and (event, today) == (state.draft, state.drafted_on):
        raise NothingNew("this draft report is already out")
    state.closes = _last_day_for_submissions(review, event.closes, is_revised=is_revised)
    state.draft, state.drafted_on = event, today
    if not is_revised:
        state.submissions, state.declined = [], []
        state.consultation_failed = state.is_concluded = False
    checks.report_date(review)
    if report := event.report():
        _price(review, report, report.limits)
    review.move(event.name)


def _last_day_for_submissions(review: Review, given: date | None, *, is_revised: bool) -> date:
    today = review.rules_day
    if is_revised:
        # A revised draft never cuts short the time that the first one gave.
        earliest = max(review.state.closes or today, today)
        usual = max(earliest, today + timedelta(weeks=review.value(FURTHER_WEEKS)))
    else:
        earliest = usual = today + timedelta(weeks=review.value(CONSULTATION_WEEKS))
    if given is None:
        return usual
    if given < earliest:
        raise BadInput(f"closes: submissions stay open until {earliest} at least (clause 6.20.9)")
    checks.day_ahead(review, "The close of submissions", given)
    return given


@HANDLERS.on(events.NoChange)
def no_change(review: Review, event: events.NoChange) -> None:
    checks.report_date(review)
    review.state.is_concluded = True
    review.move(event.name)


@HANDLERS.on(events.Submission)
def submission(review: Review, event: events.Submission) -> None:
    checks.limits_have_not_ended(review)
    review.state.submissions.append(event)
    review.move(event.name)


@HANDLERS.on("submissions_close")
def submissions_close(review: Review, cut_off: CutOff) -> None:
    received = len(review.state.submissions) or "none"
    review.step.remark(f"Submissions closed, with {received} received.")
    review.move(cut_off.name)


@HANDLERS.on(events.FinalReport)
def final_report(review: Review, event: events.FinalReport) -> None:
    state, report = review.state, event.report()
    checks.report_date(review)
    checks.consulted_on(review, report)
    _price(review, report, report.limits)
    state.undecided, state.is_concluded = report.limits, False
    review.move(event.name)


@HANDLERS.on(events.RevisedData)
def revised_data(review: Review, event: events.RevisedData) -> None:
    state, changes = review.state, event.given()
    report = state.report
    assert report, "the table lets no revision come before the final report"
    for field in changes.keys() - {"loss_factor", "stated"}:
        if not belongs_to(field, state.undecided):
            raise NotAllowed(f"{field}: that limit is not before the Authority")
    changes["stated"] = report.stated | (event.stated or {})
    if event.unit:
        del changes["loss_factor"]
    revised = report.model_copy(update=changes)
    if event.loss_factor is not None:
        revised = _with_loss_factor(revised, event)
    if revised == report:
        raise NothingNew("the final report already has this data")
    checks.limits_have_not_ended(review)
    _price(review, revised, state.undecided)
    review.move(event.name)


def _with_loss_factor(report: Report, event: events.RevisedData) -> Report:
    units = [each for limit in report.limits for each in report.units(limit)]
    if event.unit is None:
        if all(each.loss_factor for each in units):
            raise BadInput("every unit has its own loss factor: name the one revised, in unit")
        return report
    if event.unit not in (names := {each.unit for each in units if each.unit}):
        raise BadInput(unknown("unit", event.unit, names))
    own = {"loss_factor": event.loss_factor}
    return report.model_copy(
        update={
            fuel: [each.model_copy(update=own) if each.unit == event.unit else each for each in on]
            for fuel, on in (("gas", report.gas), ("distillate", report.distillate))
            if on
        }
    )


def _price(review: Review, report: Report, limits: Sequence[LimitName]) -> None:
    state = review.state
    if approved := next((limit for limit in limits if limit in state.approvals), None):
        reason = f"the {LIMITS[approved]} is approved for this year, so a report cannot revise it"
        raise review.machine.refusal(state.stage, review.event.name, reason)
    margin = review.step.optional_parameter(RISK_MARGIN, review.rules_day)
    proposal = propose(report, Method(review.value, review.step.call, margin), limits)
    checks.proposal(review, report, proposal)
    state.report, state.proposal = report, proposal


@HANDLERS.on(events.Approved)
def approved(review: Review, event: events.Approved) -> None:
    state = review.state
    assert state.report is not None
    assert state.proposal is not None
    for limit in _take_decision(review, event):
        state.approvals[limit] = Approval(
            report=state.report, figures=state.proposal.only([limit]).figures
        )
    _schedule(review, event.effective)
    review.move(event.name)


@HANDLERS.on(events.Declined)
def declined(review: Review, event: events.Declined) -> None:
    limits = _take_decision(review, event)
    review.state.declined += limits
    review.state.consultation_failed |= "consultation" in event.failed
    checks.limits_have_not_ended(review)
    review.move(event.name)


def _take_decision(review: Review, event: events.Decision) -> list[LimitName]:
    state = review.state
    review.concerned = limits = event.limits or state.undecided
    if other := next((limit for limit in limits if limit not in state.undecided), None):
        raise NotAllowed(f"limits: the {LIMITS[other]} is not before the Authority")
    state.undecided = [limit for limit in state.undecided if limit not in limits]
    state.declined = [limit for limit in state.declined if limit not in limits]
    state.is_concluded = not state.undecided
    return limits


@HANDLERS.on(events.EffectiveTime)
def effective_time(review: Review, event: events.EffectiveTime) -> None:
    """It gives a time to the approved limits that have none, or else moves those yet to begin."""
    state = review.state
    review.concerned = state.limits_without_a_time() or state.limits_yet_to_begin(review.step.at)
    if not review.concerned:
        raise review.machine.refusal(state.stage, event.name)
    _schedule(review, event.effective)
    review.move(event.name)


def _schedule(review: Review, effective: datetime | None) -> None:
    checks.limits_have_not_ended(review, effective)
    if effective is None:
        return
    step, asked = review.step, local_time(effective, ZONE)
    if effective < step.at:
        raise NotAllowed(f"effective: {asked} has passed, and limits are never back-dated")
    if effective < step.now:
        step.remark(f"The notice could not go out by {asked}, so the limits apply from the notice.")
    checks.effective_time(review, effective)
    for limit in review.concerned:
        review.state.approvals[limit].effective = max(effective, step.now)


@HANDLERS.on("take_effect")
def take_effect(review: Review, cut_off: CutOff) -> None:
    review.step.remark(f"The limits for {review.step.subject} took effect.")
    review.move(cut_off.name)


@HANDLERS.on(events.DistillatePrice)
def distillate_price(review: Review, event: events.DistillatePrice) -> None:
    reset = reset_for(review, event)
    checks.reset(review, event, reset)
    review.state.resets.append(reset)
    review.move(event.name, about=event.month)


@HANDLERS.on("year_end")
def year_end(review: Review, cut_off: CutOff) -> None:
    review.step.remark(f"The year {review.step.subject} ended.")
    review.move(cut_off.name)
