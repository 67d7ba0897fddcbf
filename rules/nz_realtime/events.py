"""What the clearing manager is told."""

from typing import Annotated, Any, Literal

from pydantic import AwareDatetime, Field, StringConstraints

from rules.nz_realtime.inputs.keeping import SOURCES, KeptCase, keep_dispatch
from rules.nz_realtime.inputs.period_prices import forecasts_from_rows, read_forecasts
from rules.nz_realtime.market import trading_day
from workflow.errors import BadInput
from workflow.rulebook import Event, Intake, Periods
from workflow.wording import counted, listed, periods_phrase

Words = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
NodeName = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, to_upper=True)]
Outcome = Literal["rejected", "no_error", "upheld"]
Ground = Literal["price_not_on_wits", "wrong_process"]
Action = Literal["hold", "release", "reprice"]

FINDINGS: dict[Outcome, str] = {
    "rejected": "rejected",
    "no_error": "found no pricing error on",
    "upheld": "upheld",
}
GROUNDS: dict[Ground, str] = {
    "price_not_on_wits": "a price that was not on WITS was used",
    "wrong_process": "the pricing process was not followed correctly",
}


class WithPrices(Event):
    """An event that is written with a `file` of prices or of cases, or with `rows` of prices."""

    by_period: dict[int, str] = {}
    """The digest of each period's prices."""
    cases: list[KeptCase] = []
    latest: AwareDatetime | None = None
    """When the last of them was published."""

    @classmethod
    def prepare(cls, fields: dict[str, Any], intake: Intake) -> dict[str, Any]:
        return keep_dispatch(fields, intake)

    @property
    def priced_periods(self) -> list[int]:
        return sorted({*self.by_period, *(case.period for case in self.cases)})

    def contents_phrase(self) -> str:
        what = counted(len(self.cases), "dispatch case") if self.cases else "dispatch prices"
        return f"{what} for {periods_phrase(self.priced_periods)}"


class DispatchPrices(WithPrices):
    name = "dispatch_prices"

    periods: Periods = []
    """If any are named, only their data was taken."""

    def party(self) -> str:
        return "system_operator"

    def describe(self) -> str:
        return f"The system operator gave {self.contents_phrase()}."


class RevisedDispatchPrices(WithPrices):
    """These follow an upheld claim, and replace all of a period's prices at each node named."""

    name = "revised_dispatch_prices"

    def party(self) -> str:
        return "clearing_manager"

    def describe(self) -> str:
        return f"A revision gave {self.contents_phrase()}."


class ForecastPrices(Event):
    """These stand in until a period's first dispatch price. They come as a `file` or as `rows`."""

    name = "forecast_prices"

    by_period: dict[int, str]
    """The digest of each period's prices."""

    @classmethod
    def prepare(cls, fields: dict[str, Any], intake: Intake) -> dict[str, Any]:
        if strangers := fields.keys() - {"file", "rows"}:
            raise BadInput(f"unknown field {min(strangers)!r}")
        if len(fields) != 1:
            raise BadInput("give the forecast prices once, either as a file or as rows")
        day = trading_day(intake.subject)
        if "file" in fields:
            forecasts = read_forecasts(intake.path(fields["file"]), day)
        else:
            forecasts = forecasts_from_rows(fields["rows"], day)
        return {"by_period": {each: intake.keep(forecasts[each]) for each in sorted(forecasts)}}

    def party(self) -> str:
        return "system_operator"

    def describe(self) -> str:
        return f"The system operator gave forecast prices for {periods_phrase(self.by_period)}."


class AbsentNodes(Event):
    """These nodes rightly have no price in some periods, as when one is commissioned at noon."""

    name = "absent_nodes"

    nodes: list[NodeName] = Field(min_length=1)
    reasons: Words | None = None

    def party(self) -> str:
        return "system_operator"

    def describe(self) -> str:
        return _with_reasons(f"No more prices are owed for {listed(self.nodes)}", self.reasons)


class ErrorClaim(Event):
    name = "error_claim"

    by: Words
    periods: Periods = Field(min_length=1)
    ground: Ground | None = None
    reasons: Words | None = None

    def party(self) -> str:
        return self.by

    def describe(self) -> str:
        claimed = f"{self.by} claimed a pricing error in {periods_phrase(self.periods)}"
        return _with_reasons(claimed + self.ground_phrase(), self.reasons)

    def ground_phrase(self) -> str:
        return f", on the ground that {GROUNDS[self.ground]}" if self.ground else ""


class _AboutClaim(Event):
    claim: int | None = None
    """The claim's number within the trading day. It is needed only while several are open."""

    def claim_phrase(self) -> str:
        return "the claim" if self.claim is None else f"claim {self.claim}"


class ClaimInvestigated(_AboutClaim):
    name = "claim_investigated"

    findings: Words | None = None

    def party(self) -> str:
        return "clearing_manager"

    def describe(self) -> str:
        investigated = f"The clearing manager investigated {self.claim_phrase()}"
        return _with_reasons(investigated, self.findings)


class ClaimDecision(_AboutClaim):
    name = "claim_decision"

    outcome: Outcome
    reasons: Words | None = None

    def party(self) -> str:
        return "authority"

    def describe(self) -> str:
        decided = f"The Authority {FINDINGS[self.outcome]} {self.claim_phrase()}"
        return _with_reasons(decided, self.reasons)


class Direction(WithPrices):
    """The regulator's direction in an undesirable trading situation (Part 5 of the Code)."""

    name = "direction"

    action: Action
    periods: Periods = Field(min_length=1)
    authority: Words
    """Who directs it, and by which decision."""
    reasons: Words | None = None

    @classmethod
    def prepare(cls, fields: dict[str, Any], intake: Intake) -> dict[str, Any]:
        if fields.get("action") == "reprice":
            return super().prepare(fields, intake)
        if given := fields.keys() & {*SOURCES, *WithPrices.model_fields}:
            raise BadInput(f"only a direction to reprice takes {min(given)}")
        return fields

    def party(self) -> str:
        return "authority"

    def describe(self) -> str:
        done = {"hold": "held", "release": "released", "reprice": "repriced"}[self.action]
        directed = f"{self.authority} directed that {periods_phrase(self.periods)} be {done}"
        return _with_reasons(directed, self.reasons)


def _with_reasons(sentence: str, reasons: str | None) -> str:
    return f"{sentence}: {reasons}" if reasons else f"{sentence}."


EVENTS: list[type[Event]] = [
    DispatchPrices,
    ForecastPrices,
    AbsentNodes,
    ErrorClaim,
    ClaimInvestigated,
    ClaimDecision,
    RevisedDispatchPrices,
    Direction,
]
