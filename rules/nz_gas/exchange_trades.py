"""Tables of trades: our own short layout, and the export of emsTradepoint, the gas exchange."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, time
from pathlib import Path

from rules.new_zealand import ZONE
from workflow import tables
from workflow.errors import BadInput
from workflow.tables import Column, Number, TableRow, code, yes_no
from workflow.warnings import warn
from workflow.wording import counted, listed

CARBON_UNITS = "CP-NZU"
_CARBON = re.compile(r"\bNZUS?\b|\bCARBON\b")
_FORWARD = "(F)"
_QUANTITY = Number(0, 10**9)


def _traded_at(cell: str) -> datetime:
    with suppress(BadInput):
        return datetime.combine(tables.day(cell), time(), ZONE)
    return tables.local_time(ZONE)(cell).astimezone(ZONE)


_ID = Column("Trade ID", code, required=False)
_BALANCING = ("balancing", yes_no, ("is balancing", "balancing trade"))
_COLUMNS = (
    Column("date", _traded_at, aliases=("day", "trade date", "Date & Time", "date and time")),
    Column("price", Number(0, 100_000), aliases=("unit price", "price ($/GJ)", "price_per_gj")),
    Column("gj", _QUANTITY, aliases=("quantity", "volume", "quantity (GJ)")),
    Column("spot", yes_no, aliases=("is spot", "spot trade"), required=False),
    Column("voided", yes_no, aliases=("void", "is voided", "cancelled"), required=False),
    Column("product", code, required=False),
    Column("total quantity", _QUANTITY, required=False),
    *Column.unused("Delivery Period", "Delivery Date", "Invoicing Date", "Value"),
    *Column.unused("Off Market Trade", "Broker", "Anonymous"),
)
_MARKS_OF_AN_EXPORT = (Column("Date & Time", aliases=("Trade ID",)), Column("Unit Price"))


def is_export(path: Path) -> bool:
    sheets = tables.sheets_in(path)
    return any(each.is_readable and tables.has_header(each, _MARKS_OF_AN_EXPORT) for each in sheets)


def gas_trades(path: Path, product: str | None) -> list[TableRow]:
    """The trades that stand, in one product."""
    rows = _standing(path, is_export(path))
    if product is None:
        product = _only_product(rows, path.name)
    rows = _in_product(rows, product, path.name)
    if product and _CARBON.search(code(product)):
        warn(
            "products",
            f"{path.name}: the trades are in {product}, which is carbon units and not gas. "
            "Their prices were taken as $/GJ.",
        )
    if unmarked := sum(row["balancing"] is None for row in rows):
        warn(
            "balancing_unknown",
            f"{path.name} does not say which trades were for balancing, so "
            f"{counted(unmarked, 'trade')} counted as ordinary. Mark them in a column balancing.",
        )
    return rows


def closing_carbon_trades(path: Path) -> list[TableRow]:
    """Each day's last trade in carbon units. Trades in the same minute go by their IDs."""
    rows = _in_product(_standing(path, is_an_export=True), CARBON_UNITS, path.name)
    rows.sort(key=lambda row: (row["date"], (row[_ID.name] or "").zfill(20)))
    return list({row["date"].date(): row for row in rows}.values())


def _standing(path: Path, is_an_export: bool) -> list[TableRow]:
    """Voided trades are left out, and one that two joined exports both list counts once."""
    columns = [*_COLUMNS, Column(*_BALANCING, required=not is_an_export)]
    columns += [_ID] if is_an_export else []
    trades: dict[str | int, TableRow] = {}
    for row in tables.read_table(path, columns):
        first = trades.setdefault(row[_ID.name] or row.number, row)
        if first.cells != row.cells:
            raise row.error(f"row {first.number} gives other details for trade {row[_ID.name]}")
    return [row for row in trades.values() if not row["voided"]]


def _only_product(rows: Sequence[TableRow], file: str) -> str | None:
    """The product that is plainly meant: gas before carbon, and prompt delivery before forward."""
    counts = Counter(row["product"] for row in rows if row["product"])
    gas = [name for name in counts if not _CARBON.search(name)] or list(counts)
    meant = [name for name in gas if not name.endswith(_FORWARD)] or gas
    if len(meant) > 1:
        raise BadInput(
            f"{file}: it has trades in {listed(sorted(meant))}, and products are never mixed: "
            "name one with --product (in an event, product)"
        )
    if others := [
        f"{counted(n, 'trade')} in {name}" for name, n in counts.items() if name not in meant
    ]:
        warn("products", f"{file}: only {meant[0]} was counted, and not {listed(others)}.")
    return meant[0] if meant else None


def _in_product(rows: list[TableRow], product: str | None, file: str) -> list[TableRow]:
    if product is None:
        return rows
    if unnamed := next((row for row in rows if not row["product"]), None):
        raise unnamed.error(f"the trade names no product, and only {product} counts", "product")
    wanted = code(product.strip())
    chosen = [row for row in rows if row["product"] == wanted]
    if rows and not chosen:
        held = listed(sorted({row["product"] for row in rows}))
        raise BadInput(f"{file}: it has no trades in {product}, only in {held}")
    return chosen
