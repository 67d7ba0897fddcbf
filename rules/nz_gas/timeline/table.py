"""A contingency's states, and for every move its regulation, its notices and its duties."""

from rules.nz_gas.pricing.settlement import Bill
from rules.nz_gas.timeline import duties
from rules.nz_gas.timeline.deadlines import DEADLINES
from rules.nz_gas.timeline.publishing import (
    APPOINTMENT,
    CREDIT_NOTE,
    CURTAILMENT,
    DECLARATION,
    FINAL_PRICE,
    FLOOR,
    FLOOR_RULE,
    INVOICE,
    PROPOSED_PRICE,
    RECOMMENDATION,
    REGIONAL_STATUS,
    REPORT_EXTENDED,
    REPORT_OVERDUE,
    REPORT_RECEIVED,
    SETTLEMENT,
    SUBMISSIONS_CLOSED,
    TERMINATION,
)
from rules.nz_gas.timeline.state import STATES, Contingency
from workflow.rulebook import Machine, Transition

CCM = "CCM"
"""The regulations as a whole, for a step whose regulation the sources do not number."""


def is_regional(state: Contingency) -> bool:
    """The contingency is regional."""
    return state.regional


def was_curtailed(state: Contingency) -> bool:
    """Consumers have been curtailed."""
    return bool(state.bands)


def awaits_incident_report(state: Contingency) -> bool:
    """The incident report is still awaited."""
    return state.awaits("incident_report")


def awaits_performance_report(state: Contingency) -> bool:
    """The performance report is still awaited."""
    return state.awaits("performance_report")


def is_negative(bill: Bill) -> bool:
    """Its imbalance is negative."""
    return bill.side == "invoice"


_UNDER_WAY = ("declared", "curtailing")
_PROPOSED = ("proposed", "submissions_closed")
_UNPRICED = ("terminated", "expert_appointed", *_PROPOSED)
_FINAL = ("regional_terminated", "settled")
_OVER = (*_UNPRICED, "determined", *_FINAL)
_REPORTS = (duties.INCIDENT_REPORT, duties.PERFORMANCE_REPORT)

# fmt: off
TABLE = [
    # These rows follow the contingency itself.
    Transition("undeclared", "declared", "regional", CCM, is_regional, publishes=[DECLARATION]),
    Transition("undeclared", "declared", "declared", CCM, publishes=[DECLARATION, FLOOR]),
    Transition(_UNDER_WAY, "curtailed", "curtailing", CCM, publishes=[CURTAILMENT]),
    Transition("regional", "curtailed", None, CCM, publishes=[CURTAILMENT]),
    Transition(_UNDER_WAY, "regional_status", "regional", CCM, is_regional,
               publishes=[REGIONAL_STATUS]),
    Transition("regional", "regional_status", "curtailing", CCM, was_curtailed,
               publishes=[REGIONAL_STATUS, FLOOR]),
    Transition("regional", "regional_status", "declared", CCM, publishes=[REGIONAL_STATUS, FLOOR]),
    Transition(_UNDER_WAY, "terminated", "terminated", CCM,
               opens=[*_REPORTS, duties.APPOINTMENT], publishes=[TERMINATION]),
    Transition("regional", "terminated", "regional_terminated", CCM,
               opens=_REPORTS, publishes=[TERMINATION]),

    # Evidence is taken until the price is final.
    Transition((*_UNDER_WAY, "regional", *_UNPRICED), "floor_data", None, FLOOR_RULE,
               publishes=[FLOOR]),
    Transition(_UNPRICED, "market_data", None, "71(3)", publishes=RECOMMENDATION),
    Transition(_UNPRICED, "revised_data", None, "71(3)", publishes=RECOMMENDATION),

    # Only the expert's events set a price.
    Transition("terminated", "expert_appointed", "expert_appointed", "68-70",
               meets=[duties.APPOINTMENT], opens=[duties.PROPOSAL],
               publishes=[APPOINTMENT]),
    Transition(("expert_appointed", *_PROPOSED), "price_proposed", "proposed", "71",
               meets=[duties.PROPOSAL], opens=[duties.FINAL_PRICE],
               publishes=[PROPOSED_PRICE]),
    Transition(_PROPOSED, "submission", None, "71"),
    Transition("proposed", "submissions_close", "submissions_closed", "71",
               publishes=[SUBMISSIONS_CLOSED]),
    Transition(_PROPOSED, "price_determined", "determined", "71",
               meets=[duties.FINAL_PRICE], opens=[duties.IMBALANCES],
               publishes=[FINAL_PRICE]),
    Transition("determined", "imbalances", "settled", "67",
               meets=[duties.IMBALANCES], publishes=[SETTLEMENT]),
    Transition("settled", "bill", None, "67", is_negative, publishes=[INVOICE]),
    Transition("settled", "bill", None, "67", publishes=[CREDIT_NOTE]),

    # The operator's reports run beside the price.
    Transition(_OVER, "incident_report", None, "64",
               meets=[duties.INCIDENT_REPORT], publishes=[REPORT_RECEIVED]),
    Transition(_OVER, "incident_report_due", None, "64", awaits_incident_report,
               publishes=[REPORT_OVERDUE]),
    Transition(_OVER, "performance_report_extended", None, "65", awaits_performance_report,
               publishes=[REPORT_EXTENDED]),
    Transition(_OVER, "performance_report", None, "65",
               meets=[duties.PERFORMANCE_REPORT], publishes=[REPORT_RECEIVED]),
    Transition(_OVER, "performance_report_due", None, "65", awaits_performance_report,
               publishes=[REPORT_OVERDUE]),
]
# fmt: on

MACHINE = Machine(
    STATES,
    TABLE,
    deadlines=DEADLINES,
    final=_FINAL,
    follow_ups={"bill": "a party is billed"},
)
