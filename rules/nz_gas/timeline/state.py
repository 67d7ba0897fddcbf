"""What is known about one contingency."""

from datetime import date, datetime
from decimal import Decimal
from typing import Self

from pydantic import BaseModel, ConfigDict, model_validator

from rules.nz_gas.inputs import FloorInputs, MarketSoFar
from rules.nz_gas.quantities import Model
from rules.nz_gas.timeline import duties
from workflow.rulebook import Owed

STATES = {
    "undeclared": "no contingency has been declared",
    "declared": "the contingency is under way",
    "curtailing": "the contingency is under way, with consumers curtailed",
    "regional": "a regional contingency is under way",
    "regional_terminated": "the contingency was regional, so it has no price and no settlement",
    "terminated": "the contingency is over, and no expert has been appointed",
    "expert_appointed": "the expert has not yet proposed a price",
    "proposed": "a price has been proposed, and is open to submissions",
    "submissions_closed": "submissions on the proposed price have closed",
    "determined": "the final price is set, and imbalances are to be settled",
    "settled": "the final price is set, and imbalances have been settled",
}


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

    stage: str = "undeclared"
    regional: bool = False
    declared_at: datetime | None = None
    terminated_at: datetime | None = None
    bands: list[str] = []
    """Every band that has been curtailed."""
    reports: dict[str, datetime] = {}
    """When each of the operator's reports came, by its event's name."""
    overdue: list[str] = []
    """The reports that have been notified as overdue."""
    extended_to: date | None = None
    """The day agreed for the performance report."""
    floor_inputs: FloorInputs | None = None
    floor_working: str | None = None
    """This and `market_working` are digests of the latest workings."""
    market: MarketSoFar | None = None
    market_working: str | None = None
    expert: str | None = None
    appointed_at: datetime | None = None
    proposals: list[ExpertPrice] = []
    submissions: list[Submitted] = []
    determination: ExpertPrice | None = None
    imbalances: str | None = None
    """This and `settlement` are digests of the imbalances, and of what they came to."""
    settlement: str | None = None
    settled_at: datetime | None = None
    duties: list[Owed] = []

    @model_validator(mode="after")
    def _has_its_duties(self) -> Self:
        """Version 1 stored no duties, and worked them out from these times."""
        if self.duties or self.terminated_at is None:
            return self
        owed = [
            (duties.INCIDENT_REPORT, self.reports.get("incident_report")),
            (duties.PERFORMANCE_REPORT, self.reports.get("performance_report")),
        ]
        in_turn = [
            (duties.APPOINTMENT, self.appointed_at),
            (duties.PROPOSAL, self.proposals[0].at if self.proposals else None),
            (duties.FINAL_PRICE, self.determination.at if self.determination else None),
            (duties.IMBALANCES, self.settled_at),
        ]
        if not self.regional:
            owed += in_turn[: 1 + sum(met_at is not None for _, met_at in in_turn)]
        self.duties = [
            Owed(
                name=duty.name,
                party=duty.party,
                rule=duty.rule,
                what=duty.what,
                deadline=duty.by,
                assumed=duty.assumed,
                met_at=met_at,
            )
            for duty, met_at in owed
        ]
        return self

    @property
    def last_proposed_at(self) -> datetime | None:
        return self.proposals[-1].at if self.proposals else None

    def awaits(self, report: str) -> bool:
        """Whether a report has neither come nor been notified as overdue."""
        return report not in self.reports and report not in self.overdue

    @property
    def start(self) -> datetime:
        assert self.declared_at, "the table lets nothing come before the declaration"
        return self.declared_at

    @property
    def end(self) -> datetime:
        assert self.terminated_at, "the table lets no pricing come before the termination"
        return self.terminated_at
