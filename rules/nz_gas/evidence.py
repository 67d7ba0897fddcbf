"""All that the expert has before it. A price notice carries it, to make its report from."""

from datetime import datetime
from decimal import Decimal

from rules.nz_gas.quantities import Model
from rules.nz_gas.timeline.state import ExpertPrice, Submitted
from rules.nz_gas.workings.floor import FloorWorking
from rules.nz_gas.workings.market import MarketWorking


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

    @property
    def floor_price(self) -> Decimal | None:
        return self.floor.floor.price if self.floor else None

    @property
    def recommended_price(self) -> Decimal | None:
        return self.market.recommendation.price if self.market else None
