"""The rulebook as the engine sees it."""

from datetime import date, datetime, timedelta

from rules.market_files import final_prices_csv
from rules.nz_realtime import events
from rules.nz_realtime.market import FIRST_DAY, RULEBOOK_NAME, ZONE, trading_day
from rules.nz_realtime.parameters import PARAMETERS
from rules.nz_realtime.timeline import claims, pricing
from rules.nz_realtime.timeline.day import Day
from rules.nz_realtime.timeline.state import DayState, Period
from rules.nz_realtime.timeline.table import MACHINE
from workflow.rulebook import CutOff, Event, PublishedNotice, Rulebook, Standing, Step


class RealTimePricing(Rulebook[DayState]):
    name = RULEBOOK_NAME
    title = "New Zealand electricity: interim and final prices (real-time pricing, from 2022)"
    zone = ZONE
    publisher = "clearing_manager"
    machine = MACHINE
    state_type = DayState
    events = events.EVENTS
    parameters = PARAMETERS

    def canonical_subject(self, text: str) -> str:
        return str(trading_day(text).date)

    def start(self, step: Step) -> DayState:
        return DayState(periods={number: Period() for number in trading_day(step.subject).periods})

    def on_event(self, state: DayState, event: Event, step: Step) -> None:
        day = Day(state, step)
        match event:
            case events.DispatchPrices():
                pricing.take_dispatch_prices(day, event)
            case events.ErrorClaim():
                claims.take_claim(day, event)
            case events.ClaimDecision():
                claims.take_decision(day, event)
            case events.RevisedDispatchPrices():
                pricing.take_revised_prices(day, event)

    def on_cut_off(self, state: DayState, cut_off: CutOff, step: Step) -> None:
        if cut_off.name == "period_end":
            pricing.end_period(Day(state, step))
        else:
            pricing.make_final(Day(state, step), cut_off.at)

    def standing(self, state: DayState, step: Step) -> Standing:
        return Day(state, step).standing()

    def files(self, notice: PublishedNotice) -> dict[str, str]:
        prices = {int(period): own for period, own in notice.tables.get("prices", {}).items()}
        name = f"{notice.subject}-{notice.id}-{notice.kind.replace('_', '-')}.csv"
        return (
            {name: final_prices_csv(date.fromisoformat(notice.subject), prices)} if prices else {}
        )

    def routine_subjects(self, since: datetime, until: datetime) -> list[str]:
        """The trading days that began in this time."""
        first, today = (instant.astimezone(ZONE).date() for instant in (since, until))
        days = (first + timedelta(days=n + 1) for n in range((today - first).days))
        return [str(day) for day in days if day >= FIRST_DAY]


RULEBOOK = RealTimePricing()
