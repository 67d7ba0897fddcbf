"""One trading day during one decision: its periods, their stored prices, and their pricing."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from rules.nz_realtime import weighting
from rules.nz_realtime.final_time import final_time
from rules.nz_realtime.inputs.dispatch import PeriodDispatch, from_json, to_json
from rules.nz_realtime.interim import Prices
from rules.nz_realtime.market import trading_day
from rules.nz_realtime.notices import StandingPeriod
from rules.nz_realtime.parameters import FORECAST_STANDS_IN, INTERIM_PLUGIN
from rules.nz_realtime.reserves import RESERVES
from rules.nz_realtime.timeline.state import STATES, UNPRICED, Claim, DayState, OwedForPeriods
from rules.recent_days import DayFigures
from workflow.calendars import TradingDay
from workflow.rulebook import Move, Owes, Timeline
from workflow.wording import periods_phrase


class Facts(NamedTuple):
    """What the table's conditions ask about one period."""

    is_upheld: bool = False
    has_open_claim: bool = False
    adds_nodes: bool = False
    changes_prices: bool = False
    directed: str = ""


class RealTimeDay(Timeline[DayState]):
    owed_type = OwedForPeriods

    @cached_property
    def trading_day(self) -> TradingDay:
        return trading_day(self.step.subject)

    @property
    def rules_day(self) -> date:
        return self.trading_day.date

    @cached_property
    def usual_final_time(self) -> datetime:
        return final_time(self.rules_day, self.step.parameter)

    def period_stages(self) -> Mapping[int, str]:
        return {number: period.stage for number, period in self.state.periods.items()}

    def set_period_stage(self, period: int, stage: str) -> None:
        self.state.periods[period].stage = stage

    def facts(self) -> Facts:
        return Facts()

    def summary(self) -> str:
        own = self.periods_in(self.stage)
        where = f"in {periods_phrase(own)}, " if len(own) < len(self.state.periods) else ""
        held = [number for number, period in self.state.periods.items() if period.held_by]
        direction = f"; a direction holds {periods_phrase(held)}" if held else ""
        return where + STATES[self.stage] + direction

    def open_duty(self, duty: Owes, move: Move[Any]) -> None:
        super().open_duty(duty, move)
        (entry,) = self.ledger.still_open(duty, about=move.about)
        entry.periods = sorted({*entry.periods, *move.periods})

    def require_periods(self, trigger: str, numbers: Iterable[int]) -> None:
        """Refuse an event unless each of its periods exists and has a row for it."""
        numbers = list(numbers)
        for number in numbers:
            self.trading_day.require(number)
        self.require(trigger, numbers)

    def claim_named(self, name: str) -> Claim:
        return next(claim for claim in self.state.claims if claim.name == name)

    def has_open_claim(self, number: int) -> bool:
        return any(number in claim.event.periods for claim in self.state.open_claims)

    def priced_periods(self) -> list[int]:
        return [number for number, own in self.state.periods.items() if own.stage not in UNPRICED]

    def read_dispatch(self, digest: str | None) -> PeriodDispatch:
        return self.step.read(digest, from_json) if digest else {}

    def read_prices(self, digest: str | None) -> dict[str, Decimal]:
        return self.step.read(digest, _decimals) if digest else {}

    def dispatch(self, number: int) -> PeriodDispatch:
        return self.read_dispatch(self.state.periods[number].dispatch)

    def forecast(self, number: int) -> dict[str, Decimal]:
        """Give the period's forecast prices, if forecasts stand in on this day."""
        digest = self.state.periods[number].forecast
        stands_in = digest and self.step.parameter(FORECAST_STANDS_IN, self.rules_day)
        return self.read_prices(digest) if stands_in else {}

    def prices(self, numbers: Iterable[int]) -> Prices:
        """Give the interim prices that were last worked out, with those of the reserves."""
        return {number: self.read_prices(self.state.periods[number].prices) for number in numbers}

    def standing_periods(self, numbers: Iterable[int]) -> dict[int, StandingPeriod]:
        final = self.periods_in("final")
        return {
            number: StandingPeriod(status="Final" if number in final else "Interim", prices=prices)
            for number, prices in self.prices(numbers).items()
        }

    def set_dispatch(self, number: int, dispatch: PeriodDispatch) -> None:
        """Store a period's dispatch prices, and note which nodes each period now lacks."""
        state = self.state
        state.periods[number].dispatch = self.step.keep(to_json(dispatch))
        if new := dispatch.keys() - {*state.nodes}:
            state.nodes = sorted({*state.nodes, *new})
            for other in state.periods.values():
                if other.dispatch:
                    other.missing_nodes = sorted({*other.missing_nodes, *new})
        lacking = {*state.nodes} - dispatch.keys() - {*state.absent_nodes}
        state.periods[number].missing_nodes = sorted(lacking)
        if energy := [own for node, own in dispatch.items() if node not in RESERVES]:
            prices = [price for own in energy for price in own.values()]
            state.periods[number].figures = DayFigures(nodes=len(energy)).with_prices(prices)
        state.periods[number].seconds_apart = weighting.seconds_apart(dispatch)
        self._set_gaps(number, dispatch)

    def note_gaps(self, number: int) -> None:
        self._set_gaps(number, self.dispatch(number))

    def _set_gaps(self, number: int, dispatch: PeriodDispatch) -> None:
        period = self.state.periods[number]
        gaps = weighting.gaps_in(dispatch, self.forecast(number))
        period.uncovered_seconds, period.forecast_seconds = gaps

    def work_out(self, numbers: Iterable[int]) -> Prices:
        """Give the interim prices that the periods' dispatch and forecast prices now make."""
        dispatch = {number: self.dispatch(number) for number in numbers}
        if not dispatch:
            return {}
        request = weighting.interim_request(dispatch, {n: self.forecast(n) for n in dispatch})
        plugin = self.step.parameter(INTERIM_PLUGIN, self.rules_day)
        return weighting.interim_prices(request, plugin, self.step.call)

    def set_prices(self, prices: Prices) -> None:
        for number, own in prices.items():
            self.state.periods[number].prices = self.step.keep(own)
            self.note_gaps(number)


def _decimals(stored: dict[str, Any]) -> dict[str, Decimal]:
    return {node: Decimal(price) for node, price in stored.items()}
