"""What each party can come to owe. The table says when each duty is opened and met."""

from rules.nz_gas.market import EXPERT, INDUSTRY_BODY, OPERATOR, PIPELINE_OWNER
from workflow.rulebook import Owes

INCIDENT_REPORT = Owes(
    "incident_report", OPERATOR, "64", "the incident report", "incident_report_due"
)
PERFORMANCE_REPORT = Owes(
    "performance_report", OPERATOR, "65", "the performance report", "performance_report_due"
)
# The sources give no times for the rest, so theirs are targets and never law.
APPOINTMENT = Owes(
    "appointment",
    INDUSTRY_BODY,
    "68-70",
    "the expert's appointment",
    "appointment_due",
    assumed=True,
)
PROPOSAL = Owes("proposal", EXPERT, "71", "a proposed price", "proposal_due", assumed=True)
FINAL_PRICE = Owes(
    "final_price", EXPERT, "71", "the final price", "determination_due", assumed=True
)
IMBALANCES = Owes("imbalances", PIPELINE_OWNER, "67", "the contingency imbalances", assumed=True)
