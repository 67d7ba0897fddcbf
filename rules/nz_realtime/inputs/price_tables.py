"""What tables of dispatch, forecast and published prices share. Each holds energy or reserves."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from rules.market_files.columns import ISLAND, NODE
from rules.nz_realtime.reserves import CLASSES, reserve_name
from workflow import tables
from workflow.tables import Column, Number, Sheet, TableRow
from workflow.warnings import warn
from workflow.wording import counted, listed

DAY = Column("TradingDate", tables.day, aliases=("date", "trading day"), required=False)

_AMOUNT = Number(minimum=-1_000_000, maximum=1_000_000)
_PRICE = Column("DollarsPerMegawattHour", _AMOUNT, aliases=("price", "price ($/MWh)", "$/MWh"))
_RESERVE_PRICES = {
    each: Column(f"{each}DollarsPerMegawattHour", _AMOUNT, aliases=(each, f"{each} price"))
    for each in CLASSES
}
# The Authority's files flag a proxy price, which settles like any other.
_ENERGY = (NODE, _PRICE, *Column.unused("Island", "IsProxyPriceFlag"))
_RESERVE = (
    ISLAND,
    *_RESERVE_PRICES.values(),
    replace(NODE, required=False),
    *Column.unused("IsProxyPriceFlag"),
)


def rows_of_file(path: Path, columns: Sequence[Column], day: date) -> Iterable[TableRow]:
    """Read a table that has these columns besides those of its prices."""
    sheets = tables.sheets_in(path) if path.is_file() else []
    columns = (*columns, *_price_columns(sheets))
    if len(sheets) == 1:
        return tables.read_sheet(sheets[0], columns, expected_day=day)
    return tables.read_table(path, columns, expected_day=day)


def rows_of_records(records: Any, columns: Sequence[Column], day: date) -> Iterable[TableRow]:
    sheet = tables.sheet_of_records("prices", "rows", records)
    columns = (*columns, *_price_columns([sheet]))
    return tables.read_sheet(sheet, columns, strict=True, expected_day=day)


def prices_in(row: TableRow) -> Iterator[tuple[str, Decimal]]:
    """Give the row's node with its price, or its island's two reserve prices."""
    if _PRICE.name in row.cells:
        yield row.cells[NODE.name], row.cells[_PRICE.name]
    else:
        for each, column in _RESERVE_PRICES.items():
            yield reserve_name(row[ISLAND.name], each), row[column.name]


def warn_of_name(path: Path, day: date) -> None:
    """A file's name may be the only sign that it is another day's."""
    named = tables.days_named(path.name)
    if named and not any(day in readings for readings in named):
        warn("other_day", f"{path.name} is given for {day}, but its name says {named[0][0]}.")


def warn_of_other_days(source: str, day: date, others: Counter[date]) -> None:
    """A row with a mistyped date would otherwise drop out of its period's mean unseen."""
    if others:
        days = sorted(others)
        dated = listed(map(str, days)) if len(days) < 4 else f"{days[0]} to {days[-1]}"
        warn(
            "other_day",
            f"{source} is given for {day}, and has {counted(others.total(), 'row')} for {dated}. "
            f"Only the rows for {day} are used.",
        )


def _price_columns(sheets: Sequence[Sheet]) -> Sequence[Column]:
    is_reserve = any(
        tables.has_header(sheet, [column])
        for sheet in sheets
        if sheet.is_readable and not tables.has_header(sheet, [_PRICE])
        for column in _RESERVE_PRICES.values()
    )
    return _RESERVE if is_reserve else _ENERGY
