"""What a revision changed: each value, old and new, and the prices that moved with it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from itertools import takewhile
from typing import Any, NamedTuple

from workflow.audit.comparison import PricePair, compare_prices
from workflow.engine.previews import look_back
from workflow.errors import PluginFailed
from workflow.rulebook import PublishedNotice, Rulebook
from workflow.rulebook.inputs import InputCell
from workflow.rulebook.installed import installed
from workflow.store import Store
from workflow.store.event_log import decision_of
from workflow.store.position import Position
from workflow.store.records import Record
from workflow.wording import words

_MOST_BEFORE_A_NOTICE = 3


class Change(NamedTuple):
    """A value before and after a revision. Either is None where there was none."""

    table: str
    row: str
    column: str
    period: int | None
    old: str | None
    new: str | None

    @property
    def name(self) -> str:
        if self.table in ("prices", "figures"):
            return words(self.row) if self.table == "figures" else self.row
        return f"{words(self.table)}: {' '.join(filter(None, [self.row, self.column]))}"

    @property
    def difference(self) -> Decimal | None:
        try:
            difference = Decimal(self.new or "") - Decimal(self.old or "")
        except InvalidOperation:
            return None
        return difference if difference.is_finite() else None

    def to_json(self) -> dict[str, Any]:
        difference = self.difference
        return {**self._asdict(), "difference": None if difference is None else f"{difference:f}"}


@dataclass(frozen=True)
class Revision:
    event: Record
    remarks: Sequence[str]
    """What the decision on it said."""
    values: list[Change]
    prices: list[Change]
    """The largest move comes first."""
    are_published: bool
    """Whether the prices are those of notices, or else what the data gives, published or not."""

    def to_json(self) -> dict[str, Any]:
        return {
            "event": self.event.id,
            "values": [each.to_json() for each in self.values],
            "prices": [each.to_json() for each in self.prices],
            "prices_are_published": self.are_published,
        }


def revision_of(store: Store, position: Position, event: Record) -> Revision | None:
    """None if the event is no revision, or has not been decided. `position` holds all records."""
    book = installed(position.rulebook)
    if book is None or event not in _revising_events(book, position):
        return None
    decision = position.decision_that_took(event.id)
    before = [each for each in position.records if each.type == "decision"]
    if decision is None or decision == before[0]:
        return None
    decisions = (before[before.index(decision) - 1], decision)
    if decision_of(decisions[0]).is_blank:
        return None
    old, new = (look_back(store, each, book.inputs.values) for each in decisions)
    if not old:
        return None
    values = sorted(_changes(old, new), key=lambda each: (each.table, each.period or 0, each.row))
    prices = _priced(store, book, decisions, values)
    moves = _published(store, position.records, decision) if prices is None else prices
    return Revision(
        event,
        decision_of(decision).remarks,
        values,
        sorted(moves, key=lambda each: -abs(each.difference or Decimal())),
        prices is None,
    )


def revisions_before(store: Store, notice: PublishedNotice) -> list[Revision]:
    """The last few revisions that stood when a notice went out, oldest first."""
    book = installed(notice.rulebook)
    position = store.position(notice.rulebook, notice.subject, notice.id)
    standing = list(position.log.unvoided.values())
    events = [each for each in _revising_events(book, position) if each in standing] if book else []
    found = (revision_of(store, position, each) for each in events[-_MOST_BEFORE_A_NOTICE:])
    return [each for each in found if each]


def _revising_events(book: Rulebook[Any], position: Position) -> Iterator[Record]:
    seen = set()
    for event in (each for each in position.records if each.type == "event"):
        replaces = event.kind in book.inputs.replacing and event.kind in seen
        if replaces or event.kind in book.inputs.revising:
            yield event
        seen.add(event.kind)


def _changes(old: Mapping[InputCell, str], new: Mapping[InputCell, str]) -> Iterator[Change]:
    for cell in {**old, **new}:
        if old.get(cell) != new.get(cell):
            all_day = cell._replace(period=None)
            change = Change(*cell, *(side.get(cell, side.get(all_day)) for side in (old, new)))
            if change.old != change.new and change.difference != 0:
                yield change


def _priced(
    store: Store, book: Rulebook[Any], decisions: Sequence[Record], values: Sequence[Change]
) -> list[Change] | None:
    """The moves in the prices that the data gives, if the rulebook can say."""
    periods = {each.period for each in values if each.period}
    if any(each.period is None for each in values):
        standing = decision_of(decisions[0]).standing
        periods = {period for own in standing.periods.values() for period in own}
    try:
        old, new = (
            look_back(
                store, each, lambda state, step: book.inputs.prices(state, step, sorted(periods))
            )
            for each in decisions
        )
    except PluginFailed:
        return None
    if old is None or new is None:
        return None
    before, after = (
        {
            InputCell("prices", node, "price", period): f"{price:f}"
            for period, by_node in side.items()
            for node, price in by_node.items()
        }
        for side in (old, new)
    )
    return list(_changes(before, after))


def _published(store: Store, records: Sequence[Record], decision: Record) -> list[Change]:
    """What the decision's notices say, against the latest notices of their sort before them."""
    following = (each for each in records if each.id > decision.id)
    own = [store.notice(each) for each in takewhile(lambda each: each.type == "notice", following)]
    periods = {period for notice in own for period in notice.periods}
    sides: dict[str, list[PublishedNotice]] = defaultdict(list)
    for record in reversed(records):
        if record.type == "notice" and record.id < decision.id:
            covered = set(map(int, record.periods.split()))
            if not covered or covered & periods:
                notice = store.notice(record)
                if not notice.superseded_by or notice.superseded_by > decision.id:
                    sides[_sort_of(notice)].append(_as(notice, "provisional"))
    for notice in own:
        sides[_sort_of(notice)].append(_as(notice, "final"))
    comparisons = filter(None, map(compare_prices, sides.values()))
    return [_move(pair) for each in comparisons for pair in each.changes]


def _sort_of(notice: PublishedNotice) -> str:
    return "" if notice.price_status else notice.kind


def _as(notice: PublishedNotice, side: str) -> PublishedNotice:
    """A comparison takes what is provisional as the old side, and what is final as the new."""
    return notice.model_copy(update={"price_status": side, "superseded_by": None})


def _move(pair: PricePair) -> Change:
    column = "value" if pair.table == "figures" else "price"
    return Change(pair.table, pair.point, column, pair.period, pair.provisional, pair.final)
