"""Writing a case as a folder of CSV files."""

from collections.abc import Mapping
from pathlib import Path

from rules.market_files.folders import write_folder
from rules.nz_electricity.case.columns import COLUMNS, PERIOD
from rules.nz_electricity.case.tables import Case, Rows
from workflow.rulebook import InputFile


def write_case(case: Case, folder: Path, *, notes: str = "", as_template: bool = False) -> None:
    """Write into a new or empty folder. If that fails part way, no table is left behind.

    A template has every table and column, even those that the case leaves empty.
    """
    files = {}
    for table in COLUMNS if as_template else case.tables:
        # In a template the period stays last, so that a row for the whole day can stop short.
        by_period = case.tables.get(table, {})
        file = table_file(table, by_period, every_column=as_template, period_first=not as_template)
        files[f"{table}.csv"] = file.text()
    if notes:
        files["notes.txt"] = notes + "\n"
    write_folder(files, folder)


def table_file(
    table: str,
    by_period: Mapping[int, Rows],
    *,
    every_column: bool = False,
    period_first: bool = False,
) -> InputFile:
    rows = [
        {PERIOD.name: str(period), **row} if period else row
        for period in sorted(by_period)
        for row in by_period[period].values()
    ]
    filled = {column for row in rows for column in row}
    header = [it.name for it in COLUMNS[table] if every_column or it.required or it.name in filled]
    if period_first:
        header.sort(key=lambda name: name != PERIOD.name)
    return InputFile(table, header, [[row.get(name, "") for name in header] for row in rows])
