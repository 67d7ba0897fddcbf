"""What each event and cut-off notes in a contingency's state, before it takes its row."""

from datetime import datetime

from rules.new_zealand import CALENDAR, ZONE, local_day
from rules.nz_gas import checks, events, evidence
from rules.nz_gas.inputs import FloorInputs, MarketSoFar
from rules.nz_gas.parameters import FLOOR_PRICE, SETTLEMENT_PLUGIN
from rules.nz_gas.pricing.netback import Prices
from rules.nz_gas.pricing.settlement import Imbalance, Settlement, SettlementRequest
from rules.nz_gas.quantities import distinct_bands
from rules.nz_gas.timeline.state import ExpertPrice, Submitted
from rules.nz_gas.timeline.subject import GasTimeline
from rules.nz_gas.workings.calculator import Calculator
from rules.nz_gas.workings.floor import work_out_floor
from rules.nz_gas.workings.market import MarketWorking, work_out_recommendation
from workflow.errors import BadInput, NotAllowed
from workflow.rulebook import CutOff, Handlers, NothingNew, Step
from workflow.wording import listed, local_time, words

HANDLERS = Handlers()


@HANDLERS.on(events.Declared)
def declared(timeline: GasTimeline, event: events.Declared) -> None:
    state, step = timeline.state, timeline.step
    state.declared_at = _time_of(event, step)
    state.regional, state.floor_inputs = event.regional, event.floor_inputs
    checks.declaration(state.start, step)
    _set_floor(timeline)
    timeline.move(event.name)


@HANDLERS.on(events.RegionalStatus)
def regional_status(timeline: GasTimeline, event: events.RegionalStatus) -> None:
    if event.regional == timeline.state.regional:
        raise NothingNew("the contingency already has that status")
    timeline.state.regional = event.regional
    _set_floor(timeline)
    timeline.move(event.name)


@HANDLERS.on(events.FloorData)
def floor_data(timeline: GasTimeline, event: events.FloorData) -> None:
    state = timeline.state
    if not timeline.step.parameter(FLOOR_PRICE, local_day(state.start)):
        raise NotAllowed("no floor applies to this contingency: the parameter floor_price is off")
    given = FloorInputs(**dict(event))
    if given == state.floor_inputs and state.floor_working and not given.electricity_prices_from:
        raise NothingNew("the floor already rests on these inputs")
    state.floor_inputs = given
    _set_floor(timeline)
    timeline.move(event.name)


def _set_floor(timeline: GasTimeline) -> None:
    state, step = timeline.state, timeline.step
    if state.floor_inputs is None:
        return
    if state.regional or not step.parameter(FLOOR_PRICE, local_day(state.start)):
        why = "the contingency is regional" if state.regional else "floor_price is off"
        step.remark(f"The floor's inputs are on record, and no floor applies: {why}.")
        state.floor_working = None
        return
    working = work_out_floor(Calculator(step), state.floor_inputs, state.start)
    checks.floor(state, working, step)
    state.floor_working = step.keep(working)


@HANDLERS.on(events.Curtailed)
def curtailed(timeline: GasTimeline, event: events.Curtailed) -> None:
    try:
        timeline.state.bands = distinct_bands([*timeline.state.bands, *event.bands])
    except ValueError as error:
        raise BadInput(f"with the bands already curtailed: {error}") from None
    timeline.move(event.name)


@HANDLERS.on(events.Terminated)
def terminated(timeline: GasTimeline, event: events.Terminated) -> None:
    state, ended = timeline.state, _time_of(event, timeline.step)
    if ended < state.start:
        start = local_time(state.start, ZONE)
        raise BadInput(f"the termination cannot come before the declaration, at {start}")
    checks.termination(state, ended, timeline.step)
    state.terminated_at = ended
    timeline.move(event.name)


def _time_of(event: events.Timed, step: Step) -> datetime:
    time = event.time or step.at
    if time > step.at:
        raise BadInput(f"its time, {local_time(time, ZONE)}, has not come yet")
    CALENDAR.require_known(local_day(time))
    return time


@HANDLERS.on(events.IncidentReport, events.PerformanceReport)
def report(timeline: GasTimeline, event: events.Report) -> None:
    if event.name in timeline.state.reports:
        raise NothingNew(f"the {words(event.name)} is already on record")
    timeline.state.reports[event.name] = timeline.step.at
    timeline.move(event.name)


@HANDLERS.on(events.ReportExtended)
def performance_report_extended(timeline: GasTimeline, event: events.ReportExtended) -> None:
    state, due = timeline.state, timeline.deadline("performance_report_due")
    if event.until == state.extended_to:
        raise NothingNew(f"the time is already extended to {event.until}")
    if due is None or not state.awaits("performance_report"):
        raise NotAllowed("the performance report is in or overdue, so its time cannot be extended")
    if event.until <= local_day(due):
        raise BadInput(f"until: {event.until} is no extension, as it is due on {local_day(due)}")
    CALENDAR.require_known(event.until)
    checks.extension(local_day(due), event.until, timeline.step)
    state.extended_to = event.until
    timeline.move(event.name)


@HANDLERS.on("incident_report_due", "performance_report_due")
def report_due(timeline: GasTimeline, cut_off: CutOff) -> None:
    overdue = cut_off.name.removesuffix("_due")
    timeline.move(cut_off.name, about=overdue)
    timeline.state.overdue.append(overdue)


@HANDLERS.on(events.ExpertAppointed)
def expert_appointed(timeline: GasTimeline, event: events.ExpertAppointed) -> None:
    timeline.state.expert, timeline.state.appointed_at = event.expert, timeline.step.at
    timeline.move(event.name)


@HANDLERS.on(events.MarketData)
def market_data(timeline: GasTimeline, event: events.MarketData) -> None:
    _recommend(timeline, MarketSoFar.of(event))
    timeline.move(event.name)


@HANDLERS.on(events.RevisedData)
def revised_data(timeline: GasTimeline, event: events.RevisedData) -> None:
    if timeline.state.market is None:
        raise NotAllowed("there is no market data to revise: give market_data first")
    if not event.revised:
        raise BadInput("it revises nothing: give any of the fields of market_data")
    _recommend(timeline, timeline.state.market.revised(event), event.electricity_prices)
    timeline.move(event.name)


def _recommend(timeline: GasTimeline, market: MarketSoFar, new_prices: str | None = None) -> None:
    state, step = timeline.state, timeline.step
    calculator = Calculator(step)
    working = work_out_recommendation(calculator, market, state.start, state.end, state.bands)
    if new_prices:
        _require_some_use(calculator.read(new_prices, Prices), working)
    if (digest := step.keep(working)) == state.market_working:
        raise NothingNew("the recommended price already rests on this data")
    checks.recommendation(state, working, step)
    state.market, state.market_working = market, digest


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


@HANDLERS.on(events.PriceProposed)
def price_proposed(timeline: GasTimeline, event: events.PriceProposed) -> None:
    state, step = timeline.state, timeline.step
    last = state.proposals[-1] if state.proposals else None
    if last and (last.price, last.reasons) == (event.price, event.reasons):
        raise NothingNew("that price is already proposed, for the same reasons")
    checks.experts_price(state, "The proposal", event.price, step)
    state.proposals.append(ExpertPrice(at=step.at, price=event.price, reasons=event.reasons))
    timeline.move(event.name)


@HANDLERS.on(events.Submission)
def submission(timeline: GasTimeline, event: events.Submission) -> None:
    state, step = timeline.state, timeline.step
    said = (event.by, event.text, event.price)
    if said in [(each.by, each.text, each.price) for each in state.submissions]:
        raise NothingNew(f"that submission of {event.by} is already on record")
    is_late = state.stage == "submissions_closed"
    state.submissions.append(Submitted(at=step.at, is_late=is_late, **dict(event)))
    if is_late:
        step.remark("It came after submissions closed. The expert's report marks it as late.")
    timeline.move(event.name)


@HANDLERS.on(events.PriceDetermined)
def price_determined(timeline: GasTimeline, event: events.PriceDetermined) -> None:
    state, step = timeline.state, timeline.step
    working = evidence.floor_working(state, step)
    if working and (floor := working.floor.price) is not None and event.price < floor:
        raise BadInput(f"${event.price} a GJ is below the floor price of ${floor}")
    if (close := timeline.deadline("submissions_close")) and step.at < close:
        step.remark(f"Submissions were to stay open until {local_time(close, ZONE)}, a target.")
    checks.experts_price(state, "The determination", event.price, step)
    state.determination = ExpertPrice(at=step.at, price=event.price, reasons=event.reasons)
    timeline.move(event.name)


@HANDLERS.on(events.Imbalances)
def imbalances(timeline: GasTimeline, event: events.Imbalances) -> None:
    state, step = timeline.state, timeline.step
    assert state.determination, "the table lets no imbalances come before the final price"
    calculator = Calculator(step)
    lines = calculator.read(event.file, list[Imbalance])
    checks.imbalances(state, event.file, lines, step)
    request = SettlementRequest(price=state.determination.price, imbalances=lines)
    settled: Settlement = calculator.call(SETTLEMENT_PLUGIN, local_day(state.start), request)
    state.imbalances, state.settlement, state.settled_at = event.file, step.keep(settled), step.at
    timeline.move(event.name)
    for place, bill in enumerate(settled.bills):
        timeline.move("bill", bill, about=str(place))
