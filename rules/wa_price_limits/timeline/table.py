"""A review's states, and for every move its clause, its notices and its duties."""

from rules.wa_price_limits.pricing.report import LIMITS
from rules.wa_price_limits.timeline import duties
from rules.wa_price_limits.timeline.deadlines import DEADLINES
from rules.wa_price_limits.timeline.publishing import (
    ALTERNATIVE_MAXIMUM,
    APPROVAL,
    CONSULTATION,
    EFFECTIVE_TIME,
    LIMITS_UNCHANGED,
    PROPOSAL,
    REFUSAL,
    REMINDER,
)
from rules.wa_price_limits.timeline.state import STATES
from rules.wa_price_limits.timeline.subject import Review
from workflow.rulebook import Machine, Transition


def one_is_unapproved(review: Review) -> bool:
    """One of the two limits has not been approved."""
    return len(review.state.approvals) < len(LIMITS)


def failed_on_method_alone(review: Review) -> bool:
    """A limit was declined on its method alone."""
    return bool(review.state.declined) and not review.state.consultation_failed


def one_is_undecided(review: Review) -> bool:
    """The other limit is still to be decided."""
    return bool(review.state.undecided)


def one_has_no_time(review: Review) -> bool:
    """An approved limit has no effective time."""
    return bool(review.state.limits_without_a_time())


def one_is_yet_to_begin(review: Review) -> bool:
    """An approved limit is yet to take effect."""
    return bool(review.state.limits_yet_to_begin(review.step.at))


def one_is_approved(review: Review) -> bool:
    """The other limit is in force."""
    return bool(review.state.approvals)


def coefficients_have_a_time(review: Review) -> bool:
    """This review's coefficients have an effective time."""
    return review.state.effective("alternative_maximum") is not None


_DRAFTED = ("consulting", "awaiting_final")
_UNDER_REVIEW = (*_DRAFTED, "with_authority")
_APPROVED = ("approved", "scheduled", "in_force")
_AFTER_APPROVAL = (duties.EFFECTIVE_TIME, duties.MONTHLY_PRICE)

# fmt: off
TABLE = [
    # The market operator consults, and reports to the Authority.
    Transition("awaiting_draft", "no_change", "unchanged", "6.20.6", meets=[duties.REVIEW],
               publishes=[LIMITS_UNCHANGED]),
    Transition(("awaiting_draft", "declined", "unchanged"), "draft_report", "consulting", "6.20.9",
               meets=[duties.REVIEW], publishes=[CONSULTATION]),
    Transition(_APPROVED, "draft_report", "consulting", "6.20.9", one_is_unapproved,
               publishes=[CONSULTATION]),
    Transition(_DRAFTED, "draft_report", "consulting", "6.20.9A", publishes=[CONSULTATION]),
    Transition("consulting", "submission", None, "6.20.9"),
    Transition("consulting", "submissions_close", "awaiting_final", "6.20.9",
               opens=[duties.FINAL_REPORT]),
    Transition("awaiting_final", "final_report", "with_authority", "6.20.10",
               meets=[duties.FINAL_REPORT], opens=[duties.DECISION], publishes=[PROPOSAL]),
    Transition(("declined", *_APPROVED), "final_report", "with_authority", "6.20.10",
               failed_on_method_alone, opens=[duties.DECISION], publishes=[PROPOSAL]),
    Transition("with_authority", "revised_data", None, "6.20.10", publishes=[PROPOSAL]),

    # The Authority decides on both limits together, or on each alone.
    Transition("with_authority", "approved", None, "2.26.1", one_is_undecided,
               opens=_AFTER_APPROVAL, publishes=[APPROVAL]),
    Transition("with_authority", "approved", "approved", "2.26.1", one_has_no_time,
               meets=[duties.DECISION], opens=_AFTER_APPROVAL, publishes=[APPROVAL]),
    Transition("with_authority", "approved", "scheduled", "2.26.1",
               meets=[duties.DECISION], opens=[duties.MONTHLY_PRICE], publishes=[APPROVAL]),
    Transition("with_authority", "declined", None, "2.26.1", one_is_undecided, publishes=[REFUSAL]),
    Transition("with_authority", "declined", "approved", "2.26.1", one_has_no_time,
               meets=[duties.DECISION], publishes=[REFUSAL]),
    Transition("with_authority", "declined", "scheduled", "2.26.1", one_is_yet_to_begin,
               meets=[duties.DECISION], publishes=[REFUSAL]),
    Transition("with_authority", "declined", "in_force", "2.26.1", one_is_approved,
               meets=[duties.DECISION], publishes=[REFUSAL]),
    Transition("with_authority", "declined", "declined", "2.26.1",
               meets=[duties.DECISION], publishes=[REFUSAL]),

    # Approved limits take effect, and the Alternative Maximum is reset each month.
    Transition(("approved", "scheduled"), "effective_time", "scheduled", "6.20.11",
               meets=[duties.EFFECTIVE_TIME], opens=[duties.MONTHLY_PRICE],
               publishes=[EFFECTIVE_TIME]),
    Transition(_UNDER_REVIEW, "effective_time", None, "6.20.11", one_is_yet_to_begin,
               meets=[duties.EFFECTIVE_TIME], opens=[duties.MONTHLY_PRICE],
               publishes=[EFFECTIVE_TIME]),
    Transition("scheduled", "take_effect", "in_force", "6.20.11"),
    Transition((*_UNDER_REVIEW, *_APPROVED, "held_over"), "distillate_price", None, "6.20.3(b)",
               coefficients_have_a_time, meets=[duties.MONTHLY_PRICE], opens=[duties.MONTHLY_PRICE],
               publishes=[ALTERNATIVE_MAXIMUM]),
    Transition("in_force", "year_end", "held_over", "6.20.6", publishes=[REMINDER]),
    Transition(("declined", "unchanged"), "year_end", "lapsed", "6.20.6", publishes=[REMINDER]),
]
# fmt: on

MACHINE = Machine(
    STATES, TABLE, deadlines=DEADLINES, lapsed=("held_over", "lapsed"), opens=[duties.REVIEW]
)
