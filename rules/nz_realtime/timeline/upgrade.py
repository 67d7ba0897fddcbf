"""Carrying on a day that version 1 of the rulebook stored, without nodes, gaps or duties."""

from rules.nz_realtime.timeline.duties import DECISION, DISPATCH, INVESTIGATION, REVISION
from rules.nz_realtime.timeline.subject import RealTimeDay
from workflow.rulebook import Move


def upgrade(day: RealTimeDay) -> None:
    for number, period in day.state.periods.items():
        if period.dispatch:
            day.set_dispatch(number, day.dispatch(number))
    if awaited := day.periods_in("awaiting_dispatch"):
        day.open_duty(DISPATCH, Move(day, DISPATCH.rule, tuple(awaited)))
    for claim in day.state.claims:
        owed = [(DECISION, claim.event.periods, claim.decided_at)]
        if claim.outcome is None:
            owed.append((INVESTIGATION, claim.event.periods, None))
        if claim.outcome == "upheld":
            owed.append((REVISION, claim.unrevised or claim.event.periods, claim.revised_at))
        for duty, periods, met_at in owed:
            day.open_duty(duty, Move(day, duty.rule, tuple(periods), about=claim.name))
            day.state.duties[-1].met_at = met_at
    day.state.has_ledger = True
