"""What the clearing manager is told."""

from datetime import timedelta
from typing import Annotated, Any, Literal

from pydantic import AwareDatetime, Field, StringConstraints

from rules.nz_realtime.dispatch import dispatch_from_rows, read_dispatch, to_json
from rules.nz_realtime.market import trading_day
from workflow.errors import BadInput
from workflow.rulebook import Event, Intake, Periods
from workflow.wording import periods_phrase

Words = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Outcome = Literal["rejected", "no_error", "upheld"]

FINDINGS: dict[Outcome, str] = {
    "rejected": "rejected",
    "no_error": "found no pricing error on",
    "upheld": "upheld",
}


class _WithPrices(Event):
    """Written with a `file` or with `rows`."""

    by_period: dict[int, str]
    """The digest of each period's prices."""
    latest: AwareDatetime
    """When the last of them was published."""

    @classmethod
    def prepare(cls, fields: dict[str, Any], intake: Intake) -> dict[str, Any]:
        if strangers := fields.keys() - {"file", "rows"}:
            raise BadInput(f"unknown field {min(strangers)!r}")
        if len(fields) != 1:
            raise BadInput("give the dispatch prices once, either as a file or as rows")
        day = trading_day(intake.subject)
        if "file" in fields:
            dispatch = read_dispatch(intake.path(fields["file"]), day)
        else:
            dispatch = dispatch_from_rows(fields["rows"], day)
        return {
            "by_period": {each: intake.keep(to_json(dispatch[each])) for each in sorted(dispatch)},
            "latest": max(
                day.period_start(period) + timedelta(seconds=max(own))
                for period, nodes in dispatch.items()
                for own in nodes.values()
            ),
        }


class DispatchPrices(_WithPrices):
    name = "dispatch_prices"

    def party(self) -> str:
        return "system_operator"

    def describe(self) -> str:
        return f"The system operator gave dispatch prices for {periods_phrase(self.by_period)}."


class RevisedDispatchPrices(_WithPrices):
    """After an upheld claim. They replace all of a period's prices at each node that they name."""

    name = "revised_dispatch_prices"

    def party(self) -> str:
        return "clearing_manager"

    def describe(self) -> str:
        return f"Revised dispatch prices were given for {periods_phrase(self.by_period)}."


class ErrorClaim(Event):
    name = "error_claim"

    by: Words
    periods: Periods = Field(min_length=1)
    reasons: Words | None = None

    def party(self) -> str:
        return self.by

    def describe(self) -> str:
        reasons = f": {self.reasons}" if self.reasons else "."
        return f"{self.by} claimed a pricing error in {periods_phrase(self.periods)}{reasons}"


class ClaimDecision(Event):
    """Clause 13.182B."""

    name = "claim_decision"

    outcome: Outcome
    claim: int | None = None
    """Its number within the trading day. Needed only while several are open."""
    reasons: Words | None = None

    def party(self) -> str:
        return "authority"

    def describe(self) -> str:
        claim = "the claim" if self.claim is None else f"claim {self.claim}"
        reasons = f": {self.reasons}" if self.reasons else "."
        return f"The Authority {FINDINGS[self.outcome]} {claim}{reasons}"


EVENTS: list[type[Event]] = [DispatchPrices, ErrorClaim, ClaimDecision, RevisedDispatchPrices]
