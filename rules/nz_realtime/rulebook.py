"""The rulebook as the engine sees it."""

from datetime import datetime, timedelta
from pathlib import Path

from rules.new_zealand import ZONE, local_day
from rules.nz_realtime.documents import files_of
from rules.nz_realtime.events import EVENTS
from rules.nz_realtime.market import FIRST_DAY, MARKET, RULEBOOK_NAME, trading_day
from rules.nz_realtime.parameters import PARAMETERS
from rules.nz_realtime.stored_inputs import RealTimeInputs
from rules.nz_realtime.timeline.handlers import HANDLERS
from rules.nz_realtime.timeline.state import DayState, Period
from rules.nz_realtime.timeline.subject import RealTimeDay
from rules.nz_realtime.timeline.table import MACHINE
from rules.nz_realtime.timeline.upgrade import upgrade
from workflow.calendars import TradingDay
from workflow.rulebook import PriceExplanation, PublishedNotice, Step, TableRulebook


class RealTimePricing(TableRulebook[DayState]):
    name = RULEBOOK_NAME
    title = "New Zealand electricity: interim and final prices (real-time pricing, from 2022)"
    version = "2"
    zone = ZONE
    publisher = "clearing_manager"
    regulator = "authority"
    machine = MACHINE
    state_type = DayState
    timeline_type = RealTimeDay
    handlers = HANDLERS
    events = EVENTS
    parameters = PARAMETERS
    inputs = RealTimeInputs()
    demo = Path(__file__).parent / "demo" / "claimed-day.yaml"
    public_audience = MARKET

    def canonical_subject(self, text: str) -> str:
        return str(trading_day(text).date)

    def trading_day(self, subject: str) -> TradingDay:
        return trading_day(subject)

    def new_state(self, step: Step) -> DayState:
        periods = {number: Period() for number in trading_day(step.subject).periods}
        return DayState(periods=periods, has_ledger=True)

    def timeline(self, state: DayState, step: Step) -> RealTimeDay:
        day: RealTimeDay = super().timeline(state, step)
        if not state.has_ledger:
            upgrade(day)
        return day

    def files(self, notice: PublishedNotice) -> dict[str, str]:
        return files_of(notice)

    def why(
        self, state: DayState, step: Step, notice: PublishedNotice, period: int, node: str
    ) -> PriceExplanation:
        # Imported late, since it loads the solver.
        from rules.nz_realtime.explaining import explain_published

        return explain_published(self.timeline(state, step), notice, period, node)

    def routine_subjects(self, since: datetime, until: datetime) -> list[str]:
        """Give the trading days that began in this time."""
        first, today = local_day(since), local_day(until)
        days = (first + timedelta(days=n + 1) for n in range((today - first).days))
        return [str(day) for day in days if day >= FIRST_DAY]


RULEBOOK = RealTimePricing()
