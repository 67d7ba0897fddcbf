"""Reading a case from a folder, a zip, a workbook or rows written in a scenario."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from rules.nz_electricity.case.columns import COLUMNS, PERIOD
from rules.nz_electricity.case.draft import Draft
from rules.nz_electricity.case.other_days import warn_of_other_days
from rules.nz_electricity.case.published import add_published, is_published
from rules.nz_electricity.case.tables import EVERY_PERIOD, KEYS, Case
from workflow.calendars import TradingDay
from workflow.errors import BadInput
from workflow.tables import (
    BadTable,
    Problem,
    Sheet,
    has_header,
    plain_name,
    scan_sheet,
    sheet_of_records,
    sheets_in,
)
from workflow.wording import nearest, unknown

_TABLES = {plain_name(table): table for table in KEYS}
_REMARKS = frozenset({"readme", "notes", "about", "cover", "contents"})


def read_case(path: Path, day: TradingDay | None, within: Path | None = None) -> Case:
    """A whole case, or the part of one that is revised. No file outside `within` is read."""
    return draft_case(path, day, within).finished()


def case_from_rows(rows: Mapping[str, Sequence[Mapping[str, Any]]], day: TradingDay | None) -> Case:
    """A case from rows by table. Values are text, numbers or booleans."""
    sheets = [
        sheet_of_records(table, f"rows of {table}", records)
        for table, records in rows.items()
        if records
    ]
    draft = Draft(day)
    for sheet in sheets:
        _add_table(sheet, draft)
    return draft.finished()


def draft_case(path: Path, day: TradingDay | None, within: Path | None = None) -> Draft:
    """All that can be read of a case, with every problem met on the way."""
    if path.suffix.lower() == ".gdx":
        raise BadInput(
            f"{path.name} is a GDX file: make a case folder of it with priceclock import"
        )
    draft, own, published, unreadable = Draft(day), [], [], []
    for sheet in sheets_in(path, within):
        _refuse_todays_market(path, sheet)
        if not sheet.is_readable:
            unreadable.append(sheet)
        elif _is_published(sheet):
            published.append(sheet)
        else:
            own.append(sheet)
            _add_table(sheet, draft)
    # The Authority's files date each row, and only the trading day's rows are taken from them.
    if day:
        tables = [(sheet, COLUMNS.get(_named_table(sheet) or "", ())) for sheet in own]
        warn_of_other_days(path, tables, day.date, is_sent=within is not None)
    if published:
        add_published(published, draft)
    # constraints.cvs must not pass for no constraints, while offers.pdf can lie beside offers.csv.
    for sheet in unreadable:
        if (table := _named_table(sheet)) and table not in draft.files:
            _add_table(sheet, draft)
    if not (draft.files or draft.tables or draft.problems):
        raise BadInput(f"{path} holds none of a case's tables, such as offers.csv or demand.csv")
    return draft


def _refuse_todays_market(path: Path, sheet: Sheet) -> None:
    """Its tables have the same names, so it would otherwise give a problem for each column."""
    if plain_name(sheet.name) == "intervals" and sheet.is_readable and not sheet.in_passing:
        raise BadInput(
            f"{path.name} has {sheet.file}, so it is a case of today's market: "
            "use priceclock realtime price, or priceclock realtime dispatch"
        )


def _is_published(sheet: Sheet) -> bool:
    """The Authority's files are known by their header, even one that is called offers.csv."""
    table = _named_table(sheet)
    try:
        is_own = table and has_header(sheet, COLUMNS[table], and_no_other=True)
        return not is_own and is_published(sheet)
    except BadTable:
        return False


def _add_table(sheet: Sheet, draft: Draft) -> None:
    if table := _table_of(sheet, draft.problems):
        try:
            _read_table(sheet, table, draft)
        except BadTable as error:
            draft.problems += error.problems
            draft.unread.add(table)


def _named_table(sheet: Sheet) -> str | None:
    return _TABLES.get(plain_name(sheet.name)) or _TABLES.get(plain_name(sheet.other_name))


def _table_of(sheet: Sheet, problems: list[Problem]) -> str | None:
    """A misspelt table is reported and then read, to find what else is wrong."""
    if (table := _named_table(sheet)) or plain_name(sheet.name) in _REMARKS:
        return table
    name = sheet.other_name if sheet.other_name and sheet.name.startswith("Sheet") else sheet.name
    meant = nearest(name, KEYS, 0.8 if sheet.in_passing else 0.6)
    if meant or not sheet.in_passing:
        problems.append(Problem(sheet.file, None, None, unknown("table", name, KEYS)))
    return meant


def _read_table(sheet: Sheet, table: str, draft: Draft) -> None:
    if table in draft.files:
        cause = f"{draft.files[table]} gives the {table} table too: keep one of them"
        draft.problems.append(Problem(sheet.file, None, None, cause))
        return
    draft.files[table] = sheet.file
    identity = {*KEYS[table], PERIOD.name}
    for row in scan_sheet(sheet, COLUMNS[table], draft.problems, strict=True):
        if row.refused:
            draft.refused.update((row.file, row.number, column) for column in row.refused)
        if not row.refused or identity.isdisjoint(row.refused):
            draft.add(table, row.cells.pop(PERIOD.name, EVERY_PERIOD), row)
