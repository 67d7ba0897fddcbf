"""Why the price that stands is what it is, from the stored inputs on which it was decided."""

from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

from workflow.engine.previews import look_back
from workflow.errors import BadInput
from workflow.rulebook import RULEBOOKS, PriceExplanation, PublishedNotice, Rulebook
from workflow.rulebook.installed import installed
from workflow.store import Store
from workflow.tables import did_you_mean
from workflow.views import standing_tables


class ExplainedPrice(NamedTuple):
    notice: PublishedNotice
    period: int
    why: PriceExplanation

    def to_json(self) -> dict[str, Any]:
        return {
            "rulebook": self.notice.rulebook,
            "subject": self.notice.subject,
            "period": self.period,
            "status": self.notice.price_status,
            "notice": self.notice.id,
            "rule": self.notice.rule,
            **self.why.model_dump(mode="json"),
        }


def can_explain(rulebook: str) -> bool:
    book = installed(rulebook)
    return book is not None and type(book).why is not Rulebook.why


def why_price(
    store: Store, rulebook: str, subject: str, period: int, node: str, as_of: datetime | None = None
) -> ExplainedPrice:
    book = RULEBOOKS[rulebook]
    if not can_explain(rulebook):
        raise BadInput(f"{rulebook} has no prices by node to explain: try `explain {subject}`")
    if day := book.trading_day(subject):
        day.require(period)
    standing = standing_tables(store, rulebook, subject, as_of).get(period)
    if standing is None:
        raise BadInput(f"no price stands for period {period} of {subject}")
    node = node if node in standing.prices else node.strip().upper()
    if node not in standing.prices:
        raise BadInput(
            f"{node} has no price in period {period} of {subject}"
            + did_you_mean(node, standing.prices)
        )
    return _explained(store, rulebook, subject, standing.notice, period, node)


@lru_cache(maxsize=32)
def _explained(
    store: Store, rulebook: str, subject: str, notice_id: int, period: int, node: str
) -> ExplainedPrice:
    """Solving takes seconds and a notice's price never changes, so a page's downloads share it."""
    book, earlier = RULEBOOKS[rulebook], store.position(rulebook, subject, notice_id).records
    notice = store.notice(earlier[-1])
    decision = next((each for each in reversed(earlier) if each.type == "decision"), None)
    why = decision and look_back(
        store, decision, lambda state, step: book.why(state, step, notice, period, node)
    )
    if why is None:
        raise BadInput(f"the data behind notice {notice.id} is not here, so it cannot be explained")
    return ExplainedPrice(notice, period, why)
