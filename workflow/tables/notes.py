"""What people write around a table: a title above it, and remarks beside its rows."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from workflow.tables import limits
from workflow.tables.header import Column, find_header
from workflow.tables.sheets import Sheet


class Notes(NamedTuple):
    title: str
    remarks: str


def notes_in(sheet: Sheet, columns: Sequence[Column]) -> Notes:
    """The text that reading the columns passes over. With no columns, the sheet is all remarks."""
    if not columns:
        rows = islice(sheet.grids()[0].rows(), limits.ROWS_ABOVE_HEADER)
        return Notes("", "\n".join(map(" ".join, rows)))
    if (header := find_header(sheet, columns)) is None:
        return Notes("", "")
    title = "\n".join(map(" ".join, islice(header.grid.rows(), header.index)))
    below = header.rows_below() if header.remarks else ()
    remarks = dict.fromkeys(row[at] for row in below for at in header.remarks if at < len(row))
    return Notes(title, "\n".join(remarks))
