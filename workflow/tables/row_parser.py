"""Parsing the cells of one row, and saying what is wrong with a row that cannot be parsed."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any

from workflow.errors import BadInput
from workflow.tables import limits
from workflow.tables.cells import plain_name, require_storable, trimmed
from workflow.tables.date_columns import DateColumns
from workflow.tables.dates import COLUMN_ORDER, MAY_BE_EITHER_ORDER, Order
from workflow.tables.header import Column, Header
from workflow.tables.numbers import MAY_BE_AMBIGUOUS, Number, decimal_marks_shown
from workflow.tables.problems import quoted
from workflow.tables.sheets import Stored, Uncalculated

_CUT_NUMBER = re.compile(r" *-?\$?[0-9]+,[0-9]+(\.[0-9]+)? *")


class _ParsedCells(dict[str, Any]):
    """One column's values by their text. Most cells repeat, and are parsed only once."""

    def __init__(
        self,
        column: Column,
        decimal_mark: Callable[[str], str | None],
        date_order: Callable[[], Order | None],
    ) -> None:
        self._column = column
        self._date_order = date_order
        self._decimal_mark = decimal_mark

    def __missing__(self, written: str) -> Any:
        cell, parser = trimmed(written), self._column.parser
        if isinstance(written, Uncalculated):
            raise BadInput(written.cause)
        if not cell:
            if self._column.required:
                raise BadInput("the cell is empty")
            value = None
        elif len(cell) > limits.CELL_CHARACTERS:
            raise BadInput(f"the cell is over the limit of {limits.CELL_CHARACTERS} characters")
        elif isinstance(parser, Number):
            value = parser(cell, self._decimal_mark(written))
        else:
            require_storable(cell)
            value = self._dated(cell) if MAY_BE_EITHER_ORDER.search(cell) else parser(cell)
        self[written] = value
        return value

    def _dated(self, cell: str) -> Any:
        token = COLUMN_ORDER.set(self._date_order)
        try:
            return self._column.parser(cell)
        finally:
            COLUMN_ORDER.reset(token)


class RowParser:
    def __init__(self, header: Header, placed: dict[int, Column], dates: DateColumns) -> None:
        self._header = header
        self._numeric = [at for at, column in placed.items() if isinstance(column.parser, Number)]
        self._columns = [
            (column.name, at, _ParsedCells(column, self._decimal_mark, partial(dates.order, at)))
            for at, column in placed.items()
        ]
        self._names = [plain_name(heading) for heading in header.headings]
        self._other_headings = {
            column.name: trimmed(header.headings[at])
            for at, column in placed.items()
            if self._names[at] in column.plain_names[:-1]
        }
        """The file's own word for each column that it gives under an alias."""
        self._width = len(self._names)
        # A first column without a heading is a data frame's index.
        self._unheaded = [at for at, name in enumerate(self._names) if at and not name]

    def sound_cells(self, row: list[str]) -> dict[str, Any] | None:
        """The quick way through for an ordinary row. None if the row needs a closer look."""
        if len(row) < self._width:
            row = row + [""] * (self._width - len(row))
        if (len(row) > self._width or self._unheaded) and self._misalignment(row):
            return None
        try:
            cells = {
                name: value
                for name, at, parsed in self._columns
                if (value := parsed[row[at]]) is not None
            }
        except BadInput:
            return None
        return cells if cells and row != self._header.headings else None

    def saying_yes(
        self, rows: Iterator[tuple[int, list[str]]], column: Column
    ) -> Iterator[tuple[int, list[str]]]:
        _, at, parsed = next(each for each in self._columns if each[0] == column.name)
        for numbered in rows:
            try:
                if parsed[numbered[1][at]]:
                    yield numbered
            except (BadInput, IndexError):
                yield numbered

    def is_filler(self, row: list[str]) -> bool:
        """An empty row, or the header again where two files were joined."""
        return not any(map(trimmed, row)) or list(map(plain_name, row)) == self._names

    def is_data(self, row: list[str]) -> bool:
        """Whether a row above the header is no title: sorting a sheet can move the header down."""
        filled = [at for at in self._numeric if at < len(row) and row[at].strip()]
        return bool(filled) and self.sound_cells(row) is not None

    def diagnose(self, row: list[str]) -> tuple[dict[str, Any], dict[str | None, str]]:
        """The cells that can be read, and the cause for each that cannot."""
        cells: dict[str, Any] = {}
        causes: dict[str | None, str] = {}
        if cause := self._misalignment(row):
            causes[None] = cause
        for name, at, parsed in self._columns:
            try:
                if (value := parsed[row[at] if at < len(row) else ""]) is not None:
                    cells[name] = value
            except BadInput as error:
                causes[name] = str(error)
        return cells, causes

    def label(self, row: list[str], column: str | None) -> str | None:
        """What a message calls the column: the file's own heading, or a formula's letter."""
        for name, at, _ in self._columns:
            if name == column and at < len(row) and isinstance(cell := row[at], Uncalculated):
                return cell.column
        return self._other_headings.get(column or "", column)

    def _misalignment(self, row: list[str]) -> str:
        unheaded = [row[at] for at in self._unheaded if at < len(row)] + row[self._width :]
        if stray := next(filter(None, map(trimmed, unheaded)), ""):
            return (
                f"{quoted(stray)} stands under no heading; "
                "if a number or a name holds the delimiter, put it in quotes"
            )
        # Where a row's last cell is empty, a number cut in two pushes nothing past the header.
        if self._header.grid.commas_split and len(row) > self._width:
            for at in self._numeric:
                pair = f"{row[at]},{row[at + 1]}"
                is_odd = pair.endswith(",000") or len(row) > self._shortest_full_row
                if is_odd and _CUT_NUMBER.fullmatch(pair):
                    return f"it has a cell too many; if {pair} is one number, put it in quotes"
        return ""

    @cached_property
    def _shortest_full_row(self) -> int:
        """Some programs end every row with a delimiter, though not the header."""
        lengths = [
            len(row) for row in self._header.rows_below() if len(row) >= self._width and any(row)
        ]
        return min(lengths, default=0)

    def _decimal_mark(self, cell: str) -> str | None:
        grid = self._header.grid
        if grid.plain or isinstance(cell, Stored) or not MAY_BE_AMBIGUOUS.search(cell):
            return "."
        shown, separator = self._marks_shown, "," if "," in cell else "."
        if not shown:
            return "." if separator in grid.likely_marks else None
        # Where points are usual, one decimal comma is too little to make 18.346 a thousandfold.
        if len(shown) > 1 or (shown == {","} and separator == "." and "," in grid.likely_marks):
            return None
        return min(shown)

    @cached_property
    def _marks_shown(self) -> set[str]:
        cells = {
            row[at] for row in self._header.rows_below() for at in self._numeric if at < len(row)
        }
        return decimal_marks_shown(trimmed(cell) for cell in cells if not isinstance(cell, Stored))
