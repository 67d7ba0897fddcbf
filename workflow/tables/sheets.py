"""A grid of cells, from delimited text, a workbook or records written in YAML."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

from workflow.tables import limits
from workflow.tables.cells import plain_name
from workflow.tables.files import decode, open_line
from workflow.tables.problems import bad_file

_OTHER_DELIMITERS = ";\t|"
_SEP_LINE = re.compile(r'\s*"?sep=([^\r\n"])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_END = "\0"


class Stored(str):
    """A number that its file held as a number, so that its point is never in doubt."""


class Uncalculated(str):
    """A formula with no result, written as `=` and its cell's address. Reading it is an error."""

    @property
    def column(self) -> str:
        return self.strip("=0123456789")

    @property
    def cause(self) -> str:
        return (
            f"the formula has no saved result, since cell {self[1:]} was never calculated: open "
            "the workbook, recalculate it (Ctrl+Alt+F9 in Excel) and save it again"
        )


@dataclass(frozen=True)
class Grid:
    """One way of cutting a sheet into cells."""

    rows: Callable[[], Iterator[list[str]]]
    likely_marks: str = ".,"
    """The separators whose usual meaning holds unless the numbers show otherwise: with `.`, 1.234
    has a fraction, and with `,`, 1,234 is over a thousand."""
    plain: bool = False
    """No cell can hold a comma, so the decimal mark is a point."""
    commas_split: bool = False
    """A number with a comma in it, typed without quotes, becomes two cells."""
    typed: bool = False
    """The file holds dates and numbers as such, as a workbook does."""
    open_line: str = ""
    """The last line of a text file, if no line end follows it."""
    unchecked_formula: str = ""
    """The address of a formula whose saved result the workbook itself does not vouch for."""


@dataclass(frozen=True)
class Sheet:
    name: str
    """The file's name without its ending, or the name on the workbook's tab."""
    file: str
    """What messages call it."""
    grids: Callable[[], Sequence[Grid]]
    """Text has one for each delimiter it might use, and the header decides among them."""
    first_row: int = 1
    in_passing: bool = False
    """It may well not be meant as a table, like a .txt file in a folder."""
    is_readable: bool = True
    """False for a file of another kind. Asking for its grids says how to save it."""
    other_name: str = ""
    """The name of a workbook whose only filled tab this is."""


def text_grids(data: bytes, file: str) -> list[Grid]:
    source = decode(data, file)
    if max(source.count("\n"), source.count("\r")) > limits.ROWS:
        raise bad_file(file, f"it has more than the limit of {limits.ROWS:,} rows")
    _refuse_long_lines(source, file)
    if declared := _SEP_LINE.match(source):
        delimiters, source = declared[1], source[declared.end() :]
    else:
        delimiters = "," + "".join(each for each in _OTHER_DELIMITERS if each in source)
    # Lines are decoded as they are read: a StringIO would hold four bytes for each character.
    encoded = source.encode()
    return [
        Grid(
            partial(_delimited_rows, encoded, delimiter, file),
            # Semicolons are what a spreadsheet writes where the comma is the decimal mark.
            likely_marks={",": ".,", ";": ""}.get(delimiter, "."),
            plain=delimiter == "," and '"' not in source,
            commas_split=delimiter == ",",
            open_line=open_line(source),
        )
        for delimiter in delimiters
    ]


def _refuse_long_lines(source: str, file: str) -> None:
    """The CSV parser would make a list of all a line's cells before they could be counted."""
    start, limit = 0, limits.LINE_CHARACTERS
    while (end := start + limit + 1) <= len(source):
        start = max(source.rfind("\n", start, end), source.rfind("\r", start, end)) + 1
        if not start:
            raise bad_file(file, f"a line is longer than the limit of {limit:,} characters")


def _delimited_rows(encoded: bytes, delimiter: str, file: str) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(encoded), encoding="utf-8", newline="")
    # A quote that is never closed swallows the rest of the file, and so the end marker too.
    rows = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for number, row in enumerate(rows, 1):
            if not row or not row[-1].endswith(_END):
                yield row
            elif row != [_END]:
                raise bad_file(file, "a quotation mark opens here and is never closed", number)
    except csv.Error:
        cause = "a cell is far too long, or a quotation mark is never closed"
        raise bad_file(file, cause, number + 1) from None


def sheet_of_records(name: str, file: str, records: Sequence[Mapping[str, Any]]) -> Sheet:
    """Rows written as mappings, numbered from 1. Values are text, numbers or booleans."""
    if not isinstance(records, list | tuple):
        raise bad_file(file, "a list of rows is needed")
    headings: dict[str, str] = {}
    rows = []
    for number, record in enumerate(records, 1):
        if not isinstance(record, Mapping):
            raise bad_file(file, "a row must be a mapping of columns to values", number)
        if any(isinstance(value, (list, dict)) for value in record.values()):
            raise bad_file(file, "a cell must be a single value", number)
        # Each row names its own columns, and need not spell them as the first row did.
        row = {
            headings.setdefault(plain_name(str(column)), str(column)): cell_text(value)
            for column, value in record.items()
        }
        if len(row) < len(record):
            raise bad_file(file, "a column is given twice", number)
        rows.append(row)
    header = list(headings.values())
    if len(header) > limits.COLUMNS:
        raise bad_file(file, f"it has more than the limit of {limits.COLUMNS:,} columns")
    cells = [header, *([row.get(heading, "") for heading in header] for row in rows)]
    grid = Grid(partial(iter, cells))
    return Sheet(name, file, lambda: [grid], first_row=0)


def cell_text(value: object) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, float):
        # A spreadsheet keeps 15 digits; those after them are the noise of binary arithmetic.
        return Stored(f"{value:.15g}")
    return Stored(value)
