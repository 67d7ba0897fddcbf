"""The regulator's directions in an undesirable trading situation: hold, release and reprice."""

from collections.abc import Mapping, Sequence

from rules.nz_electricity.case.checks import require_sound
from rules.nz_electricity.case.tables import Case
from rules.nz_electricity.events import Direction
from rules.nz_electricity.timeline.facts import Facts
from rules.nz_electricity.timeline.grounds import judge
from rules.nz_electricity.timeline.state import Repricing
from rules.nz_electricity.timeline.subject import PricingDay
from workflow.errors import BadInput, NotAllowed
from workflow.rulebook import CutOff, NothingNew
from workflow.wording import periods_phrase, unknown


def _hold(day: PricingDay, event: Direction) -> list[int]:
    if out := [each for each in day.periods_in("reserve_owed", "final") if each in event.periods]:
        raise NotAllowed(f"final prices are out for {periods_phrase(out)}. Allowed now: reprice")
    if not (new := [period for period in event.periods if period not in day.state.holds]):
        raise NothingNew(f"A hold on {periods_phrase(event.periods)} is already on record")
    day.state.holds = sorted([*day.state.holds, *new])
    return new


def _release(day: PricingDay, event: Direction) -> list[int]:
    if free := [period for period in event.periods if period not in day.state.holds]:
        raise NotAllowed(f"there is no hold on {periods_phrase(free)}")
    _lift_holds(day, event.periods)
    return event.periods


def _reprice(day: PricingDay, event: Direction) -> list[int]:
    state, step = day.state, day.step
    if state.input is None:
        raise day.machine.refusal(day.stage, event.name)
    day.let_lapse(event.periods, after=state.counted)
    current, case = day.counted_data().case, None
    if event.case:
        given = step.read(event.case, Case.from_json)
        judged = judge(
            given,
            current,
            day.trading_day.periods,
            lambda _, period: None if period in event.periods else "the direction does not name it",
        )
        require_sound(current.overlaid(judged.case), day.trading_day)
        case = judged.keep(step)
        # A row that names no period is meant for the directed ones, and so is no slip.
        judged.barred = {
            (reason, table): named
            for (reason, table), periods in judged.barred.items()
            if (named := periods & given.tables[table].keys())
        }
        for clause in judged.outside_grounds():
            step.warn("outside_grounds", f"This has no effect: {clause}.")
    known = {key[0] for period in event.periods for key in current.rows("constraints", period)}
    for name in event.without:
        if name not in known:
            raise BadInput(unknown("constraint", name, known))
    without = dict.fromkeys(event.periods, event.without) if event.without else {}
    state.repricings.append(Repricing(case=case, without=without))
    _lift_holds(day, event.periods)
    return event.periods


ACTIONS = {"hold": _hold, "release": _release, "reprice": _reprice}
"""Each notes a direction in the day's state, and gives the periods that it moves."""


def _lift_holds(day: PricingDay, periods: Sequence[int]) -> None:
    day.state.holds = [period for period in day.state.holds if period not in periods]


def would_end(day: PricingDay, cut_off: CutOff, facts: Mapping[int, Facts], period: int) -> bool:
    """Whether the cut-off would give the period its final price, or send it to the fallback."""
    stage = day.state.periods[period]
    row = period in facts and day.machine.choose(stage, cut_off.name, facts[period], day.rules_day)
    return bool(row and row.dest in ("final", "offers_owed"))


def withhold(day: PricingDay, periods: Sequence[int]) -> list[int]:
    """Withhold the final prices of those periods that are under a hold, and return the rest."""
    held = [period for period in periods if period in day.state.holds]
    renotified = [period for period in day.periods_in("renotified") if period in held]
    day.go_back_to_noon([period for period in renotified if day.findings[period].is_blocking])
    day.move_periods("withholding", held)
    return [period for period in periods if period not in day.state.holds]
