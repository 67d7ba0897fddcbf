"""Typed rows from a sheet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

from workflow.tables import limits
from workflow.tables.date_columns import DateColumns
from workflow.tables.files import warn_if_cut_short
from workflow.tables.header import Column, find_header, match_columns
from workflow.tables.ignored_columns import warn_of_ignored_columns
from workflow.tables.problems import BadTable, Problem, bad_file
from workflow.tables.row_parser import RowParser
from workflow.tables.sheets import Sheet
from workflow.tables.sources import sheets_in_file
from workflow.warnings import warn


@dataclass(slots=True)
class TableRow:
    """`row["price"]` is the parsed cell, or None if an optional cell is empty."""

    file: str
    number: int
    cells: dict[str, Any]
    """By column name. Empty cells are left out."""
    refused: Sequence[str] = ()
    """Columns whose cells could not be read. Only `scan_sheet` gives such rows."""

    def __getitem__(self, column: str) -> Any:
        return self.cells.get(column)

    @property
    def origin(self) -> str:
        return f"{self.file}, row {self.number}"

    def error(self, cause: str, column: str | None = None) -> BadTable:
        """An error to raise about this row."""
        return BadTable([Problem(self.file, self.number, column, cause)])


def read_table(
    path: Path, columns: Sequence[Column], *, strict: bool = False, expected_day: date | None = None
) -> list[TableRow]:
    """The rows of a text file, or of the one sheet of a workbook or zip that has the columns.

    Other columns are passed over, unless they look misspelt or `strict` is set. Dates that
    could be in either order give no warning if, read day first, they name `expected_day`.
    """
    sheets = sheets_in_file(path)
    if len(sheets) != 1:
        sheets = [sheet for sheet in sheets if sheet.is_readable and has_header(sheet, columns)]
    if not sheets:
        needed = ", ".join(column.name for column in columns if column.required)
        raise bad_file(path.name, f"it holds no table with the columns {needed}")
    if len(sheets) > 1:
        found = "; ".join(sheet.file for sheet in sheets)
        raise bad_file(path.name, f"one table is needed, and it holds several: {found}")
    return list(read_sheet(sheets[0], columns, strict=strict, expected_day=expected_day))


def has_header(sheet: Sheet, columns: Sequence[Column], *, and_no_other: bool = False) -> bool:
    """Whether the sheet has every required column."""
    header = find_header(sheet, columns)
    if header is None or (and_no_other and len(header.known) < len(header.headings)):
        return False
    found = {column.name for column in header.known.values()}
    return all(column.name in found for column in columns if column.required)


def read_sheet(
    sheet: Sheet,
    columns: Sequence[Column],
    *,
    strict: bool = False,
    only_if: Column | None = None,
    expected_day: date | None = None,
) -> Iterator[TableRow]:
    """The sound rows, one at a time. If there were problems, BadTable is raised at the end.

    A row that says no in the column `only_if` is passed over unread.
    """
    problems: list[Problem] = []
    try:
        rows = scan_sheet(
            sheet, columns, problems, strict=strict, only_if=only_if, expected_day=expected_day
        )
        yield from (row for row in rows if not row.refused)
    except BadTable as error:
        problems += error.problems
    if problems:
        raise BadTable(problems)


def scan_sheet(
    sheet: Sheet,
    columns: Sequence[Column],
    problems: list[Problem],
    *,
    strict: bool = False,
    only_if: Column | None = None,
    expected_day: date | None = None,
) -> Iterator[TableRow]:
    """Every row, with what is wrong added to `problems`. Raises if the rest cannot be read."""
    header = find_header(sheet, columns)
    if header is None:
        raise bad_file(sheet.file, "it is empty, without even a header")
    placed = match_columns(sheet, header, columns, strict, problems)
    parser = RowParser(header, placed, DateColumns(sheet, header, expected_day))
    if not strict:
        warn_of_ignored_columns(sheet, header, placed)
    warn_if_cut_short(sheet.file, header.grid.open_line)
    if address := header.grid.unchecked_formula:
        warn(
            "unchecked_formula",
            f"{sheet.file} is marked as needing to be calculated again, so the saved results of "
            f"its formulas, as in cell {address}, may be out of date. They were used as they are.",
        )
    most = len(problems) + limits.PROBLEMS_IN_A_TABLE
    rows = enumerate(header.grid.rows(), sheet.first_row)
    for number, row in islice(rows, header.index):
        if parser.is_data(row):
            problems.append(Problem(sheet.file, number, None, "this row stands above the header"))
    next(rows)
    for number, row in parser.saying_yes(rows, only_if) if only_if else rows:
        if (cells := parser.sound_cells(row)) is not None:
            yield TableRow(sheet.file, number, cells)
        elif not parser.is_filler(row):
            cells, causes = parser.diagnose(row)
            problems += [
                Problem(sheet.file, number, parser.label(row, name), cause)
                for name, cause in causes.items()
            ]
            yield TableRow(sheet.file, number, cells, [column or "" for column in causes])
            if len(problems) >= most:
                raise bad_file(sheet.file, "reading stopped here, after too many problems", number)
