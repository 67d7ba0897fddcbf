"""Each trading period's states, and the clause for every move between them."""

from typing import NamedTuple

from workflow.rulebook import Machine, Transition

ASSUMED = "assumed"
"""In place of a clause, where the clearing manager's account of the Code gives none."""

STATES = {
    "awaiting_dispatch": "no dispatch price has arrived",
    "dispatched": "dispatch prices are arriving, and the period has not ended",
    "claimed": "a pricing error is claimed, and the Authority has not decided",
    "upheld": "a claim is upheld, and revised dispatch prices are owed",
    "revised": "revised interim prices are out",
    "interim": "interim prices are out",
    "cleared": "no claim is left, and the prices are about to be final",
    "final": "final prices are out",
}


class Facts(NamedTuple):
    is_upheld: bool = False
    has_open_claim: bool = False


def error_found(facts: Facts) -> bool:
    return facts.is_upheld


def another_claim_is_open(facts: Facts) -> bool:
    return facts.has_open_claim


TABLE = [
    Transition(("awaiting_dispatch", "dispatched"), "dispatch_prices", "dispatched", "13.134A"),
    Transition("dispatched", "period_end", "interim", "13.134A"),
    Transition("interim", "final_time", "final", "13.182A"),
    Transition("interim", "error_claim", "claimed", "13.182A"),
    Transition(("cleared", "revised"), "error_claim", "claimed", ASSUMED),
    Transition(("claimed", "upheld"), "error_claim", None, ASSUMED),
    Transition("claimed", "claim_decision", "upheld", ASSUMED, error_found),
    Transition("claimed", "claim_decision", None, ASSUMED, another_claim_is_open),
    Transition("claimed", "claim_decision", "cleared", "13.182B"),
    Transition("cleared", "final_time", "final", "13.182B"),
    Transition("upheld", "claim_decision", None, ASSUMED),
    Transition("upheld", "revised_dispatch_prices", "claimed", ASSUMED, another_claim_is_open),
    Transition("upheld", "revised_dispatch_prices", "revised", ASSUMED),
    Transition("revised", "final_time", "final", ASSUMED),
]

MACHINE = Machine(STATES, TABLE, cut_offs=("period_end", "final_time"))
