"""Excel workbooks, read with openpyxl."""

import io
import warnings
from collections.abc import Iterator
from functools import cache, partial
from itertools import islice
from typing import Any

from workflow.errors import BadInput
from workflow.tables import limits
from workflow.tables.problems import BadTable, Problem, bad_file
from workflow.tables.sheets import Grid, Sheet, cell_text

_EXCEL_ROWS = 1_048_576


def workbook_sheets(data: bytes, file: str, name: str) -> list[Sheet]:
    """A workbook's tabs. If only one is filled and it is still called Sheet1, it takes `name`."""
    try:
        import openpyxl
    except ImportError:
        cause = "reading a workbook needs openpyxl: pip install 'priceclock[xlsx]'"
        raise bad_file(file, cause) from None
    load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
    try:
        with warnings.catch_warnings(action="ignore"):
            written = load(io.BytesIO(data))
            # A second pass is needed only for the results of formulas.
            results = cache(lambda: load(io.BytesIO(data), data_only=True))
            tabs = {
                tab.title: list(_rows(tab, results, f"{file}, sheet {tab.title}"))
                for tab in written.worksheets
            }
    except BadInput:
        raise
    except Exception:  # openpyxl has no error class of its own for a damaged part.
        raise bad_file(file, "the workbook is damaged: open it and save it again") from None
    filled = {title: rows for title, rows in tabs.items() if any(map(any, rows))}
    return [
        Sheet(
            name if len(filled) == 1 and title.rstrip("0123456789 ") == "Sheet" else title,
            f"{file}, sheet {title}",
            partial(_grids, rows),
        )
        for title, rows in filled.items()
    ]


def _grids(rows: list[list[str]]) -> list[Grid]:
    return [Grid(partial(iter, rows))]


def _rows(tab: Any, results: Any, file: str) -> Iterator[list[str]]:
    @cache
    def computed() -> list[Any]:
        return list(_cells(results()[tab.title], file))

    for number, cells in enumerate(_cells(tab, file), 1):
        row = []
        for index, cell in enumerate(cells):
            if cell.data_type == "f":
                cell = computed()[number - 1][index]
                # A formula whose result is empty text has the type "str".
                if cell.value is None and cell.data_type == "n":
                    cause = "the formula has no saved result: open the workbook and save it again"
                    raise BadTable([Problem(file, number, cell.column_letter, cause)])
            row.append(_text(cell))
        yield row


def _cells(tab: Any, file: str) -> Iterator[Any]:
    # The size that a sheet declares is often wrong, and rows beyond it would be lost.
    tab.reset_dimensions()
    rows = tab.iter_rows()
    for cells in islice(rows, _EXCEL_ROWS):
        if len(cells) > limits.COLUMNS:
            raise bad_file(file, f"it has more than the limit of {limits.COLUMNS:,} columns")
        yield cells
    if next(rows, None) is not None:
        raise bad_file(file, f"it has more than Excel's limit of {_EXCEL_ROWS:,} rows")


def _text(cell: Any) -> str:
    if cell.data_type == "n" and cell.value is not None and cell.number_format.endswith("%"):
        return type(text := cell_text(cell.value * 100))(f"{text}%")
    return cell_text(cell.value)
