"""Carrying on a day that version 1 of the rulebook stored, which knew of no grounds."""

from rules.nz_electricity.case.tables import Case
from rules.nz_electricity.market import GENERATOR, GRID_OWNER, SYSTEM_OPERATOR
from rules.nz_electricity.timeline import duties
from rules.nz_electricity.timeline.grounds import judge, tables_open_to
from rules.nz_electricity.timeline.state import Ground
from rules.nz_electricity.timeline.subject import PricingDay

# Version 1 did not store who gave a revision.
_ANY_PARTY = (GRID_OWNER, SYSTEM_OPERATOR, GENERATOR)


def upgrade(day: PricingDay) -> None:
    state = day.state
    state.grounds = _grounds_from_duties(day)
    if day.undecided:
        for number in range(len(state.revisions)):
            _judge_again(day, number)
    ledger = day.ledger
    for entry in ledger.still_open(*duties.BY_DAY_2_1200):
        if entry.need == "metering":
            for duty in (each for each in duties.BY_DAY_2_1200 if each.need == "metering"):
                ledger.owe(duty, duty.party, entry.situations, ())
    for stage, duty in (
        ("offers_owed", duties.PRICES_ONCE_OFFERED),
        ("reserve_owed", duties.RESERVE_PRICES_ONCE_IMPORTED),
    ):
        if periods := day.periods_in(stage):
            ledger.owe(duty, duty.party, {}, periods)


def _grounds_from_duties(day: PricingDay) -> dict[int, Ground]:
    """Each notice opened duties for the situations that it named, so they tell what it said."""
    notices = (
        (duties.ON_DAY_0, "day_2_1200"),
        (duties.BY_DAY_2_1200, "day_2_1200"),
        ([*duties.DATA_BY_1600, duties.RELAXATION_BY_1600], "day_2_1600"),
        ([duties.RELAXATION_BY_DAY_3], "day_3_1000"),
    )
    grounds = {}
    for opened, closes in notices:
        entries = day.ledger.find(*opened)
        for period in {period for entry in entries for period in entry.situations}:
            named = {kind for entry in entries for kind in entry.situations.get(period, [])}
            grounds[period] = Ground(situations=sorted(named - {"spring_washer"}), closes=closes)
    return grounds


def _judge_again(day: PricingDay, number: int) -> None:
    """Keep of a revision only what some party had a ground for, in some notice so far."""
    revision = day.state.revisions[number]
    revision.answers = [period for period in revision.scada_resolved if period in day.state.scada]
    if revision.case is None:
        return
    noon = day.deadline("day_2_1200") if day.state.provisional_on else None
    afternoon = day.deadline("day_2_1600") if noon else None
    entries = day.state.duties
    if noon and afternoon and revision.at > noon:
        entries = day.ledger.find(*duties.DATA_BY_1600) if revision.at <= afternoon else []

    def bar(table: str, period: int) -> str | None:
        named = {kind for entry in entries for kind in entry.situations.get(period, [])}
        if period not in day.undecided or table in tables_open_to(_ANY_PARTY, named):
            return None
        return "no notified situation gave a ground for it"

    given = day.step.read(revision.case, Case.from_json)
    judged = judge(given, day.data(number).case, day.trading_day.periods, bar)
    revision.case = judged.keep(day.step)
    revision.answers = sorted({*revision.answers, *judged.periods} & {*day.undecided})
    revision.outside_grounds = judged.outside_grounds()
    for clause in revision.outside_grounds:
        day.step.remark(f"Under the corrected rules, earlier data has no effect: {clause}.")
