"""Electricity prices, from files or from the final prices that this store has published."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from rules.nz_gas.pricing.netback import Prices
from rules.nz_gas.workings.calculator import Calculator
from workflow.errors import BadInput


def electricity_prices(
    calculator: Calculator, days: Iterable[date], rulebook: str | None, files: Sequence[str | None]
) -> Prices:
    """The rulebook's final prices, if one is named, with each file laid over them in turn."""
    prices: Prices = {
        day: _published(calculator, rulebook, day) if rulebook else {} for day in days
    }
    for digest in filter(None, files):
        in_file = calculator.read(digest, Prices)
        for day, by_node in prices.items():
            for node, by_period in in_file.get(day, {}).items():
                by_node.setdefault(node, {}).update(by_period)
    if rulebook and (bare := [day for day, by_node in prices.items() if not by_node]):
        raise BadInput(f"this store has no final prices of {rulebook} for {min(bare)}")
    return prices


def _published(calculator: Calculator, rulebook: str, day: date) -> dict[str, dict[int, Decimal]]:
    """A day's periods may have become final at different times, each with its own notice."""
    prices: dict[str, dict[int, Decimal]] = {}
    for notice in calculator.sources.published(rulebook, str(day), "final_prices"):
        for period, by_node in (notice.details | notice.tables)["prices"].items():
            for node, price in by_node.items():
                prices.setdefault(node, {})[int(period)] = Decimal(price)
    return prices
