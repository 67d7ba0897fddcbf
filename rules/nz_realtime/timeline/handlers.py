"""Each event and cut-off is checked and noted here, and then moves its periods by the table."""

from collections.abc import Iterable, Sequence

from rules.nz_realtime import checks, events
from rules.nz_realtime.timeline import duties, receiving
from rules.nz_realtime.timeline.state import UNPRICED, Claim
from rules.nz_realtime.timeline.subject import Facts, RealTimeDay
from workflow.errors import BadInput, NotAllowed
from workflow.rulebook import CutOff, Handlers, NothingNew
from workflow.tables import did_you_mean
from workflow.wording import listed, periods_phrase

HANDLERS = Handlers()


@HANDLERS.on(events.DispatchPrices)
def dispatch_prices(day: RealTimeDay, event: events.DispatchPrices) -> None:
    receiving.refuse_the_future(day, event)
    if event.cases:
        changed, left_out = receiving.take_cases(day, event.cases)
    else:
        changed, left_out = receiving.take_prices(day, event.by_period)
    if not changed:
        raise _refusal_of_late_prices(day, left_out)
    if left_out:
        # A file that grows through the day must not hold up its later periods for good.
        text = f"New prices for {periods_phrase(left_out)} are left out: their prices are out."
        day.step.remark(text)
        day.step.warn("prices_left_out", text)
    with checks.checking(day, changed):
        for number, dispatch in changed.items():
            day.set_dispatch(number, dispatch)
    first = [number for number in changed if number in day.periods_in("awaiting_dispatch")]
    about = duties.set_apart_dispatch(day, first) if first else ""
    before = day.prices(number for number in day.priced_periods() if number in changed)
    day.move_periods(event.name, _repriced(day, changed), about=about)
    checks.check_corrections(day, before)
    checks.check_priced(day, before)
    # At the very end of a period more may still come, so the cut-off decides that one.
    running = day.periods_in("dispatched")
    _end(day, [number for number in running if day.trading_day.period_end(number) < day.step.at])


@HANDLERS.on(events.ForecastPrices)
def forecast_prices(day: RealTimeDay, event: events.ForecastPrices) -> None:
    periods, changed = day.state.periods, []
    open_periods = [number for number in event.by_period if periods[number].stage != "final"]
    day.require(event.name, open_periods or event.by_period)
    for number in open_periods:
        known = day.read_prices(periods[number].forecast)
        if (latest := known | day.read_prices(event.by_period[number])) != known:
            periods[number].forecast = day.step.keep(latest)
            day.note_gaps(number)
            changed.append(number)
    if not changed:
        raise NothingNew("these forecast prices are already on record")
    checks.check_forecast(day, changed)
    checks.check_standing_in(day, [number for number in day.priced_periods() if number in changed])
    day.move_periods(event.name, _repriced(day, changed))


@HANDLERS.on("period_end")
def period_end(day: RealTimeDay, cut_off: CutOff) -> None:
    _end(day, day.periods_at(cut_off))


@HANDLERS.on(events.AbsentNodes)
def absent_nodes(day: RealTimeDay, event: events.AbsentNodes) -> None:
    state = day.state
    if stranger := min({*event.nodes} - {*state.nodes}, default=None):
        raise BadInput(
            f"{stranger} has no price on {day.rules_day}, so none is owed"
            + did_you_mean(stranger, state.nodes)
        )
    if {*event.nodes} <= {*state.absent_nodes}:
        raise NothingNew("these nodes are already on record as absent")
    state.absent_nodes = sorted({*state.absent_nodes, *event.nodes})
    for period in state.periods.values():
        period.missing_nodes = [node for node in period.missing_nodes if node not in event.nodes]
    day.move_periods(event.name, [*state.periods])
    duties.name_missing_nodes(day)


@HANDLERS.on(events.ErrorClaim)
def error_claim(day: RealTimeDay, event: events.ErrorClaim) -> None:
    if any(claim.event == event for claim in day.state.open_claims):
        raise NothingNew("the same claim is already open")
    day.require_periods(event.name, event.periods)
    claim = Claim(number=len(day.state.claims) + 1, event=event)
    day.state.claims.append(claim)
    day.move_periods(event.name, event.periods, about=claim.name)


@HANDLERS.on(events.ClaimInvestigated)
def claim_investigated(day: RealTimeDay, event: events.ClaimInvestigated) -> None:
    claim = _claim_meant(day, event.claim)
    day.move_periods(event.name, claim.event.periods, about=claim.name)


@HANDLERS.on(events.ClaimDecision)
def claim_decision(day: RealTimeDay, event: events.ClaimDecision) -> None:
    claim = _claim_meant(day, event.claim)
    claim.outcome, claim.decided_at = event.outcome, day.step.at
    periods, is_upheld = claim.event.periods, event.outcome == "upheld"
    if is_upheld:
        # A direction may have made some of them final in the meantime.
        claim.unrevised = [number for number in periods if number not in day.periods_in("final")]
    for number in periods:
        day.state.periods[number].since = day.step.at
    duties.close_investigation(day, claim)
    facts = {number: Facts(is_upheld, day.has_open_claim(number)) for number in periods}
    day.move_periods(event.name, facts, about=claim.name)


@HANDLERS.on(events.RevisedDispatchPrices)
def revised_dispatch_prices(day: RealTimeDay, event: events.RevisedDispatchPrices) -> None:
    receiving.refuse_the_future(day, event)
    # The whole day's file may be given again: its other periods must then say nothing new.
    revised = [
        number
        for number in event.priced_periods
        if number in day.periods_in("upheld") or receiving.says_something_new(day, number, event)
    ]
    if not revised and any(claim.revised_at for claim in day.state.claims):
        raise NothingNew("these dispatch prices are already on record")
    day.require(event.name, revised or event.priced_periods)
    with checks.checking(day, revised):
        receiving.replace_prices(day, revised, event)
    checks.check_priced(day, revised)
    for number in revised:
        day.state.periods[number].since = day.step.now
    day.move_periods(event.name, {n: Facts(has_open_claim=day.has_open_claim(n)) for n in revised})
    _follow_missing_nodes(day)


@HANDLERS.on(events.Direction)
def direction(day: RealTimeDay, event: events.Direction) -> None:
    day.require_periods(event.name, event.periods)
    periods = {number: day.state.periods[number] for number in event.periods}
    _refuse_idle_direction(day, event)
    if event.action == "reprice":
        receiving.refuse_the_future(day, event)
        with checks.checking(day, periods):
            receiving.replace_prices(day, periods, event)
        checks.check_priced(day, periods)
    for period in periods.values():
        period.held_by = event.authority if event.action == "hold" else None
        if event.action == "release":
            period.released_at = day.step.at
    day.move_periods(event.name, dict.fromkeys(periods, Facts(directed=event.action)))
    _follow_missing_nodes(day)


def _refuse_idle_direction(day: RealTimeDay, event: events.Direction) -> None:
    periods = {number: day.state.periods[number] for number in event.periods}
    if event.action == "hold":
        if final := [number for number, own in periods.items() if own.stage == "final"]:
            raise NotAllowed(
                f"not allowed now: final prices for {periods_phrase(final)} are out, and only a "
                "direction to reprice can change them"
            )
        if all(own.held_by for own in periods.values()):
            raise NothingNew(f"a direction already holds {periods_phrase(periods)}")
    elif event.action == "release":
        if free := [number for number, own in periods.items() if not own.held_by]:
            raise NotAllowed(f"not allowed now: no direction holds {periods_phrase(free)}")
    elif unpriced := [number for number, own in periods.items() if own.stage in UNPRICED]:
        raise NotAllowed(
            f"not allowed now: there is no price to replace in {periods_phrase(unpriced)}"
        )
    elif all(own.stage == "final" for own in periods.values()) and not any(
        receiving.would_replace(day, number, event) for number in periods
    ):
        raise NothingNew(
            f"the final prices for {periods_phrase(periods)} already rest on this data"
        )


def _repriced(day: RealTimeDay, numbers: Iterable[int]) -> dict[int, Facts]:
    """Price again those of the periods whose prices are out, and say what that changed."""
    facts = dict.fromkeys(numbers, Facts())
    before = day.prices(number for number in day.priced_periods() if number in facts)
    after = day.work_out(before)
    for number, old in before.items():
        if day.state.periods[number].stage == "final":
            after[number] |= old
        facts[number] = Facts(
            adds_nodes=after[number].keys() != old.keys(),
            changes_prices=not old.items() <= after[number].items(),
        )
    day.set_prices(after)
    return facts


def _end(day: RealTimeDay, numbers: Sequence[int]) -> None:
    day.set_prices(day.work_out(numbers))
    checks.check_priced(day, numbers)
    day.move_periods("period_end", numbers)
    _follow_missing_nodes(day)


def _follow_missing_nodes(day: RealTimeDay) -> None:
    if lacking := duties.lacking_nodes(day):
        day.move_periods("node_missing", [*lacking])
        duties.name_missing_nodes(day)
    elif owed := day.ledger.still_open(duties.MISSING_NODES):
        day.move_periods("nodes_complete", owed[0].periods)


def _refusal_of_late_prices(day: RealTimeDay, left_out: Sequence[int]) -> Exception:
    if not left_out:
        return NothingNew("these dispatch prices are already on record")
    if final := [number for number in left_out if number in day.periods_in("final")]:
        return NotAllowed(
            f"not allowed now: final prices for {periods_phrase(final)} are out, and only a "
            "direction can change them"
        )
    ways = "" if any(map(day.state.was_revised, left_out)) else "a later copy of the whole file or "
    return NotAllowed(
        f"not allowed now: interim prices for {periods_phrase(left_out)} are out, and only "
        f"{ways}an upheld error_claim can change them"
    )


def _claim_meant(day: RealTimeDay, number: int | None) -> Claim:
    open_claims = {claim.number: claim for claim in day.state.open_claims}
    if not open_claims:
        raise NotAllowed(f"not allowed now: no claim is open for {day.rules_day}")
    if number is None and len(open_claims) == 1:
        return open_claims.popitem()[1]
    choice = listed(map(str, open_claims), "or")
    if number is None:
        raise BadInput(f"several claims are open: give claim as {choice}")
    if number not in open_claims:
        raise BadInput(f"claim {number} is not open: give claim as {choice}")
    return open_claims[number]
