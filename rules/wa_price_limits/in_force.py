"""Which limits applied at an instant, from a store's reviews or from a table."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from rules.wa_price_limits.market import ZONE, next_month
from rules.wa_price_limits.pricing.report import LIMITS, LimitName
from rules.wa_price_limits.timeline.state import ReviewState
from rules.wa_price_limits.timeline.subject import month_begins
from workflow import tables
from workflow.errors import BadInput
from workflow.rulebook import Step
from workflow.tables import Column, Number

LIMIT_NAMES = {
    **{str(name): title for name, title in LIMITS.items()},
    "minimum": "Minimum STEM Price",
}
_FROM = Column("from", tables.local_time(ZONE), aliases=("effective", "since", "start"))
_CAPS = [
    Column(name, Number(minimum=0), aliases=(LIMIT_NAMES[name],), required=False) for name in LIMITS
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
    """For each limit, take the last listed of the settings that have begun."""
    return {each.limit: each for each in settings if each.since is None or each.since <= at}


def settings_of(reviews: Mapping[str, ReviewState], step: Step) -> Iterator[Setting]:
    """A review comes after those that it replaces, so it overrules even their later resets."""
    for effective, year in _approved("maximum", reviews):
        price = reviews[year].approvals["maximum"].figures["maximum"]
        yield Setting("maximum", price, effective, f"review {year}")
    approved = _approved("alternative_maximum", reviews)
    for place, (effective, year) in enumerate(approved):
        replaced = [when for when, _ in approved[place + 1 :]]
        for reset in sorted(reviews[year].resets, key=lambda each: each.since):
            since = max(reset.since, effective)
            if not replaced or since < replaced[0]:
                ends = min([month_begins(next_month(reset.month), step), *replaced])
                source = f"review {year}, reset for {reset.month:%Y-%m}"
                yield Setting("alternative_maximum", reset.price, since, source, ends)


def _approved(limit: LimitName, reviews: Mapping[str, ReviewState]) -> list[tuple[datetime, str]]:
    times = {year: review.effective(limit) for year, review in reviews.items()}
    return sorted((effective, year) for year, effective in times.items() if effective)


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
