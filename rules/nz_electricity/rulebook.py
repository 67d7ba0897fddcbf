"""The rulebook as the engine sees it."""

from datetime import datetime, timedelta
from pathlib import Path

from rules.nz_electricity.documents import files_of
from rules.nz_electricity.events import EVENTS, InputInformation
from rules.nz_electricity.market import RULEBOOK_NAME, ZONE, trading_day
from rules.nz_electricity.parameters import PARAMETERS
from rules.nz_electricity.timeline.day import Day
from rules.nz_electricity.timeline.deciding import decide, publish_owed_reserve_prices
from rules.nz_electricity.timeline.duties import opening_duties
from rules.nz_electricity.timeline.receiving import receive
from rules.nz_electricity.timeline.state import DayState
from rules.nz_electricity.timeline.table import MACHINE, STATES
from workflow.rulebook import CutOff, Event, PublishedNotice, Rulebook, Standing, Step


class FinalPricing(Rulebook[DayState]):
    name = RULEBOOK_NAME
    title = "New Zealand electricity: provisional and final prices (2006 rules)"
    zone = ZONE
    publisher = "pricing_manager"
    machine = MACHINE
    state_type = DayState
    events = EVENTS
    parameters = PARAMETERS
    case_event = InputInformation.name
    demo = Path(__file__).parent / "demo" / "three-days.yaml"

    def canonical_subject(self, text: str) -> str:
        return str(trading_day(text).date)

    def start(self, step: Step) -> DayState:
        periods = dict.fromkeys(trading_day(step.subject).periods, MACHINE.initial)
        return DayState(periods=periods, duties=opening_duties())

    def on_event(self, state: DayState, event: Event, step: Step) -> None:
        receive(Day(state, step), event)

    def on_cut_off(self, state: DayState, cut_off: CutOff, step: Step) -> None:
        decide(Day(state, step), cut_off)

    def on_shared_event(self, state: DayState, step: Step) -> None:
        publish_owed_reserve_prices(Day(state, step))

    def standing(self, state: DayState, step: Step) -> Standing:
        day = Day(state, step)
        periods: dict[str, list[int]] = {}
        for period, each in state.periods.items():
            periods.setdefault(each, []).append(period)
        cut_off = day.timetable.next_cut_off()
        return Standing(
            state=state.stage,
            summary=STATES[state.stage],
            periods=periods,
            cut_offs=[cut_off] if cut_off else [],
            duties=day.ledger.duties(),
            is_finished=state.stage == "final",
        )

    def files(self, notice: PublishedNotice) -> dict[str, str]:
        return files_of(notice)

    def routine_subjects(self, since: datetime, until: datetime) -> list[str]:
        """The trading days that ended in this time: their input is owed that morning."""
        first, today = (instant.astimezone(ZONE).date() for instant in (since, until))
        return [str(first + timedelta(days=days)) for days in range((today - first).days)]


RULEBOOK = FinalPricing()
