"""Which limits applied at an instant, from a store's reviews or from a table."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from rules.wa_price_limits.market import ZONE, next_month
from rules.wa_price_limits.review.review import month_begins
from rules.wa_price_limits.review.state import ReviewState
from workflow import tables
from workflow.errors import BadInput
from workflow.rulebook import Step
from workflow.tables import Column, Number

LIMIT_NAMES = {
    "maximum": "Maximum STEM Price",
    "alternative_maximum": "Alternative Maximum STEM Price",
    "minimum": "Minimum STEM Price",
}
_FROM = Column("from", tables.local_time(ZONE), aliases=("effective", "since", "start"))
_CAPS = [
    Column(name, Number(minimum=0), aliases=(LIMIT_NAMES[name],), required=False)
    for name in ("maximum", "alternative_maximum")
]


class Setting(NamedTuple):
    """A value of one limit, which stands until the next."""

    limit: str
    price: Decimal
    since: datetime | None
    source: str
    stale_from: datetime | None = None
    """When a monthly value should have been replaced."""

    def is_stale(self, at: datetime | None) -> bool:
        return at is not None and self.stale_from is not None and at >= self.stale_from


def in_force(settings: Sequence[Setting], at: datetime) -> dict[str, Setting]:
    """Of the settings that have begun, the last listed for each limit."""
    return {each.limit: each for each in settings if each.since is None or each.since <= at}


def settings_of(reviews: Mapping[str, ReviewState], step: Step) -> Iterator[Setting]:
    """A review comes after those that it replaces, so it overrules even their later resets."""
    approved = sorted((each.effective, year) for year, each in reviews.items() if each.effective)
    for place, (effective, year) in enumerate(approved):
        review = reviews[year]
        assert review.proposal is not None
        yield Setting("maximum", review.proposal.figures["maximum"], effective, f"review {year}")
        replaced = [when for when, _ in approved[place + 1 :]]
        for reset in sorted(review.resets, key=lambda each: each.since):
            since = max(reset.since, effective)
            if not replaced or since < replaced[0]:
                ends = min([month_begins(next_month(reset.month), step), *replaced])
                source = f"review {year}, reset for {reset.month:%Y-%m}"
                yield Setting("alternative_maximum", reset.price, since, source, ends)


def read_settings(path: Path) -> list[Setting]:
    """A table with a row for each change. An empty cell leaves that limit as it was."""
    found: dict[tuple[datetime, str], Setting] = {}
    for row in tables.read_table(path, [_FROM, *_CAPS]):
        prices = {cap.name: row[cap.name] for cap in _CAPS if row[cap.name] is not None}
        if not prices:
            raise row.error("it gives neither a maximum nor an alternative_maximum")
        for limit, price in prices.items():
            setting = Setting(limit, price, row[_FROM.name], row.origin)
            first = found.setdefault((row[_FROM.name], limit), setting)
            if first.price != price:
                raise row.error(f"{first.source} gives another value from the same time", limit)
    if not found:
        raise BadInput(f"{path.name} holds no limits")
    return [found[key] for key in sorted(found)]
