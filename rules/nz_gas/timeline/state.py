"""What is known about one contingency."""

from datetime import datetime
from decimal import Decimal

from pydantic import BaseModel, ConfigDict

from rules.nz_gas.inputs import FloorInputs, MarketSoFar
from rules.nz_gas.quantities import Model


class ExpertPrice(Model):
    at: datetime
    price: Decimal
    reasons: str


class Submitted(Model):
    at: datetime
    by: str
    text: str
    price: Decimal | None
    is_late: bool


class Contingency(BaseModel):
    model_config = ConfigDict(defer_build=True)

    stage: str
    regional: bool = False
    declared_at: datetime | None = None
    terminated_at: datetime | None = None
    bands: list[str] = []
    """Every band that has been curtailed."""
    reports: dict[str, datetime] = {}
    """When each of the operator's reports came, by its event's name."""
    overdue: list[str] = []
    """The reports that have been notified as overdue."""
    floor_inputs: FloorInputs | None = None
    floor_working: str | None = None
    """A digest, as is `market_working`."""
    market: MarketSoFar | None = None
    market_working: str | None = None
    expert: str | None = None
    appointed_at: datetime | None = None
    proposals: list[ExpertPrice] = []
    submissions: list[Submitted] = []
    determination: ExpertPrice | None = None
    settled_at: datetime | None = None

    @property
    def start(self) -> datetime:
        assert self.declared_at, "the table lets nothing come before the declaration"
        return self.declared_at

    @property
    def end(self) -> datetime:
        assert self.terminated_at, "the table lets no pricing come before the termination"
        return self.terminated_at
