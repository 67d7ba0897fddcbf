"""From dispatch prices to interim prices, and from those to final prices."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from rules.nz_realtime import notices
from rules.nz_realtime.dispatch import Dispatch, PeriodDispatch, interim_request, to_json
from rules.nz_realtime.events import DispatchPrices, RevisedDispatchPrices
from rules.nz_realtime.interim import Prices
from rules.nz_realtime.market import ZONE
from rules.nz_realtime.parameters import INTERIM_PLUGIN
from rules.nz_realtime.timeline.day import Day, due_by
from workflow.errors import BadInput, NotAllowed, PluginFailed
from workflow.money import round_half_up
from workflow.rulebook import NothingNew
from workflow.tables import did_you_mean
from workflow.wording import local_time, periods_phrase

_TAKING_PRICES = ("awaiting_dispatch", "dispatched")


def take_dispatch_prices(day: Day, event: DispatchPrices) -> None:
    given, periods = _given(day, event), day.state.periods
    new = [number for number, own in given.items() if _is_new(day, number, own)]
    if not new:
        raise NothingNew("these dispatch prices are already on record")
    too_late = [number for number in new if periods[number].stage not in _TAKING_PRICES]
    if too_late == new:
        raise NotAllowed(
            f"not allowed now: interim prices for {periods_phrase(too_late)} are out, and only an "
            "upheld error_claim can change them"
        )
    if too_late:
        # A file that grows through the day must not hold up its later periods for good.
        day.step.remark(
            f"New prices for {periods_phrase(too_late)} are left out: interim prices are out."
        )
    for number in new:
        if number not in too_late:
            day.move(number, event.name)
            known = day.dispatch(periods[number].dispatch)
            added = {node: known.get(node, {}) | own for node, own in given[number].items()}
            periods[number].dispatch = day.step.keep(to_json(known | added))
    # At the very end of a period more may still come, so the cut-off decides that one.
    running = day.state.in_stage("dispatched")
    if ended := [number for number in running if day.trading.period_end(number) < day.step.at]:
        _publish_interim(day, ended)


def end_period(day: Day) -> None:
    _publish_interim(day, day.state.in_stage("dispatched")[:1])


def take_revised_prices(day: Day, event: RevisedDispatchPrices) -> None:
    given, periods = _given(day, event), day.state.periods
    # The whole day's file may be given again: its other periods must then say nothing new.
    revised = [
        number
        for number, own in given.items()
        if periods[number].stage == "upheld" or _is_new(day, number, own)
    ]
    if not revised and any(claim.revised_at for claim in day.state.claims):
        raise NothingNew("these dispatch prices are already on record")
    day.require(revised or given, event.name)
    _require_known_nodes(day, {node for number in revised for node in given[number]})
    for number in revised:
        rule = day.move(number, event.name)
        period = periods[number]
        period.dispatch = day.step.keep(to_json(day.dispatch(period.dispatch) | given[number]))
        period.since = day.step.now
    for claim in day.state.claims:
        if claim.unrevised:
            claim.unrevised = [number for number in claim.unrevised if number not in revised]
            claim.revised_at = None if claim.unrevised else day.step.at
    prices, uncovered = _price(day, revised)
    day.step.publish(notices.revised_interim_prices(rule, day.trading.date, prices, uncovered))


def make_final(day: Day, at: datetime) -> None:
    by_ground: dict[tuple[str, str], Prices] = {}
    for number in sorted(number for number, own in day.final_times().items() if own <= at):
        period = day.state.periods[number]
        assert period.prices is not None
        stage, prices = period.stage, day.step.read(period.prices, _decimals)
        by_ground.setdefault((day.move(number, "final_time"), stage), {})[number] = prices
    for (rule, stage), own in by_ground.items():
        day.step.publish(notices.final_prices(rule, stage, due_by(at), day.trading.date, own))


def _given(day: Day, event: DispatchPrices | RevisedDispatchPrices) -> Dispatch:
    if event.latest > day.step.at + timedelta(minutes=1):  # The sender's clock may run ahead.
        raise BadInput(
            f"a dispatch price is dated {local_time(event.latest, ZONE)}, which has not yet come"
        )
    return {number: day.dispatch(digest) for number, digest in sorted(event.by_period.items())}


def _require_known_nodes(day: Day, nodes: set[str]) -> None:
    """A revision at a misspelt node would leave the wrong price to become final."""
    known = {
        node for period in day.state.periods.values() for node in day.dispatch(period.dispatch)
    }
    if stranger := min(nodes - known, default=None):
        raise BadInput(
            f"{stranger} has no dispatch price on {day.trading.date} to revise"
            + did_you_mean(stranger, known)
        )


def _is_new(day: Day, number: int, given: PeriodDispatch) -> bool:
    known = day.dispatch(day.state.periods[number].dispatch)
    return any(not own.items() <= known.get(node, {}).items() for node, own in given.items())


def _publish_interim(day: Day, numbers: list[int]) -> None:
    for number in numbers:
        rule = day.move(number, "period_end")
    prices, uncovered = _price(day, numbers)
    due = due_by(day.trading.period_end(numbers[0]))
    day.step.publish(notices.interim_prices(rule, due, day.trading.date, prices, uncovered))


def _price(day: Day, numbers: Iterable[int]) -> tuple[Prices, dict[int, int]]:
    """The prices, and the most seconds for which a node had no price at each period's start."""
    periods, step = day.state.periods, day.step
    request = interim_request(
        {number: day.dispatch(periods[number].dispatch) for number in numbers}
    )
    plugin = step.parameter(INTERIM_PLUGIN, day.trading.date)
    result = step.call(plugin, request)
    try:
        prices = {
            number: {node: round_half_up(result[number][node]) for node in nodes}
            for number, nodes in request.items()
        }
    except (LookupError, TypeError, AttributeError, ArithmeticError):
        raise PluginFailed(plugin, "it must give a Decimal for each period and node") from None
    for number, own in prices.items():
        periods[number].prices = step.keep(own)
    gaps = {
        number: max(own[0].start for own in nodes.values()) for number, nodes in request.items()
    }
    return prices, {number: seconds for number, seconds in gaps.items() if seconds}


def _decimals(stored: dict[str, Any]) -> dict[str, Decimal]:
    return {node: Decimal(price) for node, price in stored.items()}
