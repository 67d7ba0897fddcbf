"""A day's lowest and highest prices beside the day before's, so that a wrong file stands out."""

import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from workflow.console.output import say
from workflow.engine import Engine, Outcome
from workflow.rulebook import RULEBOOKS, SHARED_SUBJECT, PublishedNotice
from workflow.store.store import SubjectKey
from workflow.views import standing_tables

ByPeriod = dict[int, Mapping[str, Any]]
"""Prices by period and node."""


class PriceRange(NamedTuple):
    subject: str
    lowest: Decimal
    highest: Decimal

    def in_words(self, currency: str) -> str:
        """
        >>> PriceRange("2024-04-08", Decimal("-5.00"), Decimal("1200.50")).in_words("€")
        '-€5.00 to €1,200.50'
        """
        ends = (self.lowest, self.highest)
        return " to ".join(f"{'-' * (price < 0)}{currency}{abs(price):,}" for price in ends)


class DayBeside(NamedTuple):
    rulebook: str
    day: PriceRange
    day_before: PriceRange | None
    is_published: bool

    def to_json(self) -> dict[str, Any]:
        before = self.day_before._asdict() if self.day_before else None
        own = {"rulebook": self.rulebook, **self.day._asdict(), "published": self.is_published}
        return {**own, "day_before": before}

    def print(self) -> None:
        currency, before = RULEBOOKS[self.rulebook].currency, self.day_before
        note = "" if self.is_published else " (not yet published)"
        say(f"Prices for {self.day.subject}: {self.day.in_words(currency)}{note}", "bold")
        say(f"The day before:        {before.in_words(currency) if before else 'none on record'}\n")


def price_ranges(
    engine: Engine, outcome: Outcome, notices: Sequence[PublishedNotice]
) -> list[DayBeside]:
    """For each trading day that these notices price, or that the outcome gave new data."""
    store = engine.store
    priced: dict[SubjectKey, ByPeriod] = {}
    for notice in notices:  # In a dry run they are not in the store.
        prices = _prices_in(notice.tables)
        if prices and RULEBOOKS[notice.rulebook].trading_day(notice.subject):
            priced.setdefault((notice.rulebook, notice.subject), {}).update(prices)
    published = {*priced}
    for key in _days_given_data(outcome):
        if key not in published and (prices := _prices_to_come(engine, key)):
            priced[key] = prices

    def range_of(rulebook: str, subject: str) -> PriceRange | None:
        new = priced.get((rulebook, subject), {})
        day = RULEBOOKS[rulebook].trading_day(subject)
        is_whole = day is not None and len(new) == len(day.periods)
        stored = {} if is_whole else standing_tables(store, rulebook, subject)
        by_period = {period: each.prices for period, each in stored.items()} | new
        return _range(subject, by_period.values())

    found = []
    for rulebook, subject in priced:
        day = RULEBOOKS[rulebook].trading_day(subject)
        if day and (today := range_of(rulebook, subject)):
            before = range_of(rulebook, str(day.date - timedelta(days=1)))
            found.append(DayBeside(rulebook, today, before, (rulebook, subject) in published))
    return found


def range_in(notice: PublishedNotice) -> PriceRange | None:
    return _range(notice.subject, _prices_in(notice.tables).values())


def _days_given_data(outcome: Outcome) -> list[SubjectKey]:
    """Only where a whole day is priced at once is there a range to see before it is published."""
    failed = {(each.rulebook, each.subject) for each in outcome.failures}
    given = {(each.rulebook, each.subject) for each in outcome.records if each.type == "event"}
    return [key for key in sorted(given - failed) if RULEBOOKS[key[0]].case_event]


def _prices_to_come(engine: Engine, key: SubjectKey) -> ByPeriod:
    """Those of the next cut-off, while there is still time to take a wrong file back."""
    if key[1] == SHARED_SUBJECT:
        return {}
    try:
        decision = engine.preview(*key)
    except Exception:  # The event is on record, and the cut-off will report its own failure.
        return {}
    if decision is None:
        return {}
    found: ByPeriod = {}
    for notice in decision.notices:
        if notice.tables_digest:
            found |= _prices_in(json.loads(decision.contents[notice.tables_digest]))
    return found


def _prices_in(tables: Mapping[str, Any]) -> ByPeriod:
    return {int(period): by_node for period, by_node in (tables.get("prices") or {}).items()}


def _range(subject: str, periods: Iterable[Mapping[str, Any]]) -> PriceRange | None:
    written = {price for by_node in periods for price in by_node.values() if price is not None}
    prices = [Decimal(price) for price in written]
    return PriceRange(subject, min(prices), max(prices)) if prices else None
