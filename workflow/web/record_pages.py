"""The routes of single records: a notice or an event, each with its files."""

import io
from typing import Annotated
from zipfile import ZIP_DEFLATED, ZipFile

from fastapi import APIRouter, Query, Response

from workflow.views.inputs import all_files
from workflow.views.revisions import revisions_before
from workflow.views.sheets import Sheet
from workflow.web import downloads
from workflow.web.compliance import delay_of, late_reason
from workflow.web.downloads import attachment, download, file_name
from workflow.web.errors import NotFound
from workflow.web.events import event_for, sequel_of
from workflow.web.notices import dossier_for, files_for, marked, notice_for
from workflow.web.prices import largest_first
from workflow.web.queries import OnPage
from workflow.web.rendering import render
from workflow.web.visit import TheVisit

router = APIRouter(include_in_schema=False)


class EventPage(OnPage):
    table: str | None = None
    find: str | None = None


@router.get("/notices/{notice_id}")
def notice(
    visit: TheVisit, notice_id: int, asked: Annotated[str | None, Query(alias="download")] = None
) -> Response:
    dossier = dossier_for(visit, notice_id)
    found = dossier.notice
    changes = largest_first(dossier.comparison.changes) if dossier.comparison else []
    if asked:
        lists = {
            "events": lambda: downloads.events_sheet(dossier),
            "changes": lambda: downloads.pairs_sheet("Changes", changes),
            **downloads.table_sheets(found),
        }
        mark = "-SUPERSEDED" if found.superseded_by else ""
        return download(visit, asked, lists, f"notice-{notice_id}{mark}")
    records = visit.store.position(found.rulebook, found.subject).records
    return render(
        visit,
        "notice.html",
        dossier=dossier,
        delay=delay_of(visit, records, notice_id) if found.late else None,
        reason=late_reason(visit, records, found),
        files={name: len(text.encode()) for name, text in files_for(found).items()},
        changes=changes,
        revisions=revisions_before(visit.store, found) if visit.viewer.is_staff else [],
    )


@router.get("/notices/{notice_id}/files/{name}")
def notice_file(visit: TheVisit, notice_id: int, name: str) -> Response:
    found = notice_for(visit, notice_id)
    if name not in (files := files_for(found)):
        raise NotFound(f"notice {notice_id} has no file {name!r}")
    return attachment(marked(visit, found, name), files[name])


@router.get("/events/{event_id}")
def event(visit: TheVisit, event_id: int, query: Annotated[EventPage, Query()]) -> Response:
    found = event_for(visit, event_id)
    path = query.table or next(iter(found.tables), None)
    if path and path not in found.tables:
        raise NotFound(f"event {event_id} has no table {path!r}")
    table = found.tables[path] if path else None
    wanted = (query.find or "").strip().casefold()
    rows = [row for row in table.rows if wanted in " ".join(row).casefold()] if table else []
    sequel = sequel_of(visit, found)
    if query.download:
        lists = downloads.revision_sheets(sequel.revision) if sequel.revision else {}
        if table:
            cells = [list(map(downloads.number, row)) for row in rows]
            lists["table"] = lambda: Sheet("Table", table.header, cells)
        return download(visit, query.download, lists, f"event-{event_id}")
    return render(
        visit,
        "event.html",
        event=found,
        sequel=sequel,
        path=path,
        table=table,
        query=query,
        page=query.page_of(rows, visit.url),
    )


@router.get("/events/{event_id}/files.zip")
def event_files(visit: TheVisit, event_id: int) -> Response:
    files, packed = all_files(event_for(visit, event_id)), io.BytesIO()
    with ZipFile(packed, "w", ZIP_DEFLATED) as archive:
        for path, content in files:
            archive.writestr(path, content)
    return attachment(file_name(visit, f"event-{event_id}", "zip"), packed.getvalue())


@router.get("/events/{event_id}/files/{path:path}")
def event_file(visit: TheVisit, event_id: int, path: str) -> Response:
    files = dict(all_files(event_for(visit, event_id)))
    if path not in files:
        raise NotFound(f"event {event_id} has no file {path!r}")
    return attachment(path.rpartition("/")[2], files[path])
