"""The notices that rows publish, and the conditions on which some of them go out."""

from dataclasses import replace

from rules.new_zealand import local_day
from rules.nz_gas import evidence, notices, parameters, price_notices
from rules.nz_gas.timeline.subject import GasMove
from workflow.rulebook import Publishes

FLOOR_RULE = "NZIER 6.7"
"""The floor is a report's recommendation, and no regulation."""


def floor_applies(move: GasMove) -> bool:
    """The floor is switched on, and the contingency is not regional."""
    state, step = move.timeline.state, move.timeline.step
    return not state.regional and step.parameter(parameters.FLOOR_PRICE, local_day(state.start))


def limb_a_applies(move: GasMove) -> bool:
    """Only the bands that limb (a) lists were curtailed."""
    working = evidence.market_working(move.timeline.state, move.timeline.step)
    return working is not None and working.recommendation.limb == "71(3)(a)"


def limb_b_applies(move: GasMove) -> bool:
    """Limb (a) does not apply."""
    return not limb_a_applies(move)


DECLARATION = Publishes("declaration", notices.declaration)
REGIONAL_STATUS = Publishes("regional_status", notices.regional_status)
CURTAILMENT = Publishes("curtailment", notices.curtailment)
TERMINATION = Publishes("termination", notices.termination)
FLOOR = Publishes("floor_price", price_notices.floor_price, rule=FLOOR_RULE, when=floor_applies)
_RECOMMENDED = Publishes("recommended_price", price_notices.recommended_price)
RECOMMENDATION = [
    replace(_RECOMMENDED, rule="71(3)(a)", when=limb_a_applies),
    replace(_RECOMMENDED, rule="71(3)(b)", when=limb_b_applies),
]
SETTLEMENT = Publishes("settlement", price_notices.settlement)
INVOICE = Publishes("invoice", price_notices.bill)
CREDIT_NOTE = Publishes("credit_note", price_notices.bill)
REPORT_RECEIVED = Publishes("report_received", notices.report_received)
REPORT_OVERDUE = Publishes("report_overdue", notices.report_overdue)
APPOINTMENT = Publishes("appointment", notices.appointment)
PROPOSED_PRICE = Publishes("proposed_price", price_notices.proposed_price)
SUBMISSIONS_CLOSED = Publishes("submissions_closed", notices.submissions_closed)
FINAL_PRICE = Publishes("final_price", price_notices.final_price)
REPORT_EXTENDED = Publishes("report_extended", notices.report_extended)
