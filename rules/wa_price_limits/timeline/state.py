"""What is known of one financial year's review."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from pydantic import BaseModel, model_validator

from rules.wa_price_limits.events import DraftReport, Submission
from rules.wa_price_limits.pricing.proposal import Proposal
from rules.wa_price_limits.pricing.report import LIMITS, LimitName, Report
from workflow.rulebook import Owed, Step

STATES = {
    "awaiting_draft": "no draft report has been published",
    "consulting": "the draft report is open for submissions",
    "awaiting_final": "submissions have closed, and the final report is owed",
    "with_authority": "the Authority has the final report",
    "approved": "the limits are approved, and the time from which they apply is owed",
    "scheduled": "the limits are approved, and wait for their effective time",
    "in_force": "the limits have taken effect",
    "held_over": "the year is over, and its limits stand until others take effect",
    "declined": "the Authority declined the proposal, so the earlier limits stand",
    "unchanged": "no change was proposed, so the earlier limits stand",
    "lapsed": "the year is over, and its review set no limits",
}


class Reset(BaseModel):
    """One published Alternative Maximum STEM Price."""

    month: date
    distillate_price: Decimal
    price: Decimal
    since: datetime
    """The month's start, or the time of publication if that was later."""
    received: datetime
    working: list[str] = []


class Approval(BaseModel):
    """One limit as the Authority approved it. A later report on the other leaves it alone."""

    report: Report
    figures: dict[str, Decimal]
    effective: datetime | None = None


class ReviewState(BaseModel):
    stage: str = "awaiting_draft"
    draft: DraftReport | None = None
    drafted_on: date | None = None
    closes: date | None = None
    submissions: list[Submission] = []
    report: Report | None = None
    """The latest inputs, from a draft or a final report. `proposal` is what they give."""
    proposal: Proposal | None = None
    undecided: list[LimitName] = []
    """The limits that are before the Authority."""
    approvals: dict[LimitName, Approval] = {}
    declined: list[LimitName] = []
    consultation_failed: bool = False
    is_concluded: bool = False
    """Whether the Authority has decided, or no change was proposed."""
    resets: list[Reset] = []
    duties: list[Owed] = []

    @model_validator(mode="before")
    @classmethod
    def _from_version_1(cls, stored: Any) -> Any:
        """Version 1 decided both limits together, and kept one effective time."""
        if "effective" not in stored:
            return stored
        stage = stored["stage"]
        if stage in ("approved", "scheduled", "in_force", "held_over"):
            approval = {name: stored[name] for name in ("report", "effective")}
            approval["figures"] = stored["proposal"]["figures"]
            return stored | {"approvals": dict.fromkeys(LIMITS, approval)}
        field = {"with_authority": "undecided", "declined": "declined"}.get(stage)
        return stored | {field: list(LIMITS)} if field else stored

    def effective(self, limit: LimitName) -> datetime | None:
        """When this review's value for a limit begins, if that has been set."""
        return self.approvals[limit].effective if limit in self.approvals else None

    def limits_without_a_time(self) -> list[LimitName]:
        return [limit for limit, each in self.approvals.items() if each.effective is None]

    def limits_yet_to_begin(self, at: datetime) -> list[LimitName]:
        times = {limit: self.effective(limit) for limit in self.approvals}
        return [limit for limit, effective in times.items() if not effective or effective >= at]


def other_reviews(step: Step) -> dict[str, ReviewState]:
    """Every review but the step's own, by financial year."""
    return step.other_states(ReviewState, "0000", "9999")
