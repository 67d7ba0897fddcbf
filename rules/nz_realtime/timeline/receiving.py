"""What an event's prices and cases make of a period's dispatch prices."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from decimal import Decimal

from rules.new_zealand import ZONE
from rules.nz_realtime.events import WithPrices
from rules.nz_realtime.inputs.cases import prices_of
from rules.nz_realtime.inputs.dispatch import Dispatch, PeriodDispatch, merged
from rules.nz_realtime.inputs.keeping import KeptCase
from rules.nz_realtime.parameters import CASE_PLUGIN
from rules.nz_realtime.reserves import RESERVES
from rules.nz_realtime.spd.checks import UNCHECKED_FORMULATION
from rules.nz_realtime.spd.contract import IntervalRequest
from rules.nz_realtime.spd.interval import Interval
from rules.nz_realtime.timeline.state import UNPRICED
from rules.nz_realtime.timeline.subject import RealTimeDay
from workflow.errors import BadInput
from workflow.tables import did_you_mean
from workflow.wording import local_time


def refuse_the_future(day: RealTimeDay, event: WithPrices) -> None:
    # The sender's clock may run a little ahead.
    if event.latest and event.latest > day.step.at + timedelta(minutes=1):
        raise BadInput(
            f"a dispatch price is dated {local_time(event.latest, ZONE)}, which has not yet come"
        )


def take_prices(day: RealTimeDay, by_period: dict[int, str]) -> tuple[Dispatch, list[int]]:
    """Give each changed period's new dispatch prices, and the periods that had rows left out."""
    changed, left_out = {}, []
    for number, digest in sorted(by_period.items()):
        period = day.state.periods[number]
        if digest in period.last_given:
            continue  # Most of a growing file repeats its last copy, and is not even read.
        given, known = day.read_dispatch(digest), day.dispatch(number)
        kinds = _kinds(given)
        unaffected = {last: own for last, own in period.last_given.items() if kinds.isdisjoint(own)}
        period.last_given = unaffected | {digest: sorted(kinds)}
        taken = merged(known, _rows_that_count(day, number, known, given))
        if taken != known:
            changed[number] = taken
        if merged(taken, given) != taken:
            left_out.append(number)
    return changed, left_out


def take_cases(day: RealTimeDay, cases: Sequence[KeptCase]) -> tuple[Dispatch, list[int]]:
    """Price each new case, and give the changed periods and those whose cases were left out."""
    changed, left_out = {}, []
    for number in sorted({case.period for case in cases}):
        if not _has_new_case(day, number, cases):
            continue
        if _is_settled(day, number):
            left_out.append(number)
        else:
            changed[number] = _with_cases(day, number, cases, day.dispatch(number))
    return changed, left_out


def says_something_new(day: RealTimeDay, number: int, event: WithPrices) -> bool:
    if event.cases:
        return _has_new_case(day, number, event.cases)
    known = day.dispatch(number)
    return merged(known, day.read_dispatch(event.by_period[number])) != known


def would_replace(day: RealTimeDay, number: int, event: WithPrices) -> bool:
    """Whether a repricing would change the period, even if only by leaving out a row."""
    if event.cases:
        return _has_new_case(day, number, event.cases)
    return not day.read_dispatch(event.by_period[number]).items() <= day.dispatch(number).items()


def replace_prices(day: RealTimeDay, numbers: Iterable[int], event: WithPrices) -> None:
    """Put a revision's data in place of each period's, and work out the prices again."""
    numbers = list(numbers)
    for number in numbers:
        period, known = day.state.periods[number], day.dispatch(number)
        if event.cases:
            # A case replaces the case for the same time, but has no such twin in a table of prices.
            revised = _with_cases(day, number, event.cases, known if period.cases else {})
        else:
            revised, period.cases = day.read_dispatch(event.by_period[number]), {}
            _require_known_nodes(day, revised)
        day.set_dispatch(number, known | revised)
    day.set_prices(day.work_out(numbers))


def _rows_that_count(
    day: RealTimeDay, number: int, known: PeriodDispatch, given: PeriodDispatch
) -> PeriodDispatch:
    """Once a period's prices are out, only some new rows may change them."""
    period = day.state.periods[number]
    if period.stage in UNPRICED:
        return given
    if _is_settled(day, number):
        new_kinds = _kinds(given) - _kinds(known)
        owed = {*period.missing_nodes, *day.state.absent_nodes} - known.keys()
        return {
            node: own for node, own in given.items() if node in owed or _kind(node) in new_kinds
        }
    # A later copy of the file repeats every time that is known, and all of its rows count.
    # A stray row counts only where it corrects a row that is known.
    return {
        node: own
        if own.keys() >= known.get(node, {}).keys()
        else {second: price for second, price in own.items() if second in known[node]}
        for node, own in given.items()
    }


def _is_settled(day: RealTimeDay, number: int) -> bool:
    """The system operator's data cannot change a final price, nor undo a revision."""
    return day.state.periods[number].stage == "final" or day.state.was_revised(number)


def _kind(node: str) -> str:
    return "reserve" if node in RESERVES else "energy"


def _kinds(dispatch: PeriodDispatch) -> set[str]:
    return set(map(_kind, dispatch))


def _has_new_case(day: RealTimeDay, number: int, cases: Sequence[KeptCase]) -> bool:
    known = day.state.periods[number].cases
    return any(known.get(case.second) != case.digest for case in cases if case.period == number)


def _with_cases(
    day: RealTimeDay, number: int, cases: Sequence[KeptCase], known: PeriodDispatch
) -> PeriodDispatch:
    period = day.state.periods[number]
    own = [case for case in cases if case.period == number]
    if any(case.is_whole_period for case in own):
        known, period.cases = {}, {}
    for case in own:
        if period.cases.get(case.second) != case.digest:
            prices = _price_case(day, case)
            known = merged(known, {node: {case.second: price} for node, price in prices.items()})
            period.cases = period.cases | {case.second: case.digest}
    period.last_given = {}
    return known


def _price_case(day: RealTimeDay, case: KeptCase) -> dict[str, Decimal]:
    step = day.step
    request = IntervalRequest(step.read(case.digest, Interval.from_json))
    solution = step.call(step.parameter(CASE_PLUGIN, day.rules_day), request)
    for check, text in solution.warnings:
        if (check, text) != UNCHECKED_FORMULATION:  # Reading the case has said that already.
            step.warn(check, text)
    return prices_of(solution)


def _require_known_nodes(day: RealTimeDay, revised: PeriodDispatch) -> None:
    """A revision at a misspelt node would leave the wrong price to become final."""
    if stranger := min(revised.keys() - {*day.state.nodes}, default=None):
        raise BadInput(
            f"{stranger} has no dispatch price on {day.rules_day} to revise"
            + did_you_mean(stranger, day.state.nodes)
        )
