"""Final energy prices and final reserve prices, read and written in the Authority's layouts."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from rules.market_files.columns import DAY, ISLAND, NODE, PERIOD, day_and_period
from workflow.tables import Column, TableRow, number, read_table, safe_cell
from workflow.warnings import warn
from workflow.wording import counted, listed

_STATUS = Column("Price status", aliases=("price type",), required=False)
_FINAL = frozenset({"final", "f"})
_FINAL_PRICES = (
    DAY,
    PERIOD,
    NODE,
    Column("DollarsPerMegawattHour", number, aliases=("price", "price ($/MWh)", "$/MWh")),
)
_RESERVE_PRICES = (
    DAY,
    PERIOD,
    ISLAND,
    Column("FIRDollarsPerMegawattHour", number, aliases=("FIR", "FIR_price")),
    Column("SIRDollarsPerMegawattHour", number, aliases=("SIR", "SIR_price")),
)
PRICES_HEADER = tuple(column.name for column in _FINAL_PRICES)
RESERVE_PRICES_HEADER = tuple(column.name for column in _RESERVE_PRICES)


class FinalPrice(NamedTuple):
    day: date
    period: int
    node: str
    price: Decimal


class ReservePrice(NamedTuple):
    day: date
    period: int
    island: str
    fir: Decimal
    sir: Decimal


def read_final_prices(path: Path) -> list[FinalPrice]:
    """Prices in $/MWh, under the current header or the older one, in the file's order."""
    return [FinalPrice(*row) for row in _read_prices(path, _FINAL_PRICES)]


def read_reserve_prices(path: Path) -> list[ReservePrice]:
    """Fast and sustained instantaneous reserve prices in $/MWh, in the file's order."""
    return [ReservePrice(*row) for row in _read_prices(path, _RESERVE_PRICES)]


def _read_prices(path: Path, columns: Sequence[Column]) -> Iterable[tuple[Any, ...]]:
    """A row that is repeated counts once. Two prices for one place and period are an error."""
    place, *prices = (column.name for column in columns[2:])
    found: dict[tuple[date, int, str], tuple[int, tuple[Decimal, ...]]] = {}
    rows = read_table(path, [*columns, _STATUS])
    _warn_unless_final(rows)
    for row in rows:
        key = (*day_and_period(row), row.cells[place])
        figures = tuple([row.cells[name] for name in prices])
        first, first_figures = found.setdefault(key, (row.number, figures))
        if figures != first_figures:
            day, period, where = key
            raise row.error(f"row {first} gives {where} another price in period {period} of {day}")
    return ((*key, *figures) for key, (_, figures) in found.items())


def _warn_unless_final(rows: Iterable[TableRow]) -> None:
    others = [row for row in rows if row.cells.get(_STATUS.name, "F").casefold() not in _FINAL]
    if others:
        statuses = listed(sorted({row[_STATUS.name] for row in others})[:3], "or")
        first = others[0]
        warn(
            "not_final",
            f"{first.file}: the Price status is {statuses}, not Final, for "
            f"{counted(len(others), 'price')}, starting at row {first.number} (period "
            f"{first[PERIOD.name]} of {first[DAY.name]}). Each was used as if it were final.",
        )


def final_prices_csv(day: date, prices: Mapping[int, Mapping[str, str]]) -> str:
    """One trading day's prices, given by period and node."""
    return csv_text(
        PRICES_HEADER,
        (
            (day, period, safe_cell(node), price)
            for period in sorted(prices)
            for node, price in sorted(prices[period].items())
        ),
    )


def reserve_prices_csv(
    day: date, reserve_prices: Mapping[int, Mapping[str, Mapping[str, str]]]
) -> str:
    """One trading day's reserve prices, given by period, island and class.

    The layout has no way to leave a class out, so one that was not priced is written as 0.00.
    """
    return csv_text(
        RESERVE_PRICES_HEADER,
        (
            (day, period, safe_cell(island), prices.get("FIR", "0.00"), prices.get("SIR", "0.00"))
            for period in sorted(reserve_prices)
            for island, prices in sorted(reserve_prices[period].items())
        ),
    )


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()
