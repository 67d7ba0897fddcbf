"""What is known of one trading day."""

from datetime import datetime

from pydantic import BaseModel

from rules.nz_realtime.events import ErrorClaim, Outcome
from rules.phrases import some_of
from rules.recent_days import DayFigures
from workflow.rulebook import Owed
from workflow.wording import periods_phrase

STATES = {
    "awaiting_dispatch": "no dispatch price has arrived",
    "dispatched": "dispatch prices are arriving, and the period has not ended",
    "claimed": "a pricing error is claimed, and the Authority has not decided",
    "upheld": "a claim is upheld, and revised dispatch prices are owed",
    "revised": "revised interim prices are out",
    "interim": "interim prices are out",
    "cleared": "no claim is left, and the prices are about to be final",
    "final": "final prices are out",
}
UNPRICED = ("awaiting_dispatch", "dispatched")
INTERIM = ("interim", "claimed", "upheld", "revised", "cleared")
"""The states in which a period's interim prices are out, and its final prices are not."""

_DUTY_WORDING = {
    "dispatch": "dispatch prices for {periods}",
    "missing_nodes": "dispatch prices for {nodes} in {periods}",
    "investigation": "an investigation of {claim} ({periods})",
    "decision": "a decision on {claim} ({periods})",
    "revision": "revised dispatch prices in {periods}, for {claim}",
}


class Period(BaseModel):
    stage: str = "awaiting_dispatch"
    dispatch: str | None = None
    """The digest of its dispatch prices so far."""
    last_given: dict[str, list[str]] = {}
    """The digests of the rows that came last, each with what it held: `energy` or `reserve`."""
    cases: dict[int, str] = {}
    """The digest of each dispatch case, by the second from which its prices stand."""
    forecast: str | None = None
    """The digest of its latest forecast prices."""
    prices: str | None = None
    """The digest of its latest interim prices."""
    figures: DayFigures | None = None
    """A summary of its dispatch prices for energy, which other days are checked against."""
    seconds_apart: int | None = None
    """The usual time between its dispatches. It is None while there are too few to tell."""
    uncovered_seconds: int = 0
    forecast_seconds: int = 0
    missing_nodes: list[str] = []
    """These have prices in another period of the day, and none in this one."""
    since: datetime | None = None
    """When it was cleared or revised, from which its final time counts."""
    held_by: str | None = None
    """The authority whose direction keeps it from becoming final."""
    released_at: datetime | None = None


class Claim(BaseModel):
    number: int
    event: ErrorClaim
    outcome: Outcome | None = None
    decided_at: datetime | None = None
    unrevised: list[int] = []
    """Once it is upheld, these periods wait for revised prices."""
    revised_at: datetime | None = None

    @property
    def name(self) -> str:
        return f"claim {self.number}"


class OwedForPeriods(Owed):
    """A duty that names the periods, and any nodes, that it is owed for."""

    periods: list[int] = []
    nodes: list[str] = []

    def described(self) -> str:
        return _DUTY_WORDING[self.name].format(
            claim=self.about,
            periods=periods_phrase(self.periods),
            nodes=some_of(self.nodes),
        )


class DayState(BaseModel):
    periods: dict[int, Period]
    claims: list[Claim] = []
    nodes: list[str] = []
    """Every node, and every reserve price, that has a dispatch price in some period."""
    absent_nodes: list[str] = []
    """The system operator has said that no more prices are owed for these."""
    duties: list[OwedForPeriods] = []
    has_ledger: bool = False
    """It is False in a day that version 1 stored, whose duties must be worked out once."""

    @property
    def open_claims(self) -> list[Claim]:
        return [claim for claim in self.claims if claim.outcome is None]

    def was_revised(self, period: int) -> bool:
        return any(
            period in claim.event.periods and period not in claim.unrevised
            for claim in self.claims
            if claim.outcome == "upheld"
        )
