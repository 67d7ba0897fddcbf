"""Writing intervals as tables that a person can edit and price again."""

import csv
import io
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from rules.new_zealand import ZONE
from rules.nz_realtime.spd.interval import Interval
from rules.nz_realtime.spd.rows import KEYS, ROW_TYPES
from rules.nz_realtime.spd.table_columns import FIRST, INTERVAL_COLUMNS, INTERVALS, LAST
from workflow.tables import safe_cell
from workflow.wording import iso_time

Runs = dict[Any, list[list[int]]]
"""The first and last interval of each run of intervals in which a row holds."""


def tables_of(*intervals: Interval) -> dict[str, str]:
    """The text of each CSV file, by its name."""
    return tables_of_many(intervals)


def tables_of_many(intervals: Iterable[Interval]) -> dict[str, str]:
    """A row is written once for each run of intervals in which it does not change."""
    listed = []
    tables: dict[str, Runs] = {table: {} for table in ROW_TYPES}
    for number, each in enumerate(intervals, 1):
        start, run_at = iso_time(each.start, ZONE), iso_time(each.run_at, ZONE)
        listed.append(
            (number, each.case, start, each.minutes, each.mode, run_at, each.published_seconds)
        )
        for table, rows in vars(each.tables).items():
            for row in rows:
                runs = tables[table].setdefault(row, [])
                if runs and runs[-1][1] == number - 1:
                    runs[-1][1] = number
                else:
                    runs.append([number, number])
    files = {INTERVALS: _csv([column.name for column in INTERVAL_COLUMNS], listed)}
    files |= {table: _table(table, runs, len(listed)) for table, runs in tables.items() if runs}
    return {f"{table}.csv": text for table, text in files.items()}


def _table(table: str, runs: Runs, count: int) -> str:
    kind = ROW_TYPES[table]
    is_blank = [
        name in kind._field_defaults and not kind._field_defaults[name] for name in kind._fields
    ]
    written = sorted((row[: KEYS[table]], run, row) for row, its in runs.items() for run in its)
    rows = [
        [
            *(
                None if blank and not cell else cell
                for cell, blank in zip(row, is_blank, strict=True)
            ),
            *([] if count == 1 else [None, None] if run == [1, count] else run),
        ]
        for _, run, row in written
    ]
    return _csv([*kind._fields, *([FIRST.name, LAST.name] if count > 1 else [])], rows)


def _csv(header: list[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{Decimal(repr(value)):f}".removesuffix(".0")
    return "" if value is None else safe_cell(str(value))
