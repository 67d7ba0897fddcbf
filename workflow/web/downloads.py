"""Lists and reports as files. A download holds the whole list, whichever page of it is shown."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from urllib.parse import quote

from starlette.responses import Response

from workflow.audit.comparison import PricePair
from workflow.audit.compliance import ComplianceReport
from workflow.audit.dossier import Dossier
from workflow.notice_files import PRACTICE
from workflow.rulebook import PublishedNotice, StoredInputs
from workflow.rulebook.why import PriceExplanation
from workflow.views import Moment, Owed, SubjectStatus, sheets
from workflow.views.revisions import Change, Revision
from workflow.views.sheets import Cell, Sheet, as_csv, as_xlsx, in_market_time
from workflow.web.compliance import ExplainedBreach
from workflow.web.errors import NotFound
from workflow.web.formats import label
from workflow.web.subjects import Story
from workflow.web.visit import Visit
from workflow.wording import listed, spans

MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "parquet": "application/vnd.apache.parquet",
    "zip": "application/zip",
}
_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,11})(\.[0-9]+)?")
"""A name such as 0331, or a long id, would lose digits as a number."""
_LONGEST_SHEET_NAME = 31


def attachment(name: str, content: bytes | str) -> Response:
    # It never has a type that a browser would run, whatever a rulebook calls its file.
    media_type = MEDIA_TYPES.get(name.rpartition(".")[2], "text/plain")
    disposition = f"attachment; filename*=UTF-8''{quote(name, safe='')}"
    return Response(content, 200, {"Content-Disposition": disposition}, media_type)


def file_name(visit: Visit, stem: str, form: str) -> str:
    """The name marks a practice store and a past instant, since the file's rows cannot."""
    mark = PRACTICE if visit.site.is_practice() else ""
    then = f"-as-of-{visit.as_of.astimezone(visit.zone):%Y-%m-%d-%H%M}" if visit.as_of else ""
    return re.sub(r"[^\w.-]+", "-", f"{mark}{stem}{then}.{form}")


def download(
    visit: Visit, asked: str, lists: Mapping[str, Callable[[], Sheet]], stem: str = ""
) -> Response:
    """`asked` is a list's name with .csv or .xlsx. A workbook has the page's other lists too."""
    name, _, form = asked.rpartition(".")
    if name not in lists or form not in ("csv", "xlsx"):
        offered = listed(lists, "or") or "nothing"
        raise NotFound(f"this page has no download {asked!r}: it has {offered}, as .csv or .xlsx")
    if form == "csv":
        # Without a byte order mark, Excel does not read CSV as UTF-8.
        content = as_csv(lists[name]()).encode("utf-8-sig")
    else:
        content = as_xlsx([make() for make in {name: lists[name], **lists}.values()])
    return attachment(file_name(visit, f"{stem}-{name}" if stem else name, form), content)


def number(text: str | None) -> Cell:
    """A figure goes into a workbook as a number, so that it can be summed."""
    return Decimal(text) if text and _NUMBER.fullmatch(text) else text


def owed_sheet(owed: Iterable[Owed], visit: Visit) -> Sheet:
    rows = [
        (
            *(each.rulebook, each.subject, each.type, each.party, each.rule, each.what),
            *in_market_time(each.rulebook, each.at, each.due),
            *(each.assumed, each.is_overdue(visit.now)),
        )
        for each in owed
    ]
    named = ("rulebook", "subject", "type", "party", "rule", "what")
    return Sheet("Owed", (*named, "at", "due", "zone", "assumed", "overdue"), rows)


def subjects_sheet(statuses: Iterable[SubjectStatus]) -> Sheet:
    rows = [
        (
            *(each.rulebook, each.subject, each.standing.state, each.standing.summary),
            "; ".join(f"{state}: {spans(own)}" for state, own in each.standing.periods.items()),
            *(each.is_open, len(each.owed), each.held is not None),
            *(" ".join(warning.text for warning in each.warnings), each.failure),
        )
        for each in statuses
    ]
    headers = ("rulebook", "subject", "state", "summary", "periods", "open", "duties_owed")
    return Sheet("Subjects", (*headers, "held", "warnings", "failure"), rows)


def deadlines_sheet(story: Story) -> Sheet:
    rows = [
        (
            *(each.party, each.rule, each.what, each.status),
            *in_market_time(story.status.rulebook, each.due, each.done),
            *(each.assumed, each.notice_id, each.superseded_by, " ".join(each.notes)),
        )
        for each in story.deadlines
    ]
    headers = ("party", "rule", "what", "status", "due", "met_at", "zone", "assumed", "notice_id")
    return Sheet("Deadlines", (*headers, "superseded_by", "statements"), rows)


def timeline_sheet(moments: Iterable[Moment]) -> Sheet:
    rows = [
        (
            *(each.record_id, each.type, each.name, each.rule),
            *in_market_time(each.rulebook, each.at, each.due),
            *(each.late, each.text, each.superseded_by, each.voided_by),
        )
        for each in moments
    ]
    headers = ("record", "type", "name", "rule", "at", "due", "zone", "late", "text")
    return Sheet("Timeline", (*headers, "superseded_by", "voided_by"), rows)


def pairs_sheet(name: str, pairs: Iterable[PricePair]) -> Sheet:
    rows = [
        (
            *(each.table, each.period, each.point),
            *(number(each.provisional), number(each.final), each.difference),
        )
        for each in pairs
    ]
    return Sheet(name, ("table", "period", "point", "provisional", "final", "difference"), rows)


def table_sheets(notice: PublishedNotice) -> dict[str, Callable[[], Sheet]]:
    return {
        f"table-{name}": partial(_table_sheet, name, table, notice.periods)
        for name, table in notice.tables.items()
        if table
    }


def _table_sheet(name: str, table: object, periods: Sequence[int]) -> Sheet:
    """A rulebook's table may be any JSON. A list gives its rows, and anything else its values."""
    title = re.sub(r"\W+", " ", label(name))[:_LONGEST_SHEET_NAME]
    if isinstance(table, list) and all(isinstance(each, Mapping) for each in table):
        entries = list(map(_flat, table))
        headers = list(dict.fromkeys(column for each in entries for column in each))
        return Sheet(title, headers, [list(map(each.get, headers)) for each in entries])
    if isinstance(table, Mapping) and table.keys() <= set(map(str, periods)):
        rows = [(int(n), *each) for n, own in table.items() for each in _flat(own).items()]
        return Sheet(title, ("period", "item", "value"), rows)
    return Sheet(title, ("item", "value"), list(_flat(table).items()))


def _flat(value: object) -> dict[str, Cell]:
    """Each value in nested JSON, by the names that lead to it."""
    cells = StoredInputs.cells("", {"": value})
    return {f"{at.row} {at.column}".strip() or "value": number(text) for at, text in cells.items()}


def events_sheet(dossier: Dossier) -> Sheet:
    rows = [
        (
            *(each.id, each.body.event, *in_market_time(dossier.notice.rulebook, each.at)),
            *(each.body.description, each.is_cause, each.set_aside, each.voided_by),
        )
        for each in dossier.events
    ]
    headers = ("record", "event", "at", "zone", "description", "cause", "set_aside", "voided_by")
    return Sheet("Events", headers, rows)


def breaches_sheet(name: str, report: ComplianceReport, found: Sequence[ExplainedBreach]) -> Sheet:
    """The columns of `audit report`, and then the explanation."""
    sheet = sheets.breaches_sheet(replace(report, breaches=[each.breach for each in found]))
    rows = [
        (
            *(*row, each.held_up_by, each.delay and each.delay.text),
            *(" ".join(each.statements), each.superseded_by),
        )
        for row, each in zip(sheet.rows, found, strict=True)
    ]
    return Sheet(name, (*sheet.headers, "held_up_by", "cause", "statements", "superseded_by"), rows)


def duties_sheet(report: ComplianceReport, owed: Mapping[tuple[str, str, str], str]) -> Sheet:
    sheet = sheets.duties_sheet(report)
    rows = [
        (*row, owed.get(tally[:3])) for row, tally in zip(sheet.rows, report.tallies, strict=True)
    ]
    return Sheet(sheet.name, (*sheet.headers, "what"), rows)


def revision_sheets(revision: Revision) -> dict[str, Callable[[], Sheet]]:
    def sheet(name: str, changes: Iterable[Change]) -> Sheet:
        rows = [
            (*each[:4], number(each.old), number(each.new), each.difference) for each in changes
        ]
        return Sheet(name, (*Change._fields, "difference"), rows)

    return {
        "values": lambda: sheet("Values", revision.values),
        "prices": lambda: sheet("Prices", revision.prices),
    }


def why_sheets(why: PriceExplanation, rulebook: str) -> dict[str, Callable[[], Sheet]]:
    parts = dict(why.parts) if why.parts else {}
    summary: list[tuple[Cell, Cell]] = [("node", why.node), ("price", why.price), *parts.items()]
    summary += [("in words", sentence) for sentence in why.sentences]
    redispatch = [
        (each.unit, each.product, Decimal(str(each.mw)), each.price, each.cost)
        for each in why.redispatch
    ]
    limits = [(e.name, e.kind, e.limit_mw, e.price, e.effect) for e in why.constraints]
    spells = [
        (*in_market_time(rulebook, e.start), e.seconds, e.price, e.source) for e in why.spells
    ]
    return {
        "explanation": lambda: Sheet("Explanation", ("item", "value"), summary),
        "redispatch": lambda: Sheet(
            "Redispatch", ("unit", "product", "mw", "price", "cost"), redispatch
        ),
        "constraints": lambda: Sheet(
            "Constraints", ("name", "kind", "limit_mw", "price", "effect"), limits
        ),
        "spells": lambda: Sheet("Spells", ("start", "zone", "seconds", "price", "source"), spells),
    }
