"""What is published at each cut-off. `table` chooses the rule; this carries it out."""

from rules.nz_electricity import notices
from rules.nz_electricity.fallback.offer_stack import StackRequest
from rules.nz_electricity.fallback.reserve_means import ReserveMeans, reserve_means
from rules.nz_electricity.market import ZONE
from rules.nz_electricity.offers import energy_offers
from rules.nz_electricity.parameters import EXIT_POINT_FACTOR, FALLBACK_PLUGIN, LOSS_ADJUSTMENT
from rules.nz_electricity.timeline.day import Day, Findings, situations_in
from rules.nz_electricity.timeline.table import Signs
from workflow.rulebook import CutOff
from workflow.wording import local_time

# In the order of publication, each with the time by which its notice is due.
_DUE = {
    "3.4": "next_day_1200",
    "3.14": "revised_final",
    "3.11.2": "day_0_1200",
    "3.12.2": "day_0_1000",
    "3.18.1A": "day_2_1400",
    "3.18.2": "day_2_1400",
    "3.18.3": "day_2_1400",
    "3.18.4": "day_2_1400",
    "3.21.1": "day_2_1800",
    "3.21.1A.2": "day_2_1800",
    "3.22": "day_2_1800",
    "3.23.1": "day_2_1800",
    "3.23.2": "day_2_1800",
    "3.21.3": "day_2_1800",
    "3.21C.1": "day_3_1200",
    "3.21C.2": "day_3_1200",
}


def decide(day: Day, cut_off: CutOff) -> None:
    state = day.state
    if (due := day.timetable.at(cut_off.name)) > day.step.at:
        day.step.remark(f"An older day now shares it, so it moves to {local_time(due, ZONE)}.")
        return
    findings = day.data(state.counted).findings(state.unpriced)
    left = situations_in(findings)
    revised = state.counted > state.counted_at_cut_off
    day.step.remark(_grounds(day, revised, notices.situations_phrase(left)))
    moved = day.move(cut_off.name, day.signs(findings), revised=revised)
    moved["3.23.1"] = sorted(moved.get("3.23.1", []) + moved.get("3.23.2", []))
    for rule in _DUE:
        if periods := moved.get(rule):
            _publish(day, rule, {period: findings[period] for period in periods})
    state.counted_at_cut_off = state.counted
    day.ledger.cut_off_passed(left)


def _grounds(day: Day, revised: bool, left: str) -> str:
    if day.state.stage == "checked":
        return "Nobody gave notice of a situation."
    data = "Revised data has come to count" if revised else "No revised data has come to count"
    if day.state.counted < len(day.state.revisions):
        data += " (some still lacks a notice)"
    return f"{data}, and {f'there is {left}' if left else 'no situation is left'}."


def _publish(day: Day, rule: str, findings: Findings) -> None:
    match rule:
        case "3.11.2" | "3.12.2":
            _provisional_prices(day, rule, findings)
        case "3.18.3":
            day.give_notice(rule, _DUE[rule], findings, ("infeasibility",))
        case "3.18.4" | "3.21.3":
            day.give_notice(rule, _DUE[rule], findings, ("spring_washer",))
        case "3.23.1":
            day.give_notice(rule, _DUE[rule], findings, notice="cannot_calculate")
        case "3.23.2":
            _fallback(day, findings)
        case "3.21C.2":
            _final_prices(day, rule, day.data(day.state.counted_at_cut_off).findings(findings))
        case _:
            _final_prices(day, rule, findings)


def _tables(findings: Findings) -> tuple[notices.Prices, notices.ReservePrices]:
    solutions = {period: finding.solution for period, finding in findings.items()}
    return (
        {period: each.prices for period, each in solutions.items()},
        {period: each.reserve_prices for period, each in solutions.items() if each.reserve_prices},
    )


def _final_prices(day: Day, rule: str, findings: Findings) -> None:
    if any(finding.solution.violations for finding in findings.values()):
        raise RuntimeError(f"rule {rule} would make a penalty price final")
    due = day.timetable.at(_DUE[rule])
    day.step.publish(notices.final_prices(rule, due, day.date, *_tables(findings)))


def _provisional_prices(day: Day, rule: str, findings: Findings) -> None:
    state, section = day.state, rule.removesuffix(".2")
    state.provisional_on = day.step.now.astimezone(ZONE).date()
    day.give_notice(f"{section}.1", _DUE[rule], findings)
    # Rule 3.13: all data in by the cut-off, or by 0730 on a non-business day, notice or no notice.
    latest = day.step.at if section == "3.11" else day.timetable.at("day_0_0730")
    priced = day.data(sum(each.at <= latest for each in state.revisions)).findings(findings)
    penalties = [period for period, finding in priced.items() if finding.solution.violations]
    due = day.timetable.at(_DUE[rule])
    day.step.publish(notices.provisional_prices(rule, due, day.date, *_tables(priced), penalties))
    day.give_notice(f"{section}.3", "day_after_0_0900", findings, notice="board_report")


def _fallback(day: Day, findings: Findings) -> None:
    data = day.data(day.state.counted)
    request = StackRequest(
        data.case,
        {period: data.demand[period].mw for period in findings},
        day.step.parameter(LOSS_ADJUSTMENT, day.date),
        day.step.parameter(EXIT_POINT_FACTOR, day.date),
    )
    prices = day.step.call(day.step.parameter(FALLBACK_PLUGIN, day.date), request)
    for period, by_island in _tables(findings)[1].items():
        day.state.reserve_owed[period] = {island: list(each) for island, each in by_island.items()}
    means = _settle_reserves(day)
    due = day.timetable.at("day_2_1800")
    day.step.publish(
        notices.final_prices("3.23.2", due, day.date, prices, means.prices, means.missing_days)
    )


def publish_owed_prices(day: Day) -> None:
    """After revised data has come to count, price the periods that now have an offer stack."""
    data = day.data(day.state.counted)
    if offered := [period for period in day.state.offers_owed if energy_offers(data.case, period)]:
        day.move("offers_counted", dict.fromkeys(offered, Signs()))
        _fallback(day, data.findings(offered))


def publish_owed_reserve_prices(day: Day) -> None:
    """After an import of history, finish the periods for which it is now whole."""
    if day.state.reserve_owed and (prices := _settle_reserves(day).prices):
        due = day.timetable.at("day_2_1800")
        day.step.publish(notices.final_reserve_prices(due, day.date, prices))


def _settle_reserves(day: Day) -> ReserveMeans:
    state = day.state
    means = reserve_means(day.trading_day, state.reserve_owed, day.step)
    for period in means.prices:
        del state.reserve_owed[period]
    waiting = [period for period, each in state.periods.items() if each == "reserve_owed"]
    if settled := [period for period in waiting if period not in state.reserve_owed]:
        day.move("reserve_price_history", dict.fromkeys(settled, Signs()))
    return means
