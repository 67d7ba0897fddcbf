"""Writing a case as a folder of CSV files."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path

from rules.market_files.folders import write_folder
from rules.nz_electricity.case.columns import COLUMNS, PERIOD
from rules.nz_electricity.case.tables import Case, Rows
from workflow.tables import safe_cell


def write_case(case: Case, folder: Path, *, notes: str = "", as_template: bool = False) -> None:
    """Write into a new or empty folder. If that fails part way, no table is left behind.

    A template has every table and column, even those that the case leaves empty.
    """
    files = {
        f"{table}.csv": _csv(table, case.tables.get(table, {}), as_template)
        for table in (COLUMNS if as_template else case.tables)
    }
    if notes:
        files["notes.txt"] = notes + "\n"
    write_folder(files, folder)


def _csv(table: str, by_period: Mapping[int, Rows], every_column: bool) -> str:
    rows = [
        {PERIOD.name: str(period), **row} if period else row
        for period in sorted(by_period)
        for row in by_period[period].values()
    ]
    filled = {column for row in rows for column in row}
    header = [column.name for column in COLUMNS[table] if every_column or column.name in filled]
    if not every_column:
        # In a template it stays last, so that a row typed for the whole day can stop short.
        header.sort(key=lambda name: name != PERIOD.name)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows([safe_cell(row.get(name, "")) for name in header] for row in rows)
    return text.getvalue()
