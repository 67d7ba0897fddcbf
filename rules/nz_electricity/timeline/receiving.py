"""What each event does to a trading day."""

from collections.abc import Iterable
from decimal import Decimal

from rules.nz_electricity import events
from rules.nz_electricity.case.checks import require_sound
from rules.nz_electricity.market import ZONE
from rules.nz_electricity.notices import situations_phrase
from rules.nz_electricity.spring_washers.relaxation import relaxation_mw
from rules.nz_electricity.timeline.day import Day, situations_in
from rules.nz_electricity.timeline.deciding import publish_owed_prices
from rules.nz_electricity.timeline.state import Revision
from rules.nz_electricity.timeline.table import MACHINE, Signs
from workflow.errors import BadInput, NotAllowed
from workflow.rulebook import Event, NothingNew
from workflow.wording import listed, local_time, periods_phrase, words

_TOO_LATE = "Final prices are certain once out (rule 2), so it is on record and changes nothing."


def receive(day: Day, event: Event) -> None:
    match event:
        case events.InputInformation():
            _input_information(day, event)
        case events.ScadaNotice():
            _scada_notice(day, event)
        case events.RevisedData():
            _revised_data(day, event)
        case events.RevisedDataNotice():
            _revision_notice(day, event.by)
        case events.GeneratorMetering():
            _require_ended(day, "metering")
            day.ledger.generator_metering(with_notice=event.notice)
        case events.GeneratorMeteringNotice():
            if not day.ledger.is_met("3.2.3"):
                raise MACHINE.refusal(day.state.stage, event.name, "no metering has been given")
            day.ledger.generator_notice()
        case events.Statement():
            day.ledger.state(event)


def _input_information(day: Day, event: events.InputInformation) -> None:
    state = day.state
    _require_periods(day, event.scada)
    _require_ended(day, "input information")
    if (state.input, state.input_scada) == (event.case, event.scada):
        raise NothingNew(f"This input for {day.date} is already on record")
    if state.stage not in ("awaiting_input", "checked"):
        reason = "a situation has been notified, so new input must come as revised data"
        raise MACHINE.refusal(state.stage, event.name, reason if state.unpriced else None)
    if state.input:
        day.step.remark("It replaces the earlier input.")
    state.input, state.input_scada, state.solutions = event.case, event.scada, []
    state.day_0 = day.step.at.astimezone(ZONE).date()
    # The 0900 limit (3.5.4) is on further notices. One that comes with the input always counts.
    state.scada.update(dict.fromkeys(event.scada, 0))
    data = day.data(0)
    findings = data.findings(state.periods)
    day.move(event.name, day.signs(findings))
    day.ledger.input_received(has_estimates=any(each.estimated for each in data.demand.values()))
    day.ledger.notified("3.5", situations_in(findings, ("scada",)))
    day.give_notice("3.6", "day_0_0900", findings, ("infeasibility", "metering", "spring_washer"))
    day.step.remark(
        f"The input has {situations_phrase(situations_in(findings)) or 'no situation'}."
    )


def _scada_notice(day: Day, event: events.ScadaNotice) -> None:
    state = day.state
    _require_periods(day, event.periods)
    if day.step.at < day.trading_day.start:
        raise NotAllowed(f"trading day {day.date} has not begun, so it has no SCADA situation")
    if state.input:
        day.ledger.further_scada_notice()
        on_day_0 = state.stage in ("checked", "affected")
        if not on_day_0 or day.step.at > day.timetable.at("day_0_0900"):
            day.step.remark("It came after 0900 on day 0, so it has no effect (rule 3.5.4).")
            return
        day.ledger.notified("3.5", {period: ["scada"] for period in event.periods})
    state.scada.update(dict.fromkeys(event.periods, len(state.revisions)))
    day.move(event.name, {period: Signs(period in event.periods) for period in state.periods})


def _revised_data(day: Day, event: events.RevisedData) -> None:
    state = day.state
    _require_periods(day, [*event.scada_resolved, *event.relax])
    _require_relaxable(day, event)
    day.permit(event.name)
    if not state.takes_revisions:
        day.step.remark(_TOO_LATE)
        return
    revision = Revision(
        at=day.step.at, case=event.case, scada_resolved=event.scada_resolved, relaxations={}
    )
    state.revisions.append(revision)
    if event.case:
        require_sound(day.data(len(state.revisions)).case, day.trading_day)
    revision.relaxations = _relaxations(day, [p for p in event.relax if p in state.unpriced])
    left = situations_in(day.data(len(state.revisions)).findings(state.unpriced))
    day.ledger.revised(event.by, day.permit(events.RevisedDataNotice.name), left)
    if strays := [period for period in event.scada_resolved if period not in state.scada]:
        day.step.remark(f"No SCADA situation stood in {periods_phrase(strays)}.")
    if event.notice:
        _revision_notice(day, event.by)
    else:
        day.step.remark("It counts once a notice is given.")


def _require_relaxable(day: Day, event: events.RevisedData) -> None:
    state = day.state
    if event.relax and event.by != "system_operator":
        raise BadInput("only the system operator applies the relaxation factor (rule 2B.2)")
    may_be_relaxed = sorted(state.washers.keys() - state.relaxed)
    allowed = f"relaxing {periods_phrase(may_be_relaxed)}" if may_be_relaxed else "no relaxation"
    for period in event.relax:
        if period in state.relaxed:
            raise NotAllowed(
                f"period {period} has been relaxed already (rule 2B.3). Allowed now: {allowed}"
            )
        if period not in state.washers:
            raise NotAllowed(
                f"period {period} has no spring washer notice (rule 2B.1). Allowed now: {allowed}"
            )


def _relaxations(day: Day, periods: list[int]) -> dict[int, dict[str, Decimal]]:
    relaxations = {}
    for period, binding in day.binding_constraints(periods).items():
        relaxations[period] = relaxation_mw(binding)
        widened = (
            f"{name} (limit {binding[name].limit_mw.normalize():f} MW, constraint price "
            f"${binding[name].price:,}) by {mw.normalize():f} MW"
            for name, mw in relaxations[period].items()
        )
        day.step.remark(f"In period {period} rule 2B.2 eases {listed(widened)}.")
    return relaxations


def _revision_notice(day: Day, by: str) -> None:
    state = day.state
    rule = day.permit(events.RevisedDataNotice.name)
    if not state.takes_revisions:
        day.step.remark(_TOO_LATE)
        return
    if not state.revisions:
        raise MACHINE.refusal(
            state.stage, events.RevisedDataNotice.name, "no revised data has been given"
        )
    state.counted = len(state.revisions)
    day.ledger.revision_notice(by)
    left = situations_in(day.data(state.counted).findings(state.unpriced))
    clauses = [f"The {words(by)}'s notice under rule {rule}: all revised data so far now counts"]
    if state.relaxed:
        clauses.append(f"the relaxation factor has been applied in {periods_phrase(state.relaxed)}")
    if left:
        clauses.append(f"and there is still {situations_phrase(left)}")
    elif state.unpriced:
        clauses.append("and no situation is left")
    day.step.remark(f"{', '.join(clauses)}.")
    publish_owed_prices(day)


def _require_periods(day: Day, periods: Iterable[int]) -> None:
    for period in periods:
        day.trading_day.require(period)


def _require_ended(day: Day, what: str) -> None:
    if day.step.at < day.trading_day.end:
        raise NotAllowed(
            f"trading day {day.date} has not ended. Its {what} is allowed from "
            f"{local_time(day.trading_day.end, ZONE)}"
        )
