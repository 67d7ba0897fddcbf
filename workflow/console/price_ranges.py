"""A day's lowest and highest prices beside the day before's, so that a wrong file stands out."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from workflow.console.output import say
from workflow.rulebook import RULEBOOKS, PublishedNotice
from workflow.store import Store
from workflow.views import standing_tables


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

    def to_json(self) -> dict[str, Any]:
        before = self.day_before._asdict() if self.day_before else None
        return {"rulebook": self.rulebook, **self.day._asdict(), "day_before": before}

    def print(self) -> None:
        currency, before = RULEBOOKS[self.rulebook].currency, self.day_before
        say(f"Prices for {self.day.subject}: {self.day.in_words(currency)}", "bold")
        say(f"The day before:        {before.in_words(currency) if before else 'none on record'}\n")


def price_ranges(store: Store, notices: Sequence[PublishedNotice]) -> list[DayBeside]:
    """For each trading day that these notices price. In a dry run they are not in the store."""
    priced: dict[tuple[str, str], dict[int, Mapping[str, Any]]] = {}
    for notice in notices:
        prices = notice.tables.get("prices")
        if prices and RULEBOOKS[notice.rulebook].trading_day(notice.subject):
            own = priced.setdefault((notice.rulebook, notice.subject), {})
            own |= {int(period): by_node for period, by_node in prices.items()}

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
            found.append(DayBeside(rulebook, today, before))
    return found


def _range(subject: str, periods: Iterable[Mapping[str, Any]]) -> PriceRange | None:
    written = {price for by_node in periods for price in by_node.values() if price is not None}
    prices = [Decimal(price) for price in written]
    return PriceRange(subject, min(prices), max(prices)) if prices else None
