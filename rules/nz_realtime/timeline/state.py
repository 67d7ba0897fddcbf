"""What is known of one trading day."""

from datetime import datetime

from pydantic import BaseModel

from rules.nz_realtime.events import ErrorClaim, Outcome
from rules.nz_realtime.timeline.table import MACHINE


class Period(BaseModel):
    stage: str = MACHINE.initial
    dispatch: str | None = None
    """The digest of its dispatch prices so far."""
    prices: str | None = None
    """The digest of its latest interim prices."""
    since: datetime | None = None
    """When it was cleared or revised, from which its final time counts."""


class Claim(BaseModel):
    number: int
    event: ErrorClaim
    outcome: Outcome | None = None
    decided_at: datetime | None = None
    unrevised: list[int] = []
    """Once it is upheld, its periods that wait for revised prices."""
    revised_at: datetime | None = None


class DayState(BaseModel):
    periods: dict[int, Period]
    claims: list[Claim] = []

    def in_stage(self, stage: str) -> list[int]:
        return [number for number, period in self.periods.items() if period.stage == stage]

    @property
    def open_claims(self) -> list[Claim]:
        return [claim for claim in self.claims if claim.outcome is None]
