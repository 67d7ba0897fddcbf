"""What the expert has to go on. Each price notice carries it, so its report needs no store."""

import sys
from datetime import date, datetime
from decimal import Decimal

from rules.new_zealand import local_day
from rules.nz_gas.parameters import EARLIER_PRICES
from rules.nz_gas.quantities import Model
from rules.nz_gas.timeline.state import Contingency, ExpertPrice, Submitted
from rules.nz_gas.workings.floor import FloorWorking
from rules.nz_gas.workings.market import MarketWorking
from workflow.rulebook import Step


class Evidence(Model):
    declared_at: datetime
    terminated_at: datetime
    bands: list[str]
    expert: str | None
    proposals: list[ExpertPrice]
    submissions: list[Submitted]
    determination: ExpertPrice | None
    floor: FloorWorking | None
    market: MarketWorking | None
    earlier_prices: dict[date, Decimal] = {}
    """The prices of earlier contingencies, by their days, oldest first."""

    @property
    def floor_price(self) -> Decimal | None:
        return self.floor.floor.price if self.floor else None

    @property
    def recommended_price(self) -> Decimal | None:
        return self.market.recommendation.price if self.market else None


def gather(state: Contingency, step: Step) -> Evidence:
    return Evidence(
        declared_at=state.start,
        terminated_at=state.end,
        bands=state.bands,
        expert=state.expert,
        proposals=state.proposals,
        submissions=state.submissions,
        determination=state.determination,
        floor=floor_working(state, step),
        market=market_working(state, step),
        earlier_prices=earlier_prices(state, step),
    )


def floor_working(state: Contingency, step: Step) -> FloorWorking | None:
    digest = state.floor_working
    return step.read(digest, FloorWorking.model_validate) if digest else None


def market_working(state: Contingency, step: Step) -> MarketWorking | None:
    digest = state.market_working
    return step.read(digest, MarketWorking.model_validate) if digest else None


def other_contingencies(step: Step) -> dict[str, Contingency]:
    """Every other contingency that has been declared, by subject, oldest first."""
    others = step.other_states(Contingency, "", chr(sys.maxunicode)).items()
    return dict(sorted((each for each in others if each[1].declared_at), key=lambda e: e[1].start))


def earlier_prices(state: Contingency, step: Step) -> dict[date, Decimal]:
    """A price determined in this store takes the place of the parameter's for the same day."""
    day = local_day(state.start)
    prices = {
        when: each for when, each in step.parameter(EARLIER_PRICES, day).items() if when < day
    }
    for other in other_contingencies(step).values():
        if other.determination and other.start < state.start:
            prices[local_day(other.start)] = other.determination.price
    return dict(sorted(prices.items()))
