"""What is known of one financial year's review."""

from datetime import date, datetime
from decimal import Decimal

from pydantic import BaseModel

from rules.wa_price_limits.events import Submission
from rules.wa_price_limits.pricing.proposal import Proposal
from rules.wa_price_limits.pricing.report import Report
from rules.wa_price_limits.review.table import MACHINE
from workflow.rulebook import Duty


class Reset(BaseModel):
    """One published Alternative Maximum STEM Price."""

    month: date
    distillate_price: Decimal
    price: Decimal
    since: datetime
    """The month's start, or the time of publication if that was later."""
    received: datetime


class ReviewState(BaseModel):
    stage: str = MACHINE.initial
    closes: date | None = None
    submissions: list[Submission] = []
    report: Report | None = None
    proposal: Proposal | None = None
    consultation_failed: bool = False
    is_concluded: bool = False
    """Whether the Authority has decided, or no change was proposed."""
    effective: datetime | None = None
    resets: list[Reset] = []
    duties: list[Duty] = []
    """All but the monthly ones, which follow from `resets`."""
