"""Notices and reports as CSV and xlsx, in which text from users is never a formula."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from workflow.audit.compliance import STATUSES, ComplianceReport
from workflow.errors import BadInput
from workflow.escaping import visible
from workflow.rulebook import PublishedNotice
from workflow.rulebook.installed import zone_of
from workflow.tables import safe_cell
from workflow.wording import spans

Cell = str | int | bool | datetime | None

_WIDEST_COLUMN = 70


class Sheet(NamedTuple):
    name: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]


def notices_sheet(notices: Iterable[PublishedNotice]) -> Sheet:
    headers = ("id", "rulebook", "subject", "kind", "rule", "at", "due", "zone", "late")
    rows = [
        (
            *(each.id, each.rulebook, each.subject, each.kind, each.rule),
            *_local(each.rulebook, each.at, each.due),
            *(each.late, spans(each.periods), each.sender, ", ".join(each.to)),
            *(each.title, each.text),
        )
        for each in notices
    ]
    return Sheet("Notices", (*headers, "periods", "sender", "to", "title", "text"), rows)


def duties_sheet(report: ComplianceReport) -> Sheet:
    headers = ("rulebook", "party", "rule", "assumed", *STATUSES, "total", "breaches")
    tallies = (tally.to_json() for tally in report.tallies)
    return Sheet("Duties", headers, [[tally[name] for name in headers] for tally in tallies])


def breaches_sheet(report: ComplianceReport) -> Sheet:
    named = ("rulebook", "subject", "party", "rule", "what", "status")
    rows = [
        (
            *(getattr(each, name) for name in named),
            *_local(each.rulebook, each.due, each.met_at),
            each.notice_id,
        )
        for each in report.breaches
    ]
    return Sheet("Breaches", (*named, "due", "met_at", "zone", "notice_id"), rows)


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
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    workbook = Workbook(write_only=True)
    for sheet in sheets:
        page = workbook.create_sheet(sheet.name)
        page.freeze_panes = "A2"
        page.auto_filter.ref = f"A1:{get_column_letter(len(sheet.headers))}{len(sheet.rows) + 1}"
        for number, column in enumerate(zip(sheet.headers, *sheet.rows, strict=True), 1):
            width = min(max(len(str(cell)) for cell in column) + 4, _WIDEST_COLUMN)
            page.column_dimensions[get_column_letter(number)].width = width
        for row in (sheet.headers, *sheet.rows):
            cells = [WriteOnlyCell(page, _xlsx_value(value)) for value in row]
            for cell in cells:
                if row is sheet.headers:
                    cell.font = Font(bold=True)
                elif isinstance(text := cell.value, str) and (
                    cell.data_type != "s" or safe_cell(text) != text
                ):
                    # The quote keeps it as text even when someone edits the cell.
                    cell.data_type, cell.quotePrefix = "s", True
            page.append(cells)
    saved = io.BytesIO()
    workbook.save(saved)
    return saved.getvalue()


def _local(rulebook: str, *instants: datetime | None) -> list[Cell]:
    """The instants on the market's clock, and then the name of its zone."""
    zone = zone_of(rulebook)
    return [*(each and each.astimezone(zone) for each in instants), zone.key]


def _csv_text(cell: Cell) -> str:
    if isinstance(cell, datetime):
        return cell.isoformat(timespec="seconds")
    if isinstance(cell, bool):
        return str(cell).lower()
    return "" if cell is None else safe_cell(visible(str(cell)))


def _xlsx_value(cell: Cell) -> Cell:
    if isinstance(cell, datetime):
        return cell.replace(tzinfo=None)  # A spreadsheet has no time zones.
    if isinstance(cell, str):
        return visible(cell).translate({0xFFFE: r"\ufffe", 0xFFFF: r"\uffff"})  # Not in XML.
    return cell
