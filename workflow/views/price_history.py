"""The prices that stand, across days."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple, Self

from sqlalchemy import select

from workflow.audit.search import spellings, typed
from workflow.audit.time_range import TimeRange
from workflow.calendars import TradingDay
from workflow.errors import BadInput
from workflow.money import round_half_up
from workflow.rulebook import RULEBOOKS
from workflow.rulebook.installed import installed, zone_of
from workflow.store import Store
from workflow.store.records import to_micros
from workflow.store.tables import SUBJECTS
from workflow.tables import did_you_mean
from workflow.views import standing_tables
from workflow.wording import iso_time


class Price(NamedTuple):
    rulebook: str
    subject: str
    period: int
    start: datetime | None
    """None where the rulebook does not give its periods' times."""
    node: str
    price: str
    status: str
    notice: int


def prices_as_json(prices: Iterable[Price]) -> list[dict[str, Any]]:
    starts: dict[tuple[str, datetime | None], str | None] = {}
    found = []
    for price in prices:
        if (key := (price.rulebook, price.start)) not in starts:
            starts[key] = iso_time(price.start, zone_of(price.rulebook))
        found.append({**price._asdict(), "start": starts[key]})
    return found


@dataclass(frozen=True)
class PriceFilter:
    """A price must match every field that is set. Build one from user text with `from_text`."""

    nodes: tuple[str, ...] = ()
    """In any letter case."""
    rulebook: str | None = None
    subject: str | None = None
    days: TimeRange = field(default_factory=TimeRange)
    """A date is a whole trading day, and a time is compared with each period's start."""
    only_final: bool = False
    as_of: datetime | None = None

    @classmethod
    def from_text(
        cls,
        *,
        node: str | Iterable[str] | None = None,
        since: str | date | None = None,
        until: str | date | None = None,
        rulebook: str | None = None,
        subject: str | None = None,
        final: bool = False,
    ) -> Self:
        """Several nodes come as a list, or with commas between them. Raises `BadInput`."""
        written = [node] if isinstance(node, str) else node or ()
        nodes = (typed("node", name) for each in written for name in each.split(","))
        rulebook = typed("rulebook", rulebook)
        return cls(
            tuple(filter(None, nodes)),
            RULEBOOKS[rulebook].name if rulebook else None,
            typed("subject", subject),
            TimeRange.from_text(typed("since", since), typed("until", until)),
            final,
        )


def find_prices(
    store: Store, wanted: PriceFilter, shows: Callable[[int], bool] = lambda notice_id: True
) -> Iterator[Price]:
    """By rulebook, subject, period and node. `shows` says whether a notice's prices may be given.

    At the end it raises `BadInput` for a node that none of those days has, since a misspelt name
    must not read as a node without prices.
    """
    names = {node.casefold(): node for node in wanted.nodes}
    known: set[str] = set()
    for rulebook, subject in subjects_in_range(store, wanted):
        day = trading_day_of(rulebook, subject)
        for period, own in sorted(standing_tables(store, rulebook, subject, wanted.as_of).items()):
            start = day.period_start(period) if day and period in day.periods else None
            if not shows(own.notice) or (
                start and not _starts_within(wanted.days, start, rulebook)
            ):
                continue
            known.update(own.prices)
            if wanted.only_final and own.status != "final":
                continue
            nodes = [node for node in own.prices if not names or node.casefold() in names]
            for node in sorted(nodes):
                price = own.prices[node]
                yield Price(rulebook, subject, period, start, node, price, own.status, own.notice)
    if known and (strangers := names.keys() - map(str.casefold, known)):
        name = names[min(strangers)]
        raise BadInput(f"those days have no node called {name!r}{did_you_mean(name, known)}")


def subjects_in_range(store: Store, wanted: PriceFilter) -> list[tuple[str, str]]:
    query = select(SUBJECTS.c.rulebook, SUBJECTS.c.subject)
    if wanted.rulebook:
        query = query.where(SUBJECTS.c.rulebook == wanted.rulebook)
    if wanted.subject:
        query = query.where(SUBJECTS.c.subject.in_(spellings(wanted.subject)))
    if wanted.as_of:
        query = query.where(SUBJECTS.c.opened_at <= to_micros(wanted.as_of))
    with store.database.reading() as connection:
        found = sorted((row.rulebook, row.subject) for row in connection.execute(query))
    return [key for key in found if _may_overlap(wanted.days, *key)]


def trading_day_of(rulebook: str, subject: str) -> TradingDay | None:
    with suppress(BadInput):
        return book.trading_day(subject) if (book := installed(rulebook)) else None
    return None


def date_of(rulebook: str, subject: str) -> date | None:
    """The subject's trading date, or the date that its name spells."""
    day = trading_day_of(rulebook, subject)
    return day.date if day else _plain_date(subject)


def _plain_date(text: str | None) -> date | None:
    with suppress(ValueError):
        return date.fromisoformat(text or "")
    return None


def _may_overlap(days: TimeRange, rulebook: str, subject: str) -> bool:
    if not days:
        return True
    if (own := date_of(rulebook, subject)) is None:
        return False
    if not (_plain_date(days.since) or date.min) <= own <= (_plain_date(days.until) or date.max):
        return False
    since, until = _times(days)
    if not (since or until):
        return True
    day = trading_day_of(rulebook, subject) or TradingDay(own, zone_of(rulebook))
    return TimeRange(since=since).holds(to_micros(day.end), rulebook) and TimeRange(
        until=until
    ).holds(to_micros(day.start), rulebook)


def _times(days: TimeRange) -> tuple[str | None, str | None]:
    """The range's ends, leaving out a plain date, which means a whole trading day."""
    since, until = (None if _plain_date(end) else end for end in (days.since, days.until))
    return since, until


def _starts_within(days: TimeRange, start: datetime, rulebook: str) -> bool:
    since, until = _times(days)
    return not (since or until) or TimeRange(since, until).holds(to_micros(start), rulebook)


class DaySummary(NamedTuple):
    rulebook: str
    subject: str
    size: int
    """The number of prices in the day."""
    lowest: Price
    highest: Price
    mean: Decimal
    """The simple mean, which is not weighted by demand."""
    status: str


def day_summaries(prices: Iterable[Price]) -> Iterator[DaySummary]:
    for key, group in groupby(prices, lambda each: (each.rulebook, each.subject)):
        own = list(group)
        amounts = [Decimal(each.price) for each in own]
        statuses = {each.status for each in own}
        yield DaySummary(
            *key,
            len(own),
            own[amounts.index(min(amounts))],
            own[amounts.index(max(amounts))],
            round_half_up(sum(amounts, Decimal()) / len(own)),
            statuses.pop() if len(statuses) == 1 else "partly final",
        )
