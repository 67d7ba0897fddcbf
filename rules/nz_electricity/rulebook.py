"""The rulebook as the engine sees it."""

from datetime import datetime, timedelta
from pathlib import Path

from rules.new_zealand import ZONE, local_day, trading_day
from rules.nz_electricity.documents import files_of
from rules.nz_electricity.events import EVENTS, InputInformation
from rules.nz_electricity.market import BOARD, PRICING_MANAGER, RULEBOOK_NAME
from rules.nz_electricity.parameters import PARAMETERS
from rules.nz_electricity.stored_inputs import DayInputs
from rules.nz_electricity.timeline.handlers import HANDLERS
from rules.nz_electricity.timeline.state import DayState
from rules.nz_electricity.timeline.subject import PricingDay
from rules.nz_electricity.timeline.table import MACHINE
from rules.nz_electricity.timeline.upgrade import upgrade
from workflow.calendars import TradingDay
from workflow.rulebook import PriceExplanation, PublishedNotice, Step, TableRulebook


class FinalPricing(TableRulebook[DayState]):
    name = RULEBOOK_NAME
    title = "New Zealand electricity: provisional and final prices (2006 rules)"
    version = "2"
    zone = ZONE
    publisher = PRICING_MANAGER
    regulator = BOARD
    machine = MACHINE
    state_type = DayState
    timeline_type = PricingDay
    handlers = HANDLERS
    events = EVENTS
    parameters = PARAMETERS
    inputs = DayInputs()
    public_audience = ("generator", "purchaser")
    case_event = InputInformation.name
    demo = Path(__file__).parent / "demo" / "three-days.yaml"

    def canonical_subject(self, text: str) -> str:
        return str(trading_day(text).date)

    def trading_day(self, subject: str) -> TradingDay:
        return trading_day(subject)

    def new_state(self, step: Step) -> DayState:
        periods = dict.fromkeys(trading_day(step.subject).periods, MACHINE.initial)
        return DayState(periods=periods, grounds={})

    def timeline(self, state: DayState, step: Step) -> PricingDay:
        day: PricingDay = super().timeline(state, step)
        if state.grounds is None:
            upgrade(day)
        return day

    def files(self, notice: PublishedNotice) -> dict[str, str]:
        return files_of(notice)

    def why(
        self, state: DayState, step: Step, notice: PublishedNotice, period: int, node: str
    ) -> PriceExplanation:
        # Imported late, since it loads the solver.
        from rules.nz_electricity.explaining import explain_published

        return explain_published(self.timeline(state, step), notice, period, node)

    def routine_subjects(self, since: datetime, until: datetime) -> list[str]:
        """Each trading day that ended in this time owes its input that morning."""
        first, today = local_day(since), local_day(until)
        return [str(first + timedelta(days=days)) for days in range((today - first).days)]


RULEBOOK = FinalPricing()
