"""One review during one decision: its year, its months, and the price owed for each."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from typing import TypeVar

from rules.wa_price_limits.market import ZONE, next_month, year_start
from rules.wa_price_limits.parameters import LIMITS_END, RESET_TIME
from rules.wa_price_limits.pricing.report import LimitName
from rules.wa_price_limits.timeline.duties import MONTHLY_PRICE
from rules.wa_price_limits.timeline.state import ReviewState
from workflow.calendars import local_instant
from workflow.rulebook import Duty, Move, NothingNew, Owes, Parameter, Step, Timeline

T = TypeVar("T")


def month_begins(month: date, step: Step) -> datetime:
    return local_instant(month, step.parameter(RESET_TIME, month), ZONE)


def month_holding(instant: datetime, step: Step) -> date:
    month = instant.astimezone(ZONE).date().replace(day=1)
    has_begun = month_begins(month, step) <= instant
    return month if has_begun else (month - timedelta(days=1)).replace(day=1)


class Review(Timeline[ReviewState]):
    concerned: Sequence[LimitName] = ()
    """The limits that the event in hand decides, or sets a time for."""

    @property
    def year(self) -> date:
        return year_start(self.step.subject)

    @property
    def next_year(self) -> date:
        return self.year.replace(year=self.year.year + 1)

    def value(self, parameter: Parameter[T]) -> T:
        return self.step.parameter(parameter, self.rules_day)

    def facts(self) -> "Review":
        return self

    def require(self, trigger: str, periods: Iterable[int] | None = None) -> None:
        """Say why an event is out of turn, where the state's own words would not."""
        state, reason = self.state, None
        if self.event in state.submissions:
            raise NothingNew(f"this submission from {self.event.by} is already on record")
        times = {approval.effective for approval in state.approvals.values()}
        if trigger == "effective_time" and times == {self.event.effective}:
            raise NothingNew("the limits already apply from that time")
        if trigger == "submission" and state.closes and state.stage != "consulting":
            reason = f"submissions closed on {state.closes}"
        elif trigger == "final_report" and state.stage == "consulting":
            reason = f"submissions are open until the end of {state.closes} (clause 6.20.9)"
        elif trigger == "final_report" and state.consultation_failed:
            reason = "the consultation was found inadequate, so a new draft report comes first"
        if reason:
            raise self.machine.refusal(state.stage, trigger, reason)
        super().require(trigger, periods)

    def open_duty(self, duty: Owes, move: Move["Review"]) -> None:
        if duty is MONTHLY_PRICE:
            self._owe_months()
        else:
            super().open_duty(duty, move)

    def duties(self) -> list[Duty]:
        # A month can end with no event and no cut-off, so every decision looks again.
        self._owe_months()
        return super().duties()

    def _owe_months(self) -> None:
        """Put in the ledger each month of the year, up to the first whose price is awaited."""
        if (effective := self.state.effective("alternative_maximum")) is None:
            return
        month = month_holding(effective, self.step)
        for entry in self.ledger.still_open(MONTHLY_PRICE):
            if entry.about < f"{month:%Y-%m}":
                entry.closed_as = "released"  # The effective time has been put off.
        received = {reset.month: reset.received for reset in reversed(self.state.resets)}
        while month < min(self.next_year, self.value(LIMITS_END)):
            known = self.ledger.find(MONTHLY_PRICE, about=f"{month:%Y-%m}")
            if not known or known[-1].closed_as == "released":
                known.append(self.ledger.open(MONTHLY_PRICE, f"{month:%Y-%m}"))
            if (entry := known[-1]).is_open:
                entry.due = max(month_begins(month, self.step), effective)
                entry.met_at = received.get(month)
            month = next_month(month)
            if entry.is_open:
                if self.step.at < month_begins(month, self.step):
                    return
                entry.closed_as = "unrecorded"


ReviewMove = Move[Review]
