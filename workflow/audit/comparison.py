"""Provisional prices and figures beside the final ones."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

from workflow.rulebook import PublishedNotice
from workflow.rulebook.notices import PRICE_TABLES


class PricePair(NamedTuple):
    table: str
    """`prices`, `reserve_prices` or `figures`."""
    period: int | None
    """None for a figure."""
    point: str
    """A node, an island and class such as "NI FIR", or a figure's name."""
    provisional: str | None
    final: str | None
    """Either is None where only the other was published for a period that both cover."""

    @property
    def difference(self) -> Decimal | None:
        """Final less provisional, where both are numbers."""
        try:
            difference = Decimal(self.final or "") - Decimal(self.provisional or "")
        except InvalidOperation:
            return None
        return difference if difference.is_finite() else None

    @property
    def has_changed(self) -> bool:
        return self.provisional != self.final and self.difference != 0

    def to_json(self) -> dict[str, Any]:
        difference = self.difference
        return {**self._asdict(), "difference": None if difference is None else str(difference)}


@dataclass(frozen=True)
class Comparison:
    provisional: list[int]
    """The ids of the notices compared."""
    final: list[int]
    pairs: list[PricePair]
    """Every pair is listed, changed or not, by table and then by period."""

    @property
    def changes(self) -> list[PricePair]:
        return [pair for pair in self.pairs if pair.has_changed]

    def to_json(self) -> dict[str, Any]:
        return {
            "provisional_notices": self.provisional,
            "final_notices": self.final,
            "compared": len(self.pairs),
            "changes": [pair.to_json() for pair in self.changes],
        }


def compare_prices(notices: Sequence[PublishedNotice]) -> Comparison | None:
    """Compare one subject's notices, which are given oldest first and with their tables.

    A price that was provisional more than once is taken as it first went out, and a superseded
    notice is left out. The result is None if nothing was both provisional and final.
    """
    standing = [each for each in notices if each.superseded_by is None]
    provisional = [each for each in standing if each.price_status == "provisional"]
    final = [each for each in standing if each.price_status == "final"]
    before, after = values_of(provisional[::-1]), values_of(final)
    pairs = []
    for place in sorted(before.keys() & after.keys()):
        old, new = before[place], after[place]
        # Two notices of figures need not give the same ones.
        points = [name for name in new if name in old] if place[0] == "figures" else {**old, **new}
        pairs += [PricePair(*place, point, old.get(point), new.get(point)) for point in points]
    if not pairs:
        return None
    return Comparison([each.id for each in provisional], [each.id for each in final], pairs)


def leaves(value: object, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Each value in nested mappings, with the keys that lead to it.

    >>> list(leaves({"NI": {"FIR": "2.00"}, "periods": [1]}))
    [(('NI', 'FIR'), '2.00'), (('periods',), [1])]
    """
    if isinstance(value, Mapping):
        for key, inner in value.items():
            yield from leaves(inner, (*path, str(key)))
    else:
        yield path, value


def values_of(notices: Sequence[PublishedNotice]) -> dict[tuple[str, int | None], dict[str, str]]:
    """The notices' prices and figures, by table and period and then by point."""
    found: dict[tuple[str, int | None], dict[str, str]] = {}
    for notice in notices:
        fields = {**notice.details, **notice.tables}
        groups: list[tuple[str, int | None, object]] = [("figures", None, fields.get("figures"))]
        for table in PRICE_TABLES:
            by_period = fields.get(table) or {}
            groups += [(table, int(period), each) for period, each in by_period.items()]
        for table, period, group in groups:
            if values := _by_point(group):
                found.setdefault((table, period), {}).update(values)
    return found


def _by_point(group: object) -> dict[str, str]:
    if isinstance(group, dict) and set(map(type, group.values())) == {str}:
        return group  # A real day has 27,000 prices, which are in this form already.
    return {" ".join(path): str(each) for path, each in leaves(group) if each is not None}
