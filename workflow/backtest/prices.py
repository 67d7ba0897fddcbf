"""Two sets of final prices side by side, and the dollars between them."""

from collections.abc import Mapping, Sequence
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

from workflow.audit.comparison import values_of
from workflow.money import round_half_up
from workflow.rulebook import PublishedNotice


class PriceChange(NamedTuple):
    period: int | None
    """None for a figure, such as a gas price."""
    name: str
    """A node, a reserve such as "NI FIR", or a figure."""
    was: str | None
    would_be: str | None
    """Either is None where that side has no final price."""

    @property
    def difference(self) -> Decimal | None:
        try:
            return Decimal(self.would_be or "") - Decimal(self.was or "")
        except InvalidOperation:
            return None


FinalPrices = dict[tuple[int | None, str], str]


def final_prices(notices: Sequence[PublishedNotice], figures: Sequence[str] | None) -> FinalPrices:
    """The final prices that stand, by period and name. `figures` says which figures are prices."""
    final = [each for each in notices if each.price_status == "final" and not each.superseded_by]
    return {
        (period, name): price
        for (table, period), prices in values_of(final).items()
        for name, price in prices.items()
        if table != "figures" or figures is None or name in figures
    }


def price_changes(was: FinalPrices, would_be: FinalPrices) -> list[PriceChange]:
    """The largest come first, and those that are final on only one side last."""
    pairs = (PriceChange(*key, was.get(key), would_be.get(key)) for key in was | would_be)
    changed = [each for each in pairs if each.was != each.would_be and each.difference != 0]
    return sorted(changed, key=lambda each: -abs(each.difference or Decimal()))


def dollars_moved(
    changes: Sequence[PriceChange], quantities: Mapping[int | None, Mapping[str, Decimal]]
) -> Decimal | None:
    """How much more buyers would have paid. None if no changed price can be given a quantity.

    >>> changes = [PriceChange(36, "WKM", "50", "750"), PriceChange(36, "TKU", "50", "40")]
    >>> dollars_moved(changes, {36: {"WKM": Decimal("120.5")}})
    Decimal('84350.00')
    """
    amounts = [
        difference * quantities[each.period].get(each.name, Decimal())
        for each in changes
        if (difference := each.difference) is not None and each.period in quantities
    ]
    return round_half_up(sum(amounts, Decimal())) if amounts else None
