"""What each party can come to owe. The table says when each duty is opened and met."""

from rules.wa_price_limits.market import AUTHORITY, OPERATOR
from rules.wa_price_limits.timeline.state import ReviewState
from workflow.rulebook import Move, Owes, Timeline


def gives_no_time(move: Move[object]) -> bool:
    """The approval gives no effective time."""
    return move.event.effective is None


def coefficients_apply(move: Move[Timeline[ReviewState]]) -> bool:
    """The coefficients have an effective time."""
    return move.timeline.state.effective("alternative_maximum") is not None


REVIEW = Owes(
    "review", OPERATOR, "6.20.6", "the year's review: a draft report, or a finding of no change"
)
FINAL_REPORT = Owes("final_report", OPERATOR, "6.20.10", "the final report, with the submissions")
DECISION = Owes("decision", AUTHORITY, "2.26.1", "a decision on the method and the consultation")
EFFECTIVE_TIME = Owes(
    "effective_time",
    OPERATOR,
    "6.20.11",
    "notice of the time from which the limits apply",
    when=gives_no_time,
)
MONTHLY_PRICE = Owes(
    "distillate_price",
    OPERATOR,
    "6.20.3(b)",
    "the distillate price",
    "month_start",
    assumed=True,
    when=coefficients_apply,
)
