"""Excel workbooks, read with openpyxl."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

from workflow.errors import BadInput
from workflow.tables import limits
from workflow.tables.problems import BadTable, Problem, bad_file
from workflow.tables.sheets import Grid, Sheet, Stored, cell_text

_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+)([0-9]+):[A-Z]+([0-9]+)["']""")


def workbook_sheets(
    data: bytes, file: str, name: str, count_cells: Callable[[int, str], None]
) -> list[Sheet]:
    """A workbook's filled tabs. If there is only one, it also goes by the file's `name`."""
    try:
        import openpyxl
    except ImportError:
        cause = "reading a workbook needs openpyxl: pip install '.[xlsx]'"
        raise bad_file(file, cause) from None
    load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
    tabs = {}
    try:
        with warnings.catch_warnings(action="ignore"):
            # A second pass is needed only for the results of formulas.
            results = cache(lambda: load(io.BytesIO(data), data_only=True))
            for tab in load(io.BytesIO(data)).worksheets:
                rows = list(_rows(tab, results, f"{file}, sheet {tab.title}", count_cells))
                if any(rows):
                    tabs[tab.title] = _merges_filled(tab, rows)
    except BadInput:
        raise
    except Exception:  # openpyxl has no error class of its own for a damaged part.
        raise bad_file(file, "the workbook is damaged: open it and save it again") from None
    other_name = name if len(tabs) == 1 else ""
    return [
        Sheet(title, f"{file}, sheet {title}", partial(_grids, rows), other_name=other_name)
        for title, rows in tabs.items()
    ]


def _grids(rows: list[list[str]]) -> list[Grid]:
    return [Grid(partial(iter, rows))]


def _rows(
    tab: Any, results: Any, file: str, count_cells: Callable[[int, str], None]
) -> Iterator[list[str]]:
    def cells_of(tab: Any) -> Iterator[Any]:
        # The size that a sheet declares is often wrong, and rows beyond it would be lost.
        tab.reset_dimensions()
        for cells in tab.iter_rows():
            count_cells(len(cells) or 1, file)
            yield cells

    computed = cache(lambda: list(cells_of(results()[tab.title])))
    for number, cells in enumerate(cells_of(tab), 1):
        row = []
        for index, cell in enumerate(cells):
            if cell.data_type == "f":
                cell = computed()[number - 1][index]
                # A formula whose result is empty text has the type "str".
                if cell.value is None and cell.data_type == "n":
                    cause = "the formula has no saved result: open the workbook and save it again"
                    raise BadTable([Problem(file, number, cell.column_letter, cause)])
            row.append(_text(cell))
        # A cell that is only coloured or ruled is saved too.
        while row and not row[-1]:
            row.pop()
        if len(row) > limits.COLUMNS:
            raise bad_file(file, f"it has more than the limit of {limits.COLUMNS:,} columns")
        yield row


def _text(cell: Any) -> str:
    if cell.data_type == "n" and cell.value is not None and cell.number_format.endswith("%"):
        return Stored(f"{cell_text(cell.value * 100)}%")
    return cell_text(cell.value)


def _merges_filled(tab: Any, rows: list[list[str]]) -> list[list[str]]:
    """A cell that is merged down several rows holds in each, and is saved only in the first."""
    from openpyxl.utils import column_index_from_string

    # openpyxl does not list merged cells when it streams a sheet.
    with tab._get_source() as source:
        merged = _MERGED.findall(source.read())
    for letters, top, bottom in merged:
        at, first = column_index_from_string(letters.decode()) - 1, int(top) - 1
        if not 0 <= first < len(rows) or at >= len(rows[first]) or not rows[first][at]:
            continue
        for below in range(first + 1, min(int(bottom), len(rows))):
            row = rows[below]
            if not row or any(row[at : at + 1]):
                break
            row += [""] * (at + 1 - len(row))
            row[at] = rows[first][at]
    return rows
