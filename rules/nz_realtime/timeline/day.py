"""One trading day during one step: its periods, their times, and who owes what."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from rules.nz_realtime.dispatch import PeriodDispatch, from_json
from rules.nz_realtime.final_time import final_time
from rules.nz_realtime.market import ZONE, trading_day
from rules.nz_realtime.parameters import MINUTES_AFTER_DECISION
from rules.nz_realtime.timeline.state import DayState
from rules.nz_realtime.timeline.table import ASSUMED, MACHINE, STATES, Facts
from workflow.calendars import TradingDay
from workflow.rulebook import CutOff, Duty, Standing, Step
from workflow.wording import periods_phrase


def due_by(instant: datetime) -> datetime:
    """No notice can be out at the very instant that causes it, so it has that minute."""
    return instant + timedelta(seconds=59)


@dataclass
class Day:
    state: DayState
    step: Step

    @cached_property
    def trading(self) -> TradingDay:
        return trading_day(self.step.subject)

    def move(self, number: int, trigger: str, *, is_upheld: bool = False) -> str:
        """Take the table's row for one period, and give its clause."""
        period = self.state.periods[number]
        is_claimed = any(number in claim.event.periods for claim in self.state.open_claims)
        period.stage, rule = MACHINE.fire(period.stage, trigger, Facts(is_upheld, is_claimed))
        return rule

    def require(self, numbers: Iterable[int], trigger: str) -> None:
        """Refuse an event unless every one of its periods allows it."""
        stages = {}
        for number in numbers:
            self.trading.require(number)
            stages[number] = self.state.periods[number].stage
        for stage in stages.values():
            if trigger not in MACHINE.allowed_events(stage):
                which = periods_phrase(number for number, own in stages.items() if own == stage)
                raise MACHINE.refusal(stage, trigger, f"in {which}, {STATES[stage]}")

    def dispatch(self, digest: str | None) -> PeriodDispatch:
        return self.step.read(digest, from_json) if digest else {}

    def final_times(self) -> dict[int, datetime]:
        """Of the periods that no claim holds."""
        step, times = self.step, {}
        if unclaimed := self.state.in_stage("interim"):
            times = dict.fromkeys(unclaimed, final_time(self.trading.date, step.parameter))
        for number, period in self.state.periods.items():
            if period.since and period.stage == "cleared":
                minutes = step.parameter(MINUTES_AFTER_DECISION, self.trading.date)
                times[number] = period.since + timedelta(minutes=minutes)
            elif period.since and period.stage == "revised":
                times[number] = final_time(period.since.astimezone(ZONE).date(), step.parameter)
        return times

    def standing(self) -> Standing:
        periods = {stage: own for stage in STATES if (own := self.state.in_stage(stage))}
        stage = next(iter(periods))
        where = f"in {periods_phrase(periods[stage])}, " if len(periods) > 1 else ""
        return Standing(
            state=stage,
            summary=where + STATES[stage],
            periods=periods,
            cut_offs=list(self._cut_offs()),
            duties=list(self._duties()),
            is_finished=stage == "final",
        )

    def _cut_offs(self) -> Iterator[CutOff]:
        if running := self.state.in_stage("dispatched"):
            end = self.trading.period_end(running[0])
            what = f"interim prices for period {running[0]}"
            yield CutOff(name="period_end", at=end, what=what, due=due_by(end))
        times = self.final_times()
        for at in sorted(set(times.values())):
            which = periods_phrase(number for number, own in times.items() if own == at)
            yield CutOff(name="final_time", at=at, what=f"final prices for {which}", due=due_by(at))

    def _duties(self) -> Iterator[Duty]:
        if missing := self.state.in_stage("awaiting_dispatch"):
            yield Duty(
                party="system_operator",
                rule="13.134A",
                what=f"dispatch prices for {periods_phrase(missing)}",
                due=self.trading.period_end(missing[0]),
                assumed=True,
            )
        for claim in self.state.claims:
            named = f"claim {claim.number} ({periods_phrase(claim.event.periods)})"
            yield Duty(
                party="authority",
                rule="13.182B",
                what=f"a decision on {named}",
                due=None,
                met_at=claim.decided_at,
            )
            if claim.outcome == "upheld":
                left = f" in {periods_phrase(claim.unrevised)}" if claim.unrevised else ""
                yield Duty(
                    party="clearing_manager",
                    rule=ASSUMED,
                    what=f"revised dispatch prices{left}, for claim {claim.number}",
                    due=None,
                    met_at=claim.revised_at,
                )
