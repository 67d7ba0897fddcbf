"""The notices that rows publish, drafted from the data on which they were decided."""

from functools import partial

from rules.new_zealand import local_day
from rules.nz_electricity import notices
from rules.nz_electricity.fallback.offer_stack import StackRequest
from rules.nz_electricity.notices import Situation
from rules.nz_electricity.parameters import (
    EXIT_POINT_FACTOR,
    FALLBACK_PLUGIN,
    LOSS_ADJUSTMENT,
    TRIGGER_RATIO,
)
from rules.nz_electricity.timeline.ledger import only
from rules.nz_electricity.timeline.state import Ground
from rules.nz_electricity.timeline.subject import Findings, PricingDay
from workflow.rulebook import Move, Notice, Publishes
from workflow.wording import periods_phrase

DayMove = Move[PricingDay]

ANY_SITUATION: tuple[Situation, ...] = ("infeasibility", "metering", "scada", "spring_washer")
# The grid owner gives the notice of a SCADA situation itself.
_FOUND_IN_INPUT: tuple[Situation, ...] = ("infeasibility", "metering", "spring_washer")


def _tables(findings: Findings) -> tuple[notices.Prices, notices.ReservePrices]:
    solutions = {period: finding.solution for period, finding in findings.items()}
    return (
        {period: each.prices for period, each in solutions.items()},
        {period: each.reserve_prices for period, each in solutions.items() if each.reserve_prices},
    )


def _new_ratio(day: PricingDay) -> str:
    before, now = day.state.trigger_ratio, day.step.parameter(TRIGGER_RATIO, day.rules_day)
    return notices.new_ratio(before, now) if before not in (None, now) else ""


def _situations(
    kind: notices.SituationKind, kinds: tuple[Situation, ...], arose_under: str, move: DayMove
) -> Notice:
    day = move.timeline
    situations = only(day.situations_of(move), kinds)
    washers = [period for period, own in situations.items() if "spring_washer" in own]
    arisen = day.arisen_from_revisions(situations) if arose_under else []
    return notices.situation_notice(
        kind,
        move.rule,
        day.rules_day,
        situations,
        {period: sorted(day.findings[period].solution.constraints) for period in washers},
        {p: [day.findings[p].causes[each] for each in own] for p, own in situations.items()},
        notices.arisen(arisen, arose_under) + _new_ratio(day),
        arose_under,
    )


def situation(
    by: str,
    kinds: tuple[Situation, ...] = ANY_SITUATION,
    *,
    kind: notices.SituationKind = "situation",
    rule: str | None = None,
    arose_under: str = "",
) -> Publishes:
    return Publishes(kind, partial(_situations, kind, kinds, arose_under), by, rule=rule)


def _found_in_input(move: DayMove) -> bool:
    """The situation is infeasibility, metering or a spring washer."""
    return bool(only(move.timeline.situations_of(move), _FOUND_IN_INPUT))


INPUT_SITUATION = Publishes(
    "situation",
    partial(_situations, "situation", _FOUND_IN_INPUT, ""),
    "day_0_0900",
    when=_found_in_input,
)


def _note_grounds(move: DayMove, kinds: tuple[Situation, ...], closes: str) -> None:
    day = move.timeline
    for period, named in only(day.situations_of(move), kinds).items():
        if "spring_washer" in named:
            day.state.washers[period] = day.findings[period].solution.constraints
        blocking: list[Situation] = [each for each in named if each != "spring_washer"]
        day.grounds[period] = Ground(situations=blocking, closes=closes)


def give_grounds(move: DayMove) -> None:
    """The situations named are grounds for revised data until 1200 on day 2."""
    _note_grounds(move, ANY_SITUATION, "day_2_1200")


def give_scada_ground(move: DayMove) -> None:
    """The SCADA situation is a ground for revised data until 1200 on day 2."""
    for period in move.periods:
        # The grid owner's notice speaks only of SCADA, so what else was notified still stands.
        earlier = ground.situations if (ground := move.timeline.grounds.get(period)) else []
        named: list[Situation] = sorted({*earlier, "scada"})
        move.timeline.grounds[period] = Ground(situations=named, closes="day_2_1200")


def disregard_late_notice(move: DayMove) -> None:
    """The notice is late, and has no effect."""
    move.timeline.step.remark(
        f"It came after 0900 on day 0, so it has no effect (rule {move.rule})."
    )


def start_counting_days(move: DayMove) -> None:
    """Days 2 and 3 count from today, and the situations named replace the earlier grounds."""
    move.timeline.state.provisional_on = local_day(move.timeline.step.now)
    give_grounds(move)


def give_ground_until_1600(move: DayMove) -> None:
    """The infeasibility is a ground for revised data until 1600 on day 2."""
    _note_grounds(move, ("infeasibility",), "day_2_1600")


def allow_only_relaxation(move: DayMove) -> None:
    """The period can now only be relaxed."""
    _note_grounds(move, ("spring_washer",), "day_3_1000")


def go_back_to_noon(move: DayMove) -> None:
    """The period goes back to the data that counted at 1200."""
    move.timeline.go_back_to_noon(move.periods)


def supersede_final_prices(move: DayMove) -> None:
    """A `correction` takes back any earlier final prices."""
    move.timeline.step.supersede(
        ["final_prices", "final_reserve_prices"],
        move.periods,
        rule=move.rule,
        reason=f"The regulator directed that {periods_phrase(move.periods)} be priced again.",
        authority=move.event.authority,
    )


def change_nothing(move: DayMove) -> None:
    """It is recorded, and changes nothing."""
    move.timeline.step.remark(
        f"The day's data has been decided on (rule {move.rule}), so this changes nothing."
    )


def _provisional_prices(data_by: str, move: DayMove) -> Notice:
    day = move.timeline
    # Rule 3.13 takes all data that was in by then, with or without a notice.
    latest = day.step.at if data_by == "cut_off" else day.timetable.at(data_by)
    priced = day.data(sum(each.at <= latest for each in day.state.revisions)).findings(move.periods)
    penalties = [period for period, finding in priced.items() if finding.solution.violations]
    return notices.provisional_prices(move.rule, day.rules_day, *_tables(priced), penalties)


def provisional_prices(rule: str, by: str, data_by: str = "cut_off") -> Publishes:
    return Publishes("provisional_prices", partial(_provisional_prices, data_by), by, rule=rule)


def _final_prices(why: str | None, move: DayMove) -> Notice:
    day, state = move.timeline, move.timeline.state
    findings = {period: day.findings[period] for period in move.periods}
    if any(finding.solution.violations for finding in findings.values()):
        raise RuntimeError(f"rule {move.rule} would make a penalty price final")
    if why is None:
        counted = state.revisions[: state.counted]
        why = notices.why_resolved(any(each.answers or each.relaxations for each in counted))
    return notices.final_prices(move.rule, day.rules_day, *_tables(findings), why + _new_ratio(day))


def final_prices(by: str | None, why: str | None = None) -> Publishes:
    """Without `why`, the notice says what resolved the situation."""
    return Publishes("final_prices", partial(_final_prices, why), by)


def _fallback_prices(move: DayMove) -> Notice:
    day, step = move.timeline, move.timeline.step
    data = day.counted_data()
    request = StackRequest(
        data.case,
        {period: data.demand[period].mw for period in move.periods},
        step.parameter(LOSS_ADJUSTMENT, day.rules_day),
        step.parameter(EXIT_POINT_FACTOR, day.rules_day),
    )
    prices = step.call(step.parameter(FALLBACK_PLUGIN, day.rules_day), request)
    means = day.reserve_means(move.periods)
    return notices.fallback_prices(
        move.rule, day.rules_day, prices, means.prices, means.missing_days
    )


def _owed_reserve_prices(move: DayMove) -> Notice:
    prices = move.timeline.reserve_means(move.periods).prices
    return notices.final_reserve_prices(move.rule, move.timeline.rules_day, prices)


def _direction(move: DayMove) -> Notice:
    day, event = move.timeline.rules_day, move.event
    return notices.direction(move.rule, day, event.action, move.periods, event.authority)


def _withheld(move: DayMove) -> Notice:
    return notices.prices_withheld(move.rule, move.timeline.rules_day, move.periods)


CANNOT_CALCULATE = situation("fallback", kind="cannot_calculate", rule="3.23.1")
FALLBACK_PRICES = Publishes("final_prices", _fallback_prices, "fallback")
OWED_RESERVE_PRICES = Publishes("final_reserve_prices", _owed_reserve_prices, "fallback")
DIRECTION = Publishes("direction", _direction)
PRICES_WITHHELD = Publishes("prices_withheld", _withheld)
