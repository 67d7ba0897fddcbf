"""Whether a table's dates have their day or their month first."""

import re
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from workflow.tables.cells import trimmed
from workflow.tables.dates import DAY_FIRST, MONTH_FIRST, Order, readings_by_order
from workflow.tables.header import Header
from workflow.tables.problems import quoted
from workflow.tables.sheets import Sheet, Stored
from workflow.warnings import warn

_STORED_DAY = re.compile(r"[0-9]{4}-([0-9]{2})-([0-9]{2})")


class _Date(NamedTuple):
    row: int
    cell: str
    readings: dict[str, date]


class DateColumns:
    """A column is looked through only once one of its dates needs an order."""

    def __init__(self, sheet: Sheet, header: Header, expected_day: date | None) -> None:
        self._file = sheet.file
        self._header = header
        self._first_row = sheet.first_row + header.index + 1
        self._expected_day = expected_day
        self._orders: dict[int, Order | None] = {}

    def order(self, at: int) -> Order | None:
        """The order that the column shows, or else that the table's other columns agree on."""
        if at not in self._orders:
            self._warn_if_half_converted(at)
            self._orders[at] = self._shown(at) or self._shown_beside(at)
        return self._orders[at]

    def _shown(self, at: int) -> Order | None:
        for row, cell, readings in self._dates(at):
            if len(readings) == 1:
                (name,) = readings
                return Order(name, f"{quoted(cell)} in row {row} is {name}")
        return None

    def _shown_beside(self, at: int) -> Order | None:
        # One row tells which columns hold dates, which saves a pass over each of the others.
        top = next(filter(any, self._header.rows_below()), [])
        dated = {
            other
            for other, cell in enumerate(top)
            if other not in self._header.remarks and readings_by_order(trimmed(cell))
        }
        shown = {order.name: order for other in dated - {at} if (order := self._shown(other))}
        if len(shown) == 1:
            return shown.popitem()[1]
        if not any(map(self._names_expected_day, dated | {at})):
            self._warn_of_doubt(at)
        return None

    def _names_expected_day(self, at: int) -> bool:
        """Whether reading day first finds the day, and the other order finds no other rows."""
        if self._expected_day is None:
            return False
        naming = [
            each.readings.get(DAY_FIRST)
            for each in self._dates(at)
            if self._expected_day in each.readings.values()
        ]
        return set(naming) == {self._expected_day}

    def _warn_of_doubt(self, at: int) -> None:
        for row, cell, readings in self._dates(at):
            if readings[DAY_FIRST] != readings[MONTH_FIRST]:
                warn(
                    "date_order",
                    f"{self._column(at)}: no date shows whether the day or the month comes "
                    f"first. They were read day first, so {quoted(cell)} in row {row} is "
                    f"{_in_words(readings[DAY_FIRST])}, not {_in_words(readings[MONTH_FIRST])}. "
                    "To say which, give --dates day-first or month-first (in an event, dates).",
                )
                return

    def _warn_if_half_converted(self, at: int) -> None:
        """A spreadsheet set to the other order swaps the dates that it can, and leaves the rest."""
        if not self._header.grid.typed:
            return
        stored = [
            (int(match[1]), int(match[2]))
            for row in self._header.rows_below()
            if at < len(row) and isinstance(row[at], Stored)
            if (match := _STORED_DAY.match(row[at]))
        ]
        if any(month != day for month, day in stored) and all(day <= 12 for _, day in stored):
            warn(
                "date_order",
                f"{self._column(at)}: some dates are text, and none of the others is after the "
                "12th. The spreadsheet may have swapped their days and months when it opened them.",
            )

    def _dates(self, at: int) -> Iterator[_Date]:
        seen = set()
        for number, row in enumerate(self._header.rows_below(), self._first_row):
            if at < len(row) and row[at] not in seen:
                seen.add(row[at])
                if readings := readings_by_order(cell := trimmed(row[at])):
                    yield _Date(number, cell, readings)

    def _column(self, at: int) -> str:
        return f"{self._file}, column {trimmed(self._header.headings[at])}"


def _in_words(day: date) -> str:
    return f"{day.day} {day:%B %Y}"
