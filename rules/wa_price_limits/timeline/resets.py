"""The monthly reset of the Alternative Maximum STEM Price (clause 6.20.3(b))."""

from datetime import date, datetime, timedelta

from rules.wa_price_limits.events import DistillatePrice
from rules.wa_price_limits.market import ZONE, month_start, next_month
from rules.wa_price_limits.parameters import ALTERNATIVE_PLUGIN
from rules.wa_price_limits.pricing.limits import Alternative, AlternativeRequest
from rules.wa_price_limits.pricing.quantities import DOLLAR
from rules.wa_price_limits.timeline.state import Reset, other_reviews
from rules.wa_price_limits.timeline.subject import Review, month_begins
from workflow.errors import BadInput, NotAllowed
from workflow.money import round_half_up
from workflow.rulebook import NothingNew
from workflow.wording import local_time

_FURTHEST_AHEAD = timedelta(days=366)


def reset_for(review: Review, event: DistillatePrice) -> Reset:
    state, step, month = review.state, review.step, month_start(event.month)
    approval = state.approvals.get("alternative_maximum")
    if not (approval and approval.effective and approval.report.coefficients):
        reason = "this review has set no coefficients, so give the price to the last that did"
        set_only_the_other = bool(state.approvals) and not approval
        raise review.machine.refusal(
            state.stage, event.name, reason if set_only_the_other else None
        )
    earlier = [reset for reset in state.resets if reset.month == month]
    if earlier and earlier[-1].distillate_price == event.price:
        raise NothingNew(f"{event.month} already has this distillate price")
    since = max(month_begins(month, step), step.now)
    if since > step.now + _FURTHEST_AHEAD:
        raise BadInput(f"{event.month} is more than a year away, so its year must be mistyped")
    _require_time_left(review, month, approval.effective, since)
    request = AlternativeRequest(**dict(approval.report.coefficients), distillate_price=event.price)
    result: Alternative = step.call(review.value(ALTERNATIVE_PLUGIN), request)
    return Reset(
        month=month,
        distillate_price=event.price,
        price=round_half_up(result.price, DOLLAR),
        since=since,
        received=step.at,
        working=result.working,
    )


def _require_time_left(review: Review, month: date, effective: datetime, since: datetime) -> None:
    """A reset must have some of its month in which this review's coefficients apply."""
    step = review.step
    ends = month_begins(next_month(month), step)
    if ends <= effective:
        raise NotAllowed(
            f"{month:%Y-%m} is over before these limits apply, on {local_time(effective, ZONE)}: "
            "give its price to the review before"
        )
    if ends <= since:
        raise NotAllowed(f"{month:%Y-%m} is over, and limits are never back-dated")
    for year, other in other_reviews(step).items():
        replaced = other.effective("alternative_maximum")
        if replaced and effective < replaced <= since:
            raise NotAllowed(
                f"the limits for {year} replace these on {local_time(replaced, ZONE)}: "
                f"give the price for {month:%Y-%m} to {year}"
            )
