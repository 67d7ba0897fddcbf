"""The notices that rows publish, and the condition on which the reminder goes out."""

from rules.wa_price_limits import notices
from rules.wa_price_limits.market import year_name
from rules.wa_price_limits.parameters import LIMITS_END
from rules.wa_price_limits.timeline.state import other_reviews
from rules.wa_price_limits.timeline.subject import ReviewMove
from workflow.rulebook import Publishes


def next_review_is_owed(move: ReviewMove) -> bool:
    """Next year's review has not concluded, and the limits have not ended."""
    review = move.timeline
    following = other_reviews(review.step).get(year_name(review.next_year))
    is_held = following is not None and following.is_concluded
    return not is_held and review.next_year < review.value(LIMITS_END)


CONSULTATION = Publishes("consultation_opened", notices.consultation_opened)
PROPOSAL = Publishes("proposed_limits", notices.proposed_limits)
APPROVAL = Publishes("approved_limits", notices.approved_limits)
REFUSAL = Publishes("limits_declined", notices.limits_declined)
EFFECTIVE_TIME = Publishes("effective_time", notices.effective_time)
REMINDER = Publishes("review_owed", notices.review_owed, when=next_review_is_owed)
LIMITS_UNCHANGED = Publishes("limits_unchanged", notices.limits_unchanged)
ALTERNATIVE_MAXIMUM = Publishes("alternative_maximum", notices.alternative_maximum)
