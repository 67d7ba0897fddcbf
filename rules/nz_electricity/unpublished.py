"""Pricing a case outside any timeline."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from pathlib import Path

from rules.nz_electricity.case.checks import require_sound
from rules.nz_electricity.case.demand import demand_by_period
from rules.nz_electricity.case.reading import read_case
from rules.nz_electricity.case.tables import Case
from rules.nz_electricity.market import NODAL_PLUGIN
from rules.nz_electricity.parameters import PENALTIES, TRIGGER_RATIO
from rules.nz_electricity.pricing.contract import Penalties, PricingRequest, PricingResult
from rules.nz_electricity.situations import Finding, examine
from workflow.calendars import TradingDay
from workflow.plugins import run_here
from workflow.rulebook import PriceExplanation


class CasePricer:
    def __init__(
        self, case: Case, day: TradingDay, penalties: Penalties, trigger_ratio: Decimal
    ) -> None:
        self.case = case
        self.day = day
        self.trigger_ratio = trigger_ratio
        self.demand = demand_by_period(case, day.periods)
        self._penalties = penalties

    @classmethod
    def read(cls, path: Path, day: TradingDay) -> "CasePricer":
        case = read_case(path, day)
        require_sound(case, day)
        return cls(case, day, PENALTIES.built_in(day.date), TRIGGER_RATIO.built_in(day.date))

    def explain(self, period: int, node: str, finding: Finding) -> PriceExplanation:
        """Say why a node has the price that `findings` gave it, with nothing relaxed."""
        # Imported late, since it loads the timeline.
        from rules.nz_electricity.explaining import explain_finding

        request = PricingRequest(self.case, {period: self.demand[period].mw}, self._penalties)
        return explain_finding(request, period, node, finding, self.trigger_ratio)

    def findings(
        self,
        periods: Iterable[int],
        relaxations: Mapping[int, Mapping[str, Decimal]] | None = None,
        *,
        with_dispatch: bool = False,
    ) -> dict[int, Finding]:
        relaxations = relaxations or {}
        demand = {period: self.demand[period].mw for period in periods}
        request = PricingRequest(self.case, demand, self._penalties, relaxations, with_dispatch)
        solved: PricingResult = run_here(NODAL_PLUGIN, request)
        return {
            period: examine(
                self.case,
                period,
                self.demand[period],
                solved[period],
                self.trigger_ratio,
                is_relaxed=period in relaxations,
            )
            for period in demand
        }
