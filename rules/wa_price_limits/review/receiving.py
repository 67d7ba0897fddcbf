"""What each event and cut-off does to a review."""

from datetime import datetime, timedelta
from typing import Any

from rules.wa_price_limits import events, notices
from rules.wa_price_limits.market import AUTHORITY, OPERATOR, ZONE, year_name
from rules.wa_price_limits.parameters import CONSULTATION_WEEKS
from rules.wa_price_limits.pricing.proposal import Method, Proposal, propose
from rules.wa_price_limits.pricing.report import Report
from rules.wa_price_limits.review.resets import reset_alternative_maximum
from rules.wa_price_limits.review.review import Review, every_review
from rules.wa_price_limits.review.table import MACHINE
from workflow.errors import BadInput, NotAllowed
from workflow.rulebook import CutOff, Event, NothingNew
from workflow.wording import local_time, unknown


def receive(review: Review, event: Event) -> None:
    _HANDLERS[type(event)](review, event)


def decide(review: Review, cut_off: CutOff) -> None:
    state, step = review.state, review.step
    rule = review.move(cut_off.name)
    if cut_off.name == "submissions_close":
        review.owe(OPERATOR, "6.20.10", "the final report, with the submissions")
        step.remark(f"Submissions closed, with {len(state.submissions) or 'none'} received.")
    elif cut_off.name == "take_effect":
        step.remark(f"The limits for {step.subject} took effect.")
    else:
        year = year_name(review.next_year)
        following = every_review(step).get(year)
        if following and following.is_concluded:
            step.remark(f"The year ended, and the review for {year} has been held.")
        else:
            step.publish(notices.review_owed(rule, year))


def _draft_report(review: Review, event: events.DraftReport) -> None:
    state, report = review.state, event.report()
    rule = review.move(event.name)
    review.meet("6.20.6")
    state.closes = review.today + timedelta(weeks=review.value(CONSULTATION_WEEKS))
    state.submissions, state.consultation_failed, state.is_concluded = [], False, False
    draft = _propose(review, report) if report else None
    review.step.publish(notices.consultation_opened(rule, review.step.subject, state.closes, draft))


def _no_change(review: Review, event: events.NoChange) -> None:
    rule = review.move(event.name)
    review.meet("6.20.6")
    review.state.is_concluded = True
    review.step.publish(notices.limits_unchanged(rule, review.step.subject, event.reasons))


def _submission(review: Review, event: events.Submission) -> None:
    state = review.state
    if event in state.submissions:
        raise NothingNew(f"this submission from {event.by} is already on record")
    if state.closes and state.stage != "consulting":
        raise MACHINE.refusal(state.stage, event.name, f"submissions closed on {state.closes}")
    review.move(event.name)
    state.submissions.append(event)


def _final_report(review: Review, event: events.FinalReport) -> None:
    state = review.state
    if state.stage == "consulting":
        reason = f"submissions are open until the end of {state.closes} (clause 6.20.9)"
        raise MACHINE.refusal(state.stage, event.name, reason)
    if state.consultation_failed:
        reason = "the consultation was found inadequate, so a new draft report comes first"
        raise MACHINE.refusal(state.stage, event.name, reason)
    rule = review.move(event.name)
    review.meet("6.20.10")
    review.owe(AUTHORITY, "2.26.1", "a decision on the method and the consultation")
    state.is_concluded = False
    _send_to_authority(review, rule, event.report(), is_revised=False)


def _revised_data(review: Review, event: events.RevisedData) -> None:
    rule = review.move(event.name)
    report = review.state.report
    assert report is not None
    changes = event.given()
    changes["stated"] = report.stated | (event.stated or {})
    if event.unit:
        del changes["loss_factor"]
    revised = report.model_copy(update=changes)
    if event.loss_factor is not None:
        revised = _with_loss_factor(revised, event)
    if revised == report:
        raise NothingNew("the final report already has this data")
    _send_to_authority(review, rule, revised, is_revised=True)


def _with_loss_factor(report: Report, event: events.RevisedData) -> Report:
    units = [*report.gas, *report.distillate]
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
        }
    )


def _send_to_authority(review: Review, rule: str, report: Report, *, is_revised: bool) -> None:
    state, step = review.state, review.step
    state.report, state.proposal = report, _propose(review, report)
    step.publish(
        notices.proposed_limits(rule, step.subject, state.proposal, state.submissions, is_revised)
    )


def _propose(review: Review, report: Report) -> Proposal:
    return propose(report, Method(review.value, review.step.call))


def _approved(review: Review, event: events.Approved) -> None:
    state, step = review.state, review.step
    rule = review.move(event.name, has_time=event.effective is not None)
    review.meet("2.26.1")
    state.is_concluded = True
    if event.effective:
        _schedule(review, event.effective)
    else:
        review.owe(OPERATOR, "6.20.11", "notice of the time from which the limits apply")
    assert state.proposal is not None
    step.publish(notices.approved_limits(rule, step.subject, state.proposal, state.effective))


def _declined(review: Review, event: events.Declined) -> None:
    rule = review.move(event.name)
    review.meet("2.26.1")
    review.state.is_concluded = True
    review.state.consultation_failed = "consultation" in event.failed
    review.step.publish(notices.limits_declined(rule, review.step.subject, event))


def _effective_time(review: Review, event: events.EffectiveTime) -> None:
    if event.effective == review.state.effective:
        raise NothingNew("the limits already apply from that time")
    rule = review.move(event.name)
    review.meet("6.20.11")
    effective = _schedule(review, event.effective)
    review.step.publish(notices.effective_time(rule, review.step.subject, effective))


def _schedule(review: Review, effective: datetime) -> datetime:
    step, asked = review.step, local_time(effective, ZONE)
    if effective < step.at:
        raise NotAllowed(f"effective: {asked} has passed, and limits are never back-dated")
    if effective < step.now:
        step.remark(f"The notice could not go out by {asked}, so the limits apply from the notice.")
    review.state.effective = max(effective, step.now)
    return review.state.effective


_HANDLERS: dict[type[Event], Any] = {
    events.DraftReport: _draft_report,
    events.NoChange: _no_change,
    events.Submission: _submission,
    events.FinalReport: _final_report,
    events.RevisedData: _revised_data,
    events.Approved: _approved,
    events.Declined: _declined,
    events.EffectiveTime: _effective_time,
    events.DistillatePrice: reset_alternative_maximum,
}
