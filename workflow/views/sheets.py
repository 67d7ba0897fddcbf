"""Lists and reports as CSV and xlsx, in which text from users is never a formula."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from workflow.audit.compliance import STATUSES, ComplianceReport
from workflow.errors import BadInput
from workflow.escaping import visible
from workflow.rulebook import PublishedNotice
from workflow.rulebook.installed import zone_of
from workflow.tables import safe_cell
from workflow.wording import spans

Cell = str | int | bool | Decimal | datetime | None

_PLAIN = re.compile(r"[A-Za-z0-9][ -~]*")
"""Text that cannot be a formula needs no cell of its own, which is slow to make."""
_WIDEST_COLUMN = 70
_ROWS_MEASURED = 1000
_MOST_WORKBOOK_ROWS = 1_048_575


class Sheet(NamedTuple):
    name: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]


def notices_sheet(notices: Iterable[PublishedNotice]) -> Sheet:
    headers = ("id", "rulebook", "subject", "kind", "rule", "at", "due", "zone", "late")
    rows = [
        (
            *(each.id, each.rulebook, each.subject, each.kind, each.rule),
            *in_market_time(each.rulebook, each.at, each.due),
            *(each.late, spans(each.periods), each.sender, ", ".join(each.to)),
            *(each.title, each.text, each.superseded_by),
        )
        for each in notices
    ]
    more = ("periods", "sender", "to", "title", "text", "superseded_by")
    return Sheet("Notices", (*headers, *more), rows)


def duties_sheet(report: ComplianceReport) -> Sheet:
    headers = ("rulebook", "party", "rule", "assumed", *STATUSES, "total", "breaches")
    tallies = (tally.to_json() for tally in report.tallies)
    return Sheet("Duties", headers, [[tally[name] for name in headers] for tally in tallies])


def breaches_sheet(report: ComplianceReport) -> Sheet:
    named = ("rulebook", "subject", "party", "rule", "what", "status")
    rows = [
        (
            *(getattr(each, name) for name in named),
            *in_market_time(each.rulebook, each.due, each.met_at),
            *(each.notice_id, each.reason),
        )
        for each in report.breaches
    ]
    return Sheet("Breaches", (*named, "due", "met_at", "zone", "notice_id", "reason"), rows)


def missing_days_sheet(report: ComplianceReport) -> Sheet:
    rows = [(name, str(day)) for name, days in report.missing_days.items() for day in days]
    return Sheet("Missing days", ("rulebook", "day"), rows)


def as_csv(sheet: Sheet) -> str:
    written = io.StringIO()
    writer = csv.writer(written, lineterminator="\n")
    writer.writerow(sheet.headers)
    writer.writerows([_csv_text(cell) for cell in row] for row in sheet.rows)
    return written.getvalue()


def as_xlsx(sheets: Sequence[Sheet]) -> bytes:
    try:
        from openpyxl import Workbook
    except ImportError:
        raise BadInput("xlsx needs the xlsx extra: pip install '.[xlsx]'") from None
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    if longer := next((each for each in sheets if len(each.rows) > _MOST_WORKBOOK_ROWS), None):
        raise BadInput(f"{len(longer.rows):,} rows do not fit in a workbook: ask for fewer, or CSV")
    workbook = Workbook(write_only=True)
    for sheet in sheets:
        page = workbook.create_sheet(sheet.name)
        page.freeze_panes = "A2"
        page.auto_filter.ref = f"A1:{get_column_letter(len(sheet.headers))}{len(sheet.rows) + 1}"
        columns = zip(sheet.headers, *sheet.rows[:_ROWS_MEASURED], strict=True)
        for number, column in enumerate(columns, 1):
            width = min(max(len(str(cell)) for cell in column) + 4, _WIDEST_COLUMN)
            page.column_dimensions[get_column_letter(number)].width = width
        text_cell = _text_cells(page)
        headings = [text_cell(name) for name in sheet.headers]
        for cell in headings:
            cell.font = Font(bold=True)
        page.append(headings)
        for row in sheet.rows:
            page.append([_xlsx_value(value, text_cell) for value in row])
    saved = io.BytesIO()
    workbook.save(saved)
    return saved.getvalue()


def in_market_time(rulebook: str, *instants: datetime | None) -> list[Cell]:
    """The instants on the market's clock, and then the name of its zone."""
    zone = zone_of(rulebook)
    return [*(each and each.astimezone(zone) for each in instants), zone.key]


def _csv_text(cell: Cell) -> str:
    if isinstance(cell, datetime):
        return cell.isoformat(timespec="seconds")
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, Decimal):
        return f"{cell:f}"
    return "" if cell is None else safe_cell(visible(str(cell)))


def _xlsx_value(value: Cell, text_cell: Callable[[str], object]) -> object:
    if isinstance(value, datetime):
        return value.replace(tzinfo=None)  # A spreadsheet has no time zones.
    return text_cell(value) if isinstance(value, str) and not _PLAIN.fullmatch(value) else value


def _text_cells(page: Any) -> Callable[[str], Any]:
    from openpyxl.cell import WriteOnlyCell

    def text_cell(text: str) -> Any:
        text = visible(text).translate({0xFFFE: r"\ufffe", 0xFFFF: r"\uffff"})  # XML has neither.
        cell = WriteOnlyCell(page, text)
        if cell.data_type != "s" or safe_cell(text) != text:
            # The quote keeps it as text even when someone edits the cell.
            cell.data_type, cell.quotePrefix = "s", True
        return cell

    return text_cell
