"""The steps that call for prices: the floor, the recommendation and the settlement."""

from rules.nz_gas import price_notices
from rules.nz_gas.evidence import Evidence
from rules.nz_gas.inputs import MarketSoFar
from rules.nz_gas.market import local_day
from rules.nz_gas.parameters import FLOOR_PRICE, SETTLEMENT_PLUGIN
from rules.nz_gas.pricing.netback import Prices
from rules.nz_gas.pricing.settlement import Imbalance, Settlement, SettlementRequest
from rules.nz_gas.timeline.state import Contingency
from rules.nz_gas.timeline.table import FLOOR_RULE
from rules.nz_gas.workings.desk import Desk
from rules.nz_gas.workings.floor import FloorWorking, work_out_floor
from rules.nz_gas.workings.market import MarketWorking, work_out_recommendation
from workflow.errors import BadInput
from workflow.rulebook import NothingNew, Step
from workflow.wording import listed


def set_floor(state: Contingency, step: Step) -> None:
    """At declaration, and whenever the floor's inputs or the regional status change."""
    if state.regional or not step.parameter(FLOOR_PRICE, local_day(state.start)):
        state.floor_working = None
        if state.floor_inputs:
            why = "the contingency is regional" if state.regional else "floor_price is off"
            step.remark(f"The floor's inputs are on record, and no floor applies: {why}.")
    elif state.floor_inputs is None:
        step.publish(price_notices.no_floor_yet(FLOOR_RULE))
    else:
        working = work_out_floor(Desk(step), state.floor_inputs, state.start)
        step.publish(price_notices.floor_price(FLOOR_RULE, working, bool(state.floor_working)))
        state.floor_working = step.keep(working)


def recommend(
    state: Contingency, step: Step, market: MarketSoFar, revised_prices: str | None = None
) -> None:
    desk = Desk(step)
    working = work_out_recommendation(desk, market, state.start, state.end, state.bands)
    if revised_prices:
        _require_some_use(desk.read(revised_prices, Prices), working)
    digest = step.keep(working)
    if digest == state.market_working:
        raise NothingNew("the recommended price already rests on this data")
    state.market, state.market_working = market, digest
    step.publish(price_notices.recommended_price(evidence(state, step), working))


def _require_some_use(revised: Prices, working: MarketWorking) -> None:
    """A revision with a misspelt node or date would republish the old price as if corrected."""
    nodes = sorted({plant.node for plant in working.plants})
    if not any(
        each.period in revised.get(each.day, {}).get(node, {})
        for each in working.netbacks.periods
        for node in nodes
    ):
        raise BadInput(
            f"the revised electricity prices have none at {listed(nodes, 'or')} "
            "in a period of the contingency"
        )


def evidence(state: Contingency, step: Step) -> Evidence:
    floor, market = state.floor_working, state.market_working
    return Evidence(
        declared_at=state.start,
        terminated_at=state.end,
        bands=state.bands,
        expert=state.expert,
        proposals=state.proposals,
        submissions=state.submissions,
        determination=state.determination,
        floor=step.read(floor, FloorWorking.model_validate) if floor else None,
        market=step.read(market, MarketWorking.model_validate) if market else None,
    )


def settle(state: Contingency, step: Step, rule: str, imbalances: str) -> None:
    assert state.determination, "the table lets no imbalances come before the final price"
    desk, day = Desk(step), local_day(state.start)
    request = SettlementRequest(
        price=state.determination.price, imbalances=desk.read(imbalances, list[Imbalance])
    )
    settlement: Settlement = desk.call(SETTLEMENT_PLUGIN, day, request)
    step.publish(price_notices.settlement(rule, day, settlement))
    for bill in settlement.bills:
        step.publish(price_notices.bill(rule, day, bill, request.price))
