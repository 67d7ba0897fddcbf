"""The intervals in a folder, zip or workbook of tables."""

from collections.abc import Iterator
from datetime import UTC
from pathlib import Path
from typing import Any, NamedTuple

from rules.nz_realtime.spd.interval import Interval, IntervalHeading
from rules.nz_realtime.spd.rows import KEYS, ROW_TYPES, Tables
from rules.nz_realtime.spd.table_columns import FIRST, INTERVAL_COLUMNS, INTERVALS, LAST, columns_of
from workflow.errors import BadInput
from workflow.tables import Sheet, TableRow, did_you_mean, plain_name, read_sheet, sheets_in

_TABLES = {plain_name(name): name for name in (INTERVALS, *ROW_TYPES)}


class _Given(NamedTuple):
    row: Any
    intervals: range | None
    """It is None for a row that holds in each interval that has no row of its own."""
    file: str
    number: int


def lists_intervals(sheets: list[Sheet]) -> bool:
    return any(plain_name(sheet.name) == INTERVALS for sheet in sheets)


def table_intervals(path: Path, within: Path | None = None) -> Iterator[Interval]:
    sheets = _sheets_by_table(path, sheets_in(path, within))
    headings = _headings(sheets.pop(INTERVALS))
    given = {
        table: [
            _given(table, row, headings)
            for row in read_sheet(sheet, [*columns_of(table), FIRST, LAST], strict=True)
        ]
        for table, sheet in sheets.items()
    }
    for number, heading in sorted(headings.items()):
        rows = {table: _rows_in(number, KEYS[table], its) for table, its in given.items()}
        yield Interval(**vars(heading), tables=Tables(**rows))


def _sheets_by_table(path: Path, sheets: list[Sheet]) -> dict[str, Sheet]:
    if not lists_intervals(sheets):
        raise BadInput(
            f"{path} is not a case of today's market: give a GDX file, or tables that include "
            f"{INTERVALS}.csv"
        )
    found: dict[str, Sheet] = {}
    for sheet in sheets:
        table = _TABLES.get(plain_name(sheet.name))
        if table in found:
            raise BadInput(f"{found[table].file} and {sheet.file} are both the table {table}")
        if table:
            found[table] = sheet
        elif sheet.is_readable and not sheet.in_passing and plain_name(sheet.name) != "notes":
            hint = did_you_mean(sheet.name, _TABLES.values())
            raise BadInput(f"{sheet.file} is not one of a case's tables{hint}")
    return found


def _headings(sheet: Sheet) -> dict[int, IntervalHeading]:
    headings = {}
    for row in read_sheet(sheet, INTERVAL_COLUMNS, strict=True):
        cells = dict(row.cells)
        if (number := cells.pop("interval")) in headings:
            raise row.error(f"interval {number} is listed twice")
        times = {name: cells[name].astimezone(UTC) for name in ("start", "run_at") if name in cells}
        headings[number] = IntervalHeading(**cells | times)
    if not headings:
        raise BadInput(f"{sheet.file} lists no interval")
    return headings


def _given(table: str, row: TableRow, headings: dict[int, IntervalHeading]) -> _Given:
    cells = dict(row.cells)
    first, last = cells.pop(FIRST.name, None), cells.pop(LAST.name, None)
    for column, number in ((FIRST.name, first), (LAST.name, last)):
        if number and number not in headings:
            raise row.error(f"there is no interval {number}", column)
    if last and not (first and first <= last):
        raise row.error(f"give a {FIRST.name} of {last} or less", FIRST.name)
    kinds = ROW_TYPES[table].__annotations__
    cells |= {name: float(cell) + 0.0 for name, cell in cells.items() if kinds[name] is float}
    intervals = range(first, (last or first) + 1) if first else None
    return _Given(ROW_TYPES[table](**cells), intervals, row.file, row.number)


def _rows_in(interval: int, keys: int, given: list[_Given]) -> tuple[Any, ...]:
    general: dict[tuple[Any, ...], _Given] = {}
    own: dict[tuple[Any, ...], _Given] = {}
    for each in given:
        if each.intervals is None or interval in each.intervals:
            held = own if each.intervals else general
            if (other := held.setdefault(each.row[:keys], each)) is not each:
                named = " ".join(map(str, each.row[:keys])) or "the table's one row"
                raise BadInput(
                    f"{each.file}, rows {other.number} and {each.number}: {named} is given twice"
                    + (f" for interval {interval}" if each.intervals else "")
                )
    return tuple(each.row for each in (general | own).values())
