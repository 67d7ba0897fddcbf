"""Excel workbooks. openpyxl sees formulas and formats; calamine is far faster, and does not."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time
from functools import cache, lru_cache, partial
from typing import Any

from workflow.errors import BadInput
from workflow.tables import limits
from workflow.tables.problems import bad_file
from workflow.tables.sheets import Grid, Sheet, Stored, Uncalculated, cell_text
from workflow.tables.workbook_survey import (
    CellAllowance,
    column_number,
    most_cells_spanned,
    survey,
)

_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+)([0-9]+):[A-Z]+([0-9]+)["']""")
# openpyxl reads this many cells in about a second.
MANY_CELLS = 50_000


@dataclass
class _Tab:
    file: str
    rows: list[list[str]] = field(default_factory=list)
    unchecked_formula: str = ""

    def add(self, row: list[str]) -> None:
        # A cell that is only coloured or ruled is saved too.
        while row and not row[-1]:
            row.pop()
        if len(row) > limits.COLUMNS:
            raise bad_file(self.file, f"it has more than the limit of {limits.COLUMNS:,} columns")
        self.rows.append(row)

    def fill_merges(self, merges: Iterable[tuple[int, int, int]]) -> None:
        """A merged cell is saved only in its first row. Each is a column, a top and a bottom."""
        rows = self.rows
        for at, top, bottom in merges:
            if not 0 <= top < len(rows) or at >= len(rows[top]) or not rows[top][at]:
                continue
            for below in range(top + 1, min(bottom + 1, len(rows))):
                row = rows[below]
                if not row or any(row[at : at + 1]):
                    break
                row += [""] * (at + 1 - len(row))
                row[at] = rows[top][at]

    def grids(self) -> list[Grid]:
        rows = partial(iter, self.rows)
        return [Grid(rows, typed=True, unchecked_formula=self.unchecked_formula)]


def workbook_sheets(data: bytes, file: str, name: str, allowance: CellAllowance) -> list[Sheet]:
    """A workbook's filled tabs. If there is only one, it also goes by the file's `name`."""
    try:
        book = zipfile.ZipFile(io.BytesIO(data))
        found = survey(book, file, allowance)
        tabs = None
        # calamine takes memory for the whole rectangle, however few of its cells are filled.
        if found.is_plain and found.cells >= MANY_CELLS:
            fits = most_cells_spanned(book) <= limits.WORKBOOK_CELLS
            tabs = _plain_tabs(data, file, allowance) if fits else None
        if tabs is None:
            tabs = _tabs(data, file, allowance, found.asks_for_calculation)
    except BadInput:
        raise
    except Exception:  # openpyxl has no error class of its own for a damaged part.
        raise bad_file(file, "the workbook is damaged: open it and save it again") from None
    filled = {title: tab for title, tab in tabs.items() if any(tab.rows)}
    other_name = name if len(filled) == 1 else ""
    return [
        Sheet(title, tab.file, tab.grids, other_name=other_name) for title, tab in filled.items()
    ]


def _plain_tabs(data: bytes, file: str, allowance: CellAllowance) -> dict[str, _Tab] | None:
    """None where calamine is not installed, as in an `xlsx` extra from an earlier release."""
    try:
        from python_calamine import CalamineWorkbook, SheetTypeEnum
    except ImportError:
        return None
    book, tabs = CalamineWorkbook.from_filelike(io.BytesIO(data)), {}
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        tabs[about.name] = tab = _Tab(f"{file}, sheet {about.name}")
        # Most values repeat. The cache keeps True apart from 1.0.
        text = lru_cache(maxsize=100_000, typed=True)(_plain_text)
        for values in sheet.to_python(skip_empty_area=False):
            tab.add(list(map(text, values)))
        allowance.spend(sum(len(row) or 1 for row in tab.rows), tab.file)
        merged = sheet.merged_cell_ranges or ()
        tab.fill_merges((at, top, bottom) for (top, at), (bottom, _) in merged)
    return tabs


def _plain_text(value: object) -> str:
    # openpyxl gives every date a time of day.
    return cell_text(datetime.combine(value, time()) if type(value) is date else value)


def _tabs(data: bytes, file: str, allowance: CellAllowance, is_stale: bool) -> dict[str, _Tab]:
    try:
        import openpyxl
    except ImportError:
        cause = "reading a workbook needs openpyxl: pip install '.[xlsx]'"
        raise bad_file(file, cause) from None
    load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
    tabs = {}
    with warnings.catch_warnings(action="ignore"):
        # A second pass is needed only for the results of formulas.
        results = cache(lambda: load(io.BytesIO(data), data_only=True))
        for sheet in load(io.BytesIO(data)).worksheets:
            tabs[sheet.title] = tab = _Tab(f"{file}, sheet {sheet.title}")
            _read(sheet, results, tab, allowance, is_stale)
            tab.fill_merges(_merges(sheet))
    return tabs


def _read(
    sheet: Any, results: Callable[[], Any], tab: _Tab, allowance: CellAllowance, is_stale: bool
) -> None:
    saved = cache(lambda: enumerate(_cells(results()[sheet.title])))
    for number, cells in enumerate(_cells(sheet)):
        allowance.spend(len(cells) or 1, tab.file)
        row = list(map(_text, cells))
        if formulas := [at for at, cell in enumerate(cells) if cell.data_type == "f"]:
            values = next(values for place, values in saved() if place == number)
            for at in formulas:
                if _is_uncalculated(values[at], is_stale):
                    row[at] = Uncalculated(f"={cells[at].coordinate}")
                else:
                    row[at] = _text(values[at])
                    if is_stale and not tab.unchecked_formula:
                        tab.unchecked_formula = cells[at].coordinate
        tab.add(row)


def _cells(sheet: Any) -> Iterator[Any]:
    # The size that a sheet declares is often wrong, and rows beyond it would be lost.
    sheet.reset_dimensions()
    yield from sheet.iter_rows()


def _is_uncalculated(result: Any, is_stale: bool) -> bool:
    """A program that cannot calculate saves nothing, or 0, and asks Excel to do it on opening."""
    if is_stale:
        # In a cell formatted as a date, 0 comes back as midnight.
        return result.data_type != "b" and result.value in (None, "", 0, time())
    # A formula whose result is empty text has the type "str".
    return result.value is None and result.data_type == "n"


def _text(cell: Any) -> str:
    if cell.data_type == "n" and cell.value is not None and cell.number_format.endswith("%"):
        return Stored(f"{cell_text(cell.value * 100)}%")
    return cell_text(cell.value)


def _merges(sheet: Any) -> list[tuple[int, int, int]]:
    # openpyxl does not list merged cells when it streams a sheet.
    with sheet._get_source() as source:
        merged = _MERGED.findall(source.read())
    return [
        (column_number(left) - 1, int(top) - 1, int(bottom) - 1) for left, top, bottom in merged
    ]
