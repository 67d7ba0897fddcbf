"""A contingency's states, and the regulation for every move between them."""

from rules.nz_gas.timeline.state import Contingency
from workflow.rulebook import Machine, Transition

CCM = "CCM"
"""The regulations as a whole, for a step whose regulation the sources do not number."""
FLOOR_RULE = "NZIER 6.7"
"""The floor is a report's recommendation, and no regulation."""

STATES = {
    "undeclared": "no contingency has been declared",
    "declared": "the contingency is under way",
    "curtailing": "the contingency is under way, with consumers curtailed",
    "regional": "a regional contingency is under way",
    "regional_terminated": "the contingency was regional, so it has no price and no settlement",
    "terminated": "the contingency is over, and no expert has been appointed",
    "expert_appointed": "the expert has not yet proposed a price",
    "proposed": "a price has been proposed, and is open to submissions",
    "submissions_closed": "submissions on the proposed price have closed",
    "determined": "the final price is set, and imbalances are to be settled",
    "settled": "the final price is set, and imbalances have been settled",
}
FINISHED = ("regional_terminated", "settled")


def is_regional(contingency: Contingency) -> bool:
    return contingency.regional


def was_curtailed(contingency: Contingency) -> bool:
    return bool(contingency.bands)


_UNDER_WAY = ("declared", "curtailing")
_PROPOSED = ("proposed", "submissions_closed")
_UNPRICED = ("terminated", "expert_appointed", *_PROPOSED)
_OVER = (*_UNPRICED, "determined", *FINISHED)

TABLE = [
    # The contingency itself.
    Transition("undeclared", "declared", "regional", CCM, is_regional),
    Transition("undeclared", "declared", "declared", CCM),
    Transition(_UNDER_WAY, "curtailed", "curtailing", CCM),
    Transition("regional", "curtailed", None, CCM),
    Transition((*_UNDER_WAY, "regional"), "regional_status", "regional", CCM, is_regional),
    Transition("regional", "regional_status", "curtailing", CCM, was_curtailed),
    Transition("regional", "regional_status", "declared", CCM),
    Transition(_UNDER_WAY, "regional_status", None, CCM),
    Transition(_UNDER_WAY, "terminated", "terminated", CCM),
    Transition("regional", "terminated", "regional_terminated", CCM),
    # The price. Only the expert's events set one.
    Transition("terminated", "expert_appointed", "expert_appointed", "68-70"),
    Transition(("expert_appointed", *_PROPOSED), "price_proposed", "proposed", "71"),
    Transition(_PROPOSED, "submission", None, "71"),
    Transition("proposed", "submissions_close", "submissions_closed", "71"),
    Transition(_PROPOSED, "price_determined", "determined", "71"),
    Transition("determined", "imbalances", "settled", "67"),
    # Evidence, until the price is final.
    Transition((*_UNDER_WAY, "regional", *_UNPRICED), "floor_data", None, FLOOR_RULE),
    Transition(_UNPRICED, "market_data", None, "71(3)"),
    Transition(_UNPRICED, "revised_data", None, "71(3)"),
    # The operator's reports, which run beside the price.
    Transition(_OVER, "incident_report", None, "64"),
    Transition(_OVER, "incident_report_due", None, "64"),
    Transition(_OVER, "performance_report", None, "65"),
    Transition(_OVER, "performance_report_due", None, "65"),
]

MACHINE = Machine(
    STATES, TABLE, cut_offs=("submissions_close", "incident_report_due", "performance_report_due")
)
