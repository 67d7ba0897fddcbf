"""What each event and cut-off does to a contingency.

The table moves the state first, so a handler runs only for an event that is allowed.
"""

from datetime import datetime
from functools import singledispatch

from rules.nz_gas import events, notices, price_notices
from rules.nz_gas.inputs import FloorInputs, MarketSoFar
from rules.nz_gas.market import CALENDAR, ZONE, local_day
from rules.nz_gas.parameters import FLOOR_PRICE
from rules.nz_gas.quantities import distinct_bands
from rules.nz_gas.timeline import pricing
from rules.nz_gas.timeline.state import Contingency, ExpertPrice, Submitted
from rules.nz_gas.timeline.table import MACHINE
from rules.nz_gas.timeline.timetable import Timetable
from workflow.errors import BadInput, NotAllowed
from workflow.rulebook import CutOff, Event, NothingNew, Step
from workflow.wording import local_time, words


def receive(state: Contingency, event: Event, step: Step) -> None:
    if isinstance(event, events.Declared | events.RegionalStatus):
        state.regional = event.regional  # The table's guards read it.
    before = state.stage
    state.stage, rule = MACHINE.fire(before, event.name, state)
    if isinstance(event, events.RegionalStatus) and state.stage == before:
        raise NothingNew("the contingency already has that status")
    _take(event, state, step, rule)


def decide(state: Contingency, cut_off: CutOff, step: Step) -> None:
    state.stage, rule = MACHINE.fire(state.stage, cut_off.name, state)
    if cut_off.name == "submissions_close":
        step.publish(notices.submissions_closed(rule, state))
        return
    report = cut_off.name.removesuffix("_due")
    state.overdue.append(report)
    step.publish(notices.report_overdue(rule, report, cut_off.at))


@singledispatch
def _take(event: Event, state: Contingency, step: Step, rule: str) -> None:
    raise NotImplementedError(event.name)


@_take.register
def _(event: events.Declared, state: Contingency, step: Step, rule: str) -> None:
    state.declared_at, state.floor_inputs = _time_of(event, step), event.floor_inputs
    step.publish(notices.declaration(rule, state))
    pricing.set_floor(state, step)


@_take.register
def _(event: events.RegionalStatus, state: Contingency, step: Step, rule: str) -> None:
    step.publish(notices.regional_status(rule, state))
    pricing.set_floor(state, step)


@_take.register
def _(event: events.FloorData, state: Contingency, step: Step, rule: str) -> None:
    if not step.parameter(FLOOR_PRICE, local_day(state.start)):
        raise NotAllowed("no floor applies to this contingency: the parameter floor_price is off")
    given = FloorInputs(**dict(event))
    if given == state.floor_inputs and state.floor_working and not given.electricity_prices_from:
        raise NothingNew("the floor already rests on these inputs")
    state.floor_inputs = given
    pricing.set_floor(state, step)


@_take.register
def _(event: events.Curtailed, state: Contingency, step: Step, rule: str) -> None:
    try:
        state.bands = distinct_bands([*state.bands, *event.bands])
    except ValueError as error:
        raise BadInput(f"with the bands already curtailed: {error}") from None
    step.publish(notices.curtailment(rule, event.bands, state))


@_take.register
def _(event: events.Terminated, state: Contingency, step: Step, rule: str) -> None:
    state.terminated_at = _time_of(event, step)
    if state.end < state.start:
        declared = local_time(state.start, ZONE)
        raise BadInput(f"the termination cannot come before the declaration, at {declared}")
    step.publish(notices.termination(rule, state, Timetable(state, step).duties()))


@_take.register
def _(event: events.Report, state: Contingency, step: Step, rule: str) -> None:
    if event.name in state.reports:
        raise NothingNew(f"the {words(event.name)} is already on record")
    state.reports[event.name] = step.at
    due = Timetable(state, step).report_due(event.name)
    step.publish(notices.report_received(rule, event, step.at, due))


@_take.register
def _(event: events.ExpertAppointed, state: Contingency, step: Step, rule: str) -> None:
    state.expert, state.appointed_at = event.expert, step.at
    step.publish(notices.appointment(rule, event.expert))


@_take.register
def _(event: events.MarketData, state: Contingency, step: Step, rule: str) -> None:
    pricing.recommend(state, step, MarketSoFar.of(event))


@_take.register
def _(event: events.RevisedData, state: Contingency, step: Step, rule: str) -> None:
    if state.market is None:
        raise NotAllowed("there is no market data to revise: give market_data first")
    if not event.revised:
        raise BadInput("it revises nothing: give any of the fields of market_data")
    pricing.recommend(state, step, state.market.revised(event), event.electricity_prices)


@_take.register
def _(event: events.PriceProposed, state: Contingency, step: Step, rule: str) -> None:
    if [(each.price, each.reasons) for each in state.proposals[-1:]] == [
        (event.price, event.reasons)
    ]:
        raise NothingNew("that price is already proposed, for the same reasons")
    state.proposals.append(ExpertPrice(at=step.at, price=event.price, reasons=event.reasons))
    close = Timetable(state, step).submissions_close()
    step.publish(price_notices.proposed_price(rule, pricing.evidence(state, step), close))


@_take.register
def _(event: events.Submission, state: Contingency, step: Step, rule: str) -> None:
    said = (event.by, event.text, event.price)
    if said in [(each.by, each.text, each.price) for each in state.submissions]:
        raise NothingNew(f"that submission of {event.by} is already on record")
    is_late = state.stage == "submissions_closed"
    state.submissions.append(Submitted(at=step.at, is_late=is_late, **dict(event)))
    if is_late:
        step.remark("It came after submissions closed. The expert's report marks it as late.")


@_take.register
def _(event: events.PriceDetermined, state: Contingency, step: Step, rule: str) -> None:
    state.determination = ExpertPrice(at=step.at, price=event.price, reasons=event.reasons)
    evidence = pricing.evidence(state, step)
    if (floor := evidence.floor_price) is not None and event.price < floor:
        raise BadInput(f"${event.price} a GJ is below the floor price of ${floor}")
    if (close := Timetable(state, step).submissions_close()) and step.at < close:
        step.remark(f"Submissions were to stay open until {local_time(close, ZONE)}, a target.")
    step.publish(price_notices.final_price(rule, evidence, event.price))


@_take.register
def _(event: events.Imbalances, state: Contingency, step: Step, rule: str) -> None:
    state.settled_at = step.at
    pricing.settle(state, step, rule, event.file)


def _time_of(event: events.Timed, step: Step) -> datetime:
    time = event.time or step.at
    if time > step.at:
        raise BadInput(f"its time, {local_time(time, ZONE)}, has not come yet")
    CALENDAR.require_known(local_day(time))
    return time
