"""All that a subject has published as provisional or as final, for charts and tables."""

from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property

from workflow.audit.comparison import PricePair, compare_prices, leaves
from workflow.audit.search import read_notices
from workflow.rulebook import PublishedNotice
from workflow.tables import did_you_mean
from workflow.web.errors import NotFound
from workflow.web.subjects import Story


def largest_first(changes: Iterable[PricePair]) -> list[PricePair]:
    return sorted(changes, key=lambda pair: -abs(pair.difference or Decimal()))


class SubjectPrices:
    """Unlike a `Comparison`, it keeps the prices that have only been provisional, or only final.

    A final price is set against the first provisional one. Until there is a final price, the
    provisional one is the latest, which stands, unless `always_first`.
    """

    def __init__(self, story: Story, *, always_first: bool = False) -> None:
        visit = story.visit
        records = {record.id: record for record in story.records if record.type == "notice"}
        published = read_notices(visit.store, list(records.values()))
        self.published = [visit.shown(each) for each in published]
        standing = [each for each in self.published if not each.superseded_by]
        priced = [records[each.id] for each in standing if each.price_status]
        tables = {
            each.id: each.tables for each in read_notices(visit.store, priced, with_tables=True)
        }
        self.notices = [
            each.model_copy(update={"tables": tables.get(each.id, {})}) for each in standing
        ]
        """The notices that stand, with the tables of those that give prices."""
        self._final = _table(self.notices, "final")
        self._provisional = _table(self.notices[::-1], "provisional")
        if not always_first:
            latest = _table(self.notices, "provisional")
            self._provisional |= {each: latest[each] for each in latest.keys() - self._final.keys()}
        self.periods = sorted(self._provisional.keys() | self._final.keys())
        self.nodes = sorted(set[str]().union(*self._provisional.values(), *self._final.values()))

    def pair(self, period: int, node: str) -> PricePair:
        provisional, final = self._provisional.get(period, {}), self._final.get(period, {})
        return PricePair("prices", period, node, provisional.get(node), final.get(node))

    def pairs(self, period: int | None = None, node: str | None = None) -> list[PricePair]:
        """The prices at nodes, by period and then by node."""
        periods = self.periods if period is None else [period]
        nodes = self.nodes if node is None else [node]
        pairs = (self.pair(each, name) for each in periods for name in nodes)
        return [pair for pair in pairs if pair.provisional or pair.final]

    @cached_property
    def changes(self) -> list[PricePair]:
        """The prices at nodes that changed, the largest change first."""
        differing = (
            self.pair(period, node)
            for period in self.periods
            if (before := self._provisional.get(period))
            for node, price in self._final.get(period, {}).items()
            if before.get(node, price) != price
        )
        return largest_first(pair for pair in differing if pair.has_changed)

    @cached_property
    def others(self) -> list[PricePair]:
        """The reserve prices and figures that were both provisional and final."""
        without_nodes = [
            each.model_copy(update={"tables": {**each.tables, "prices": None}})
            for each in self.notices
        ]
        comparison = compare_prices(without_nodes)
        return comparison.pairs if comparison else []

    def figures(self) -> list[tuple[PublishedNotice, str, str]]:
        """Each figure of each notice that stands, with its name."""
        return [
            (notice, " ".join(path), str(value))
            for notice in self.notices
            for path, value in leaves(notice.details.get("figures"))
            if value is not None
        ]

    def focus(self, period: int | None, node: str | None) -> PricePair | None:
        """The price to chart: the largest change that matches, or else the largest price."""
        self.require(period, node)
        changes = (
            pair
            for pair in self.changes
            if period in (None, pair.period) and node in (None, pair.point)
        )
        if changed := next(changes, None):
            return changed
        if period and node:
            return self.pair(period, node)
        published = {**self._provisional, **self._final}
        places = (
            (abs(float(price)), each, name)
            for each, by_node in published.items()
            for name, price in by_node.items()
            if period in (None, each) and node in (None, name)
        )
        highest = max(places, key=lambda place: place[0], default=None)
        return self.pair(*highest[1:]) if highest else None

    def require(self, period: int | None, node: str | None) -> None:
        if period and period not in self.periods:
            raise NotFound(f"period {period} has no prices")
        if node and node not in self.nodes:
            raise NotFound(f"no node is called {node!r}{did_you_mean(node, self.nodes)}")


def _table(notices: Iterable[PublishedNotice], status: str) -> dict[int, dict[str, str]]:
    """Prices by period and node. Where two notices give one, the later in `notices` counts."""
    table: dict[int, dict[str, str]] = {}
    for notice in notices:
        if notice.price_status == status:
            prices = {**notice.details, **notice.tables}.get("prices") or {}
            for period, by_node in prices.items():
                table.setdefault(int(period), {}).update(by_node)
    return table
