"""The rulebook as the engine sees it."""

from rules.wa_price_limits.documents import files_of
from rules.wa_price_limits.events import EVENTS
from rules.wa_price_limits.market import (
    AUTHORITY,
    OPERATOR,
    RULEBOOK_NAME,
    ZONE,
    year_name,
    year_start,
)
from rules.wa_price_limits.parameters import PARAMETERS
from rules.wa_price_limits.stored_inputs import ReviewInputs
from rules.wa_price_limits.timeline.handlers import HANDLERS
from rules.wa_price_limits.timeline.state import ReviewState
from rules.wa_price_limits.timeline.subject import Review
from rules.wa_price_limits.timeline.table import MACHINE
from workflow.rulebook import PublishedNotice, TableRulebook


class PriceLimits(TableRulebook[ReviewState]):
    name = RULEBOOK_NAME
    title = "Western Australian electricity: the yearly review of the Energy Price Limits"
    version = "2"
    zone = ZONE
    publisher = OPERATOR
    regulator = AUTHORITY
    machine = MACHINE
    handlers = HANDLERS
    timeline_type = Review
    state_type = ReviewState
    events = EVENTS
    parameters = PARAMETERS
    inputs = ReviewInputs()
    public_audience = ("market_participant",)

    def canonical_subject(self, text: str) -> str:
        return year_name(year_start(text))

    def files(self, notice: PublishedNotice) -> dict[str, str]:
        return files_of(notice)


RULEBOOK = PriceLimits()
