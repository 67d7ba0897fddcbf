"""What is checked and noted for each event and cut-off, before the table takes over."""

from collections.abc import Iterable

from rules.new_zealand import ZONE, local_day
from rules.nz_electricity import checks, events
from rules.nz_electricity.notices import situations_phrase
from rules.nz_electricity.parameters import TRIGGER_RATIO
from rules.nz_electricity.timeline import directions, duties, revisions
from rules.nz_electricity.timeline.facts import Facts, Symptoms
from rules.nz_electricity.timeline.ledger import only
from rules.nz_electricity.timeline.subject import PricingDay, situations_in
from rules.nz_electricity.timeline.table import MACHINE
from workflow.errors import BadInput, NotAllowed
from workflow.rulebook import CutOff, Handlers, NothingNew
from workflow.wording import local_time, periods_phrase, words

HANDLERS = Handlers()


@HANDLERS.on(events.GeneratorMetering)
def generator_metering(day: PricingDay, event: events.GeneratorMetering) -> None:
    _require_ended(day, "metering")
    day.ledger.reopen(duties.METERING, duties.METERING_NOTICE)
    day.move(event.name)
    if event.notice:
        day.move(events.GeneratorMeteringNotice.name)
    elif not day.undecided:
        day.ledger.close(duties.METERING_NOTICE, how="missed")


@HANDLERS.on(events.GeneratorMeteringNotice)
def generator_metering_notice(day: PricingDay, event: events.GeneratorMeteringNotice) -> None:
    if not day.ledger.is_met(duties.METERING):
        raise MACHINE.refusal(day.stage, event.name, "no metering has been given")
    day.ledger.reopen(duties.METERING_NOTICE)
    day.move(event.name)


@HANDLERS.on(events.InputInformation)
def input_information(day: PricingDay, event: events.InputInformation) -> None:
    state = day.state
    _require_periods(day, event.scada)
    _require_ended(day, "input information")
    if (state.input, state.input_scada) == (event.case, event.scada):
        raise NothingNew(f"This input for {day.rules_day} is already on record")
    if any(not MACHINE.rows(stage, event.name) for stage in {*state.periods.values()}):
        reason = (
            "a situation has been notified, so new input must come as revised data. "
            "If the earlier input was a wrong file, void it first"
        )
        raise MACHINE.refusal(day.stage, event.name, reason if day.undecided else None)
    if state.input:
        day.step.remark("It replaces the earlier input.")
    state.input, state.input_scada, state.solutions = event.case, event.scada, []
    state.day_0 = local_day(day.step.at)
    state.trigger_ratio = day.step.parameter(TRIGGER_RATIO, day.rules_day)
    # The 0900 limit (3.5.4) is on further notices. One that comes with the input always counts.
    state.scada.update(dict.fromkeys(event.scada, 0))
    day.move_periods(event.name, day.examine(state.periods))
    # Generators may have given theirs to the grid owner, so silence here proves nothing.
    if not day.ledger.is_met(duties.METERING):
        day.ledger.close(duties.METERING, duties.METERING_NOTICE, how="unrecorded")
    day.step.remark(f"The input has {situations_phrase(day.situations) or 'no situation'}.")
    if estimates := day.data(0).estimates:
        day.step.remark(f"The grid owner's notice under rule 3.7: {estimates}.")
    checks.check_input(day)


@HANDLERS.on(events.ScadaNotice)
def scada_notice(day: PricingDay, event: events.ScadaNotice) -> None:
    state = day.state
    _require_periods(day, event.periods)
    if day.step.at < day.trading_day.start:
        raise NotAllowed(f"trading day {day.rules_day} has not begun, so it has no SCADA situation")
    if state.input is None:
        state.scada_nodes += event.nodes
    else:
        checks.require_grid_points(day, event.nodes)
        on_day_0 = day.stage in ("checked", "affected")
        if not on_day_0 or day.step.at > day.timetable.at("day_0_0900"):
            day.move(event.name, Facts(is_too_late=True))
            return
    named = [period for period in event.periods if period in day.undecided]
    state.scada.update(dict.fromkeys(named, len(state.revisions)))
    day.situations = {period: ["scada"] for period in named}
    if named:
        symptoms = {period: Symptoms(period in named) for period in day.undecided}
        day.move_periods(event.name, day.facts_by_period(symptoms))


@HANDLERS.on(events.RevisedData)
def revised_data(day: PricingDay, event: events.RevisedData) -> None:
    state = day.state
    _require_periods(day, [*event.scada_resolved, *event.relax])
    revisions.require_relaxable(day, event)
    day.move(event.name)
    if not day.takes_revisions:
        return
    state.revisions.append(revision := revisions.judged_revision(day, event))
    relaxable = [period for period in event.relax if period in day.undecided]
    revision.relaxations = revisions.relaxations(day, relaxable)
    findings = day.latest_data().findings(day.undecided)
    day.ledger.data_given(event.by, revision.answers or [], state.relaxed, situations_in(findings))
    checks.check_revision(day, event, revision, findings)
    if event.notice:
        revised_data_notice(day, event)
    else:
        day.step.remark("It counts once a notice is given.")


@HANDLERS.on(events.RevisedDataNotice)
def revised_data_notice(
    day: PricingDay, event: events.RevisedData | events.RevisedDataNotice
) -> None:
    state, name = day.state, events.RevisedDataNotice.name
    rule = day.move(name).rule
    if not day.takes_revisions:
        return
    if not state.revisions:
        raise MACHINE.refusal(day.stage, name, "no revised data has been given")
    brought_in, state.counted = state.revisions[state.counted :], len(state.revisions)
    left = situations_in(day.counted_data().findings(day.undecided))
    day.ledger.notice_given(event.by, left)
    clauses = [f"The {words(event.by)}'s notice under rule {rule}: revised data so far now counts"]
    if state.relaxed:
        clauses.append(f"the relaxation factor has been applied in {periods_phrase(state.relaxed)}")
    if left:
        clauses.append(f"and there is still {situations_phrase(left)}")
    elif day.undecided:
        clauses.append("and no situation is left")
    barred = "; ".join(clause for each in brought_in for clause in each.outside_grounds)
    day.step.remark(f"{', '.join(clauses)}." + (f" It leaves out {barred}." if barred else ""))
    if waiting := day.periods_in("offers_owed"):
        offered = [period for period in waiting if day.counted_data().has_offers(period)]
        if due := directions.withhold(day, offered):
            day.fall_back(due)


@HANDLERS.on(events.Statement)
def statement(day: PricingDay, event: events.Statement) -> None:
    had_explained = day.ledger.is_met(*duties.EXPLANATIONS)
    day.ledger.take_statement(event)
    is_first = day.ledger.is_met(*duties.EXPLANATIONS) and not had_explained
    day.move(event.name, Facts(is_first_explanation=is_first))


@HANDLERS.on(events.Direction)
def direction(day: PricingDay, event: events.Direction) -> None:
    _require_periods(day, event.periods)
    is_repriced = event.action == "reprice"
    before = day.counted_data().findings(event.periods) if is_repriced and day.state.input else {}
    periods = directions.ACTIONS[event.action](day, event)
    facts = day.examine(periods) if day.state.input else dict.fromkeys(periods, Facts())
    if is_repriced and (left := only(day.situations, ["infeasibility"])):
        raise BadInput(f"the data given leaves {situations_phrase(left)}, so it sets no price")
    day.move_periods(event.name, {p: own._replace(action=event.action) for p, own in facts.items()})
    if is_repriced:
        checks.check_repricing(day, before)
        day.settle_prices_owed()
        day.ledger.periods_repriced(periods, day.undecided)


@HANDLERS.on(*MACHINE.cut_offs)
def any_cut_off(day: PricingDay, cut_off: CutOff) -> None:
    state = day.state
    if (due := day.timetable.at(cut_off.name)) > day.step.at:
        day.step.remark(f"An older day now shares it, so it moves to {local_time(due, ZONE)}.")
        return
    facts = day.examine(day.undecided)
    left = day.situations
    day.step.remark(_what_was_found(day))
    ending = [period for period in state.holds if directions.would_end(day, cut_off, facts, period)]
    directions.withhold(day, ending)
    day.move_periods(cut_off.name, {each: facts[each] for each in facts if each not in ending})
    # Data that still lacks its notice can no longer count in a decided period, nor on day 3.
    closed = [period for period in facts if period not in day.undecided] + day.periods_in("day_3")
    day.let_lapse(closed, after=state.counted)
    state.counted_at_cut_off = state.counted
    day.ledger.periods_decided(left, day.undecided)


def _what_was_found(day: PricingDay) -> str:
    if day.stage == "checked":
        return "Nobody gave notice of a situation."
    facts, left = day.facts(), situations_phrase(day.situations)
    data = "Revised data has" if facts.was_answered or facts.was_relaxed else "No revised data has"
    lacking = " (some still lacks a notice)" if day.state.counted < len(day.state.revisions) else ""
    found = f"there is {left}" if left else "no situation is left"
    return f"{data} come to count{lacking}, and {found}."


@HANDLERS.on_shared_event
def shared_event(day: PricingDay) -> None:
    """An import of reserve prices may complete the history that some periods wait for."""
    if complete := day.reserve_means(day.periods_in("reserve_owed")).prices:
        day.move_periods("history_complete", list(complete))
        day.settle_prices_owed()


def _require_periods(day: PricingDay, periods: Iterable[int]) -> None:
    for period in periods:
        day.trading_day.require(period)


def _require_ended(day: PricingDay, what: str) -> None:
    if day.step.at < day.trading_day.end:
        raise NotAllowed(
            f"trading day {day.rules_day} has not ended. Its {what} is allowed from "
            f"{local_time(day.trading_day.end, ZONE)}"
        )
