"""The files that come with events, each read into the JSON that the trail keeps."""

import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from rules.market_files import read_final_prices
from rules.nz_gas.exchange_trades import closing_carbon_trades, gas_trades, is_export
from rules.nz_gas.quantities import check_heat_rate
from workflow.errors import BadInput
from workflow.tables import Column, Number, TableRow, choice, code, day, read_table

_COST = Number(0, 100_000)
_MOST_GJ = 10**9

_PLANTS = (
    Column("plant", aliases=("name", "plant name")),
    Column("node", code, aliases=("point of connection",)),
    Column("role", choice("baseload", "peaker", peaking="peaker")),
    Column("heat_rate_gj_per_mwh", _COST, aliases=("heat rate", "heat rate (GJ/MWh)")),
    Column("variable_cost_per_mwh", _COST, aliases=("variable cost", "variable cost ($/MWh)")),
    Column("transmission_per_gj", _COST, aliases=("transmission", "transmission ($/GJ)")),
    Column("status", choice("ran", "curtailed", "idle", running="ran"), required=False),
)
_CARBON_PRICES = (
    Column("date", day, aliases=("day",)),
    Column("price", _COST, aliases=("nzu_price", "close")),
)
_IMBALANCES = (
    Column("party"),
    Column("pipeline", required=False),
    Column("gj", Number(-_MOST_GJ, _MOST_GJ), aliases=("imbalance", "imbalance (GJ)")),
)


def read_plants(path: Path) -> list[dict[str, Any]]:
    # Strict, since a status under another heading would be lost without a word.
    rows = _rows(path, _PLANTS, "plants", strict=True)
    seen: dict[str, int] = {}
    for row in rows:
        if (first := seen.setdefault(row["plant"].casefold(), row.number)) != row.number:
            raise row.error(f"{row['plant']} is already in row {first}", "plant")
        try:
            check_heat_rate(row["heat_rate_gj_per_mwh"])
        except ValueError as error:
            raise row.error(str(error), "heat_rate_gj_per_mwh") from None
    return [
        {
            "name": row["plant"],
            "node": row["node"],
            "role": row["role"],
            "status": row["status"],
            "heat_rate": _plain(row["heat_rate_gj_per_mwh"]),
            "variable_cost": _plain(row["variable_cost_per_mwh"]),
            "transmission": _plain(row["transmission_per_gj"]),
        }
        for row in rows
    ]


def read_electricity_prices(path: Path) -> dict[str, dict[str, dict[str, str]]]:
    prices: dict[str, dict[str, dict[str, str]]] = {}
    for each in read_final_prices(path):
        by_period = prices.setdefault(str(each.day), {}).setdefault(each.node, {})
        by_period[str(each.period)] = _plain(each.price)
    if not prices:
        raise BadInput(f"{path.name}: it lists no prices")
    return prices


def read_trades(path: Path, product: str | None = None) -> list[dict[str, Any]]:
    """A file with a header and no rows says that there were no trades."""
    rows = gas_trades(path, product)
    return [_trade(row) for row in sorted(rows, key=lambda row: row["date"].date())]


def _trade(row: TableRow) -> dict[str, Any]:
    # A total above the quantity is taken to be several days' deliveries of that quantity.
    total = row["gj"] if row["total quantity"] is None else row["total quantity"]
    if not (row["gj"] and total):
        raise row.error("a trade must have a quantity above 0", "gj")
    return {
        "day": str(row["date"].date()),
        "price": _plain(row["price"]),
        "gj": _plain(total),
        "balancing": bool(row["balancing"]),
        "spot": total == row["gj"] if row["spot"] is None else row["spot"],
    }


def read_carbon_prices(path: Path) -> dict[str, str]:
    if is_export(path):
        if not (trades := closing_carbon_trades(path)):
            raise BadInput(f"{path.name}: it lists no prices")
        return {str(row["date"].date()): _plain(row["price"]) for row in trades}
    found: dict[str, TableRow] = {}
    for row in _rows(path, _CARBON_PRICES, "prices"):
        first = found.setdefault(str(row["date"]), row)
        if first["price"] != row["price"]:
            raise row.error(f"row {first.number} gives another price for {row['date']}")
    return {when: _plain(row["price"]) for when, row in found.items()}


def read_imbalances(path: Path) -> list[dict[str, str]]:
    spellings: dict[str, str] = {}
    pipelines: dict[str, str] = {}
    seen: dict[tuple[str, str, Decimal], int] = {}
    for row in _rows(path, _IMBALANCES, "imbalances"):
        if re.search(r"\b(sub)?totals?\b", row["party"], re.IGNORECASE):
            raise row.error(
                f"{row['party']!r} looks like a row of totals: delete the row. If it is a party, "
                "write its name without the separate word, as TotalEnergies",
                "party",
            )
        party = spellings.setdefault(row["party"].casefold(), row["party"])
        line = row["pipeline"] or ""
        line = pipelines.setdefault(line.casefold(), line)
        first = seen.setdefault((party, line, row["gj"]), row.number)
        if first != row.number and row["gj"]:
            raise row.error(f"this repeats row {first}: delete it, or put their sum in one row")
    return [{"party": party, "pipeline": line, "gj": _plain(gj)} for party, line, gj in seen]


def _rows(path: Path, columns: Sequence[Column], what: str, strict: bool = False) -> list[TableRow]:
    if rows := read_table(path, columns, strict=strict):
        return rows
    raise BadInput(f"{path.name}: it lists no {what}")


def _plain(number: Decimal) -> str:
    return f"{number:f}"
