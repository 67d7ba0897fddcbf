"""One review during one step: its state, its times, and who owes what."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import TypeVar

from rules.wa_price_limits.market import OPERATOR, ZONE, next_month, year_name, year_start
from rules.wa_price_limits.parameters import RESET_TIME
from rules.wa_price_limits.review.state import ReviewState
from rules.wa_price_limits.review.table import MACHINE, STATES, Facts
from workflow.calendars import local_instant
from workflow.rulebook import CutOff, Duty, Parameter, Standing, Step

T = TypeVar("T")

_END_OF_DAY = time(23, 59, 59)


def every_review(step: Step) -> dict[str, ReviewState]:
    """All but the step's own, by financial year."""
    return step.other_states(ReviewState, "0000", "9999")


def month_begins(month: date, step: Step) -> datetime:
    return local_instant(month, step.parameter(RESET_TIME, month), ZONE)


def month_holding(instant: datetime, step: Step) -> date:
    month = instant.astimezone(ZONE).date().replace(day=1)
    has_begun = month_begins(month, step) <= instant
    return month if has_begun else (month - timedelta(days=1)).replace(day=1)


@dataclass
class Review:
    state: ReviewState
    step: Step

    @property
    def today(self) -> date:
        return self.step.at.astimezone(ZONE).date()

    @property
    def next_year(self) -> date:
        start = year_start(self.step.subject)
        return start.replace(year=start.year + 1)

    def value(self, parameter: Parameter[T]) -> T:
        return self.step.parameter(parameter, self.today)

    def move(self, trigger: str, *, has_time: bool = False) -> str:
        """Take the table's row, and give its clause."""
        facts = Facts(has_time, self.state.consultation_failed)
        self.state.stage, rule = MACHINE.fire(self.state.stage, trigger, facts)
        return rule

    def owe(self, party: str, rule: str, what: str) -> None:
        self.state.duties.append(Duty(party=party, rule=rule, what=what, due=None))

    def meet(self, rule: str) -> None:
        for duty in self.state.duties:
            if duty.rule == rule and duty.is_open:
                duty.met_at = self.step.at

    def standing(self) -> Standing:
        stage = self.state.stage
        return Standing(
            state=stage,
            summary=STATES[stage],
            cut_offs=list(self._cut_offs()),
            duties=[*self.state.duties, *self._monthly_duties()],
            is_finished=stage in ("held_over", "lapsed"),
        )

    def _cut_offs(self) -> Iterator[CutOff]:
        state = self.state
        if state.stage == "consulting" and state.closes:
            closes = local_instant(state.closes, _END_OF_DAY, ZONE)
            yield CutOff(name="submissions_close", at=closes, what="the close of submissions")
        elif state.stage == "scheduled" and state.effective:
            yield CutOff(name="take_effect", at=state.effective, what="the start of the new limits")
        elif state.stage in ("in_force", "declined", "unchanged"):
            what = f"whether the review for {year_name(self.next_year)} has been held"
            yield CutOff(name="year_end", at=month_begins(self.next_year, self.step), what=what)

    def _monthly_duties(self) -> Iterator[Duty]:
        """Each month of the year so far, and the next one whose price has not come."""
        if (effective := self.state.effective) is None:
            return
        received = {reset.month: reset.received for reset in reversed(self.state.resets)}
        month = month_holding(effective, self.step)
        while month < self.next_year:
            has_ended = month_begins(next_month(month), self.step) <= self.step.at
            duty = Duty(
                party=OPERATOR,
                rule="6.20.3(b)",
                what=f"the distillate price for {month:%Y-%m}",
                due=max(month_begins(month, self.step), effective),
                met_at=received.get(month),
                closed_as="unrecorded" if has_ended and month not in received else None,
                assumed=True,
            )
            yield duty
            if duty.is_open:
                return
            month = next_month(month)
