"""A review's states, and the clause for every move between them."""

from typing import NamedTuple

from workflow.rulebook import Machine, Transition

STATES = {
    "awaiting_draft": "no draft report has been published",
    "consulting": "the draft report is open for submissions",
    "awaiting_final": "submissions have closed, and the final report is owed",
    "with_authority": "the Authority has the final report",
    "approved": "the limits are approved, and the time from which they apply is owed",
    "scheduled": "the limits are approved, and wait for their effective time",
    "in_force": "the limits have taken effect",
    "held_over": "the year is over, and its limits stand until others take effect",
    "declined": "the Authority declined the proposal, so the earlier limits stand",
    "unchanged": "no change was proposed, so the earlier limits stand",
    "lapsed": "the year is over, and its review set no limits",
}


class Facts(NamedTuple):
    has_time: bool = False
    consultation_failed: bool = False


def time_given(facts: Facts) -> bool:
    return facts.has_time


def consultation_was_adequate(facts: Facts) -> bool:
    return not facts.consultation_failed


TABLE = [
    Transition(("awaiting_draft", "declined", "unchanged"), "draft_report", "consulting", "6.20.9"),
    Transition("awaiting_draft", "no_change", "unchanged", "6.20.6"),
    Transition("consulting", "submission", None, "6.20.9"),
    Transition("consulting", "submissions_close", "awaiting_final", "6.20.9"),
    Transition("awaiting_final", "final_report", "with_authority", "6.20.10"),
    Transition("declined", "final_report", "with_authority", "6.20.10", consultation_was_adequate),
    Transition("with_authority", "revised_data", None, "6.20.10"),
    Transition("with_authority", "approved", "scheduled", "2.26.1", time_given),
    Transition("with_authority", "approved", "approved", "2.26.1"),
    Transition("with_authority", "declined", "declined", "2.26.1"),
    Transition(("approved", "scheduled"), "effective_time", "scheduled", "6.20.11"),
    Transition("scheduled", "take_effect", "in_force", "6.20.11"),
    Transition(("scheduled", "in_force", "held_over"), "distillate_price", None, "6.20.3(b)"),
    Transition("in_force", "year_end", "held_over", "6.20.6"),
    Transition(("declined", "unchanged"), "year_end", "lapsed", "6.20.6"),
]

MACHINE = Machine(STATES, TABLE, cut_offs=("submissions_close", "take_effect", "year_end"))
