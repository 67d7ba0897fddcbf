"""Finding a table's header, and which of its cells is which column."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

from workflow.tables import cells, limits
from workflow.tables.cells import plain_name
from workflow.tables.problems import BadTable, Problem, bad_file
from workflow.tables.sheets import Grid, Sheet, Uncalculated
from workflow.wording import listed, nearest, unknown

_REMARKS = frozenset({"note", "notes", "comment", "comments", "remark", "remarks", "unnamed0"})
_SURELY_MISSPELT = 0.8
_LONGEST = 60


@dataclass(frozen=True)
class Column:
    name: str
    parser: Callable[[str], Any] = cells.text
    aliases: Sequence[str] = ()
    """Other headings. Letter case, spaces and punctuation never matter."""
    required: bool = True
    """The table must have the column, and every row must fill it."""
    is_read: bool = field(default=True, kw_only=True)

    @classmethod
    def unused(cls, *names: str) -> list["Column"]:
        """Columns that a layout is known to have, and that cannot change the result."""
        return [cls(name, required=False, is_read=False) for name in names]

    @cached_property
    def plain_names(self) -> list[str]:
        return [plain_name(name) for name in (*self.aliases, self.name)]


@dataclass(frozen=True)
class Header:
    grid: Grid
    index: int
    """How many rows stand above it."""
    headings: list[str]
    known: dict[int, Column]
    """The columns that the headings name, by position."""

    def rows_below(self) -> Iterator[list[str]]:
        return islice(self.grid.rows(), self.index + 1, None)

    @cached_property
    def remarks(self) -> list[int]:
        """The positions of the columns that hold people's notes."""
        return [
            at
            for at, heading in enumerate(self.headings)
            if plain_name(heading) in _REMARKS and at not in self.known
        ]


def find_header(sheet: Sheet, columns: Sequence[Column]) -> Header | None:
    """The row, under any delimiter, that names the most columns. None if the sheet is empty."""
    by_name = {name: column for column in columns for name in column.plain_names}
    best, best_score = None, (0, 0, 0)
    for grid, index, row in _top_rows(sheet):
        names = [plain_name(cell) for cell in row]
        known = {at: by_name[name] for at, name in enumerate(names) if name in by_name}
        named = {column.name for column in known.values()}
        # Where no row names a column, the fullest one is taken, to say what is wrong with it.
        filled = sum(map(bool, names))
        score = (len(named), -filled if named else filled, len(row))
        if filled and score > best_score:
            best, best_score = Header(grid, index, row, known), score
            if len(named) == len(row) > 1:
                break
    return best


def _top_rows(sheet: Sheet) -> Iterator[tuple[Grid, int, list[str]]]:
    grids = sheet.grids()
    failures = []
    for grid in grids:
        try:
            for index, row in enumerate(islice(grid.rows(), limits.ROWS_ABOVE_HEADER + 1)):
                if len(row) > limits.COLUMNS:
                    cause = f"it has more than the limit of {limits.COLUMNS:,} columns"
                    raise bad_file(sheet.file, cause)
                yield grid, index, row
        except BadTable as failure:
            # Quotes that are sound under one delimiter can be broken under another.
            failures.append(failure)
    if len(failures) == len(grids):
        raise failures[0]


def match_columns(
    sheet: Sheet, header: Header, columns: Sequence[Column], strict: bool, problems: list[Problem]
) -> dict[int, Column]:
    """Columns by position. A misspelt one is reported and then read, to find what else is wrong."""
    row = header.index + sheet.first_row or None
    placed: dict[int, Column] = {}
    present = {column.name for column in header.known.values()}
    columns = [column for column in columns if column.is_read]
    absent = {column.name: column for column in columns if column.name not in present}
    for at, heading in enumerate(map(cells.trimmed, header.headings)):
        column = header.known.get(at)
        if isinstance(written := header.headings[at], Uncalculated):
            raise bad_file(sheet.file, written.cause, row)
        if column is None and heading and at not in header.remarks:
            meant = nearest(heading, absent, 0.6 if strict else _SURELY_MISSPELT)
            if meant or strict:
                expected = [meant] if meant else [column.name for column in columns]
                cause = unknown("column", heading[:_LONGEST], expected)
                problems.append(Problem(sheet.file, row, None, cause))
            column = absent.pop(meant) if meant else None
        if any(column is other for other in placed.values()):
            problems.append(Problem(sheet.file, row, heading, "this column is given twice"))
        elif column and column.is_read:
            placed[at] = column
    if missing := [name for name, column in absent.items() if column.required]:
        cause = f"the header has no column {listed(missing, 'or')}"
        raise bad_file(sheet.file, cause, row)
    return placed
