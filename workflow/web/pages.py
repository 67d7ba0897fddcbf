"""The pages' routes."""

from datetime import datetime
from pathlib import PurePosixPath
from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Query, Request, Response

from workflow.audit.compliance import BREACHES, STATUSES
from workflow.audit.dossier import dossier_of, notice_record
from workflow.audit.search import read_notice
from workflow.rulebook.installed import zone_of
from workflow.web.board import LATE_DAYS
from workflow.web.charts.prices import PriceChart
from workflow.web.charts.scales import TimeScale
from workflow.web.errors import NotFound
from workflow.web.notices import files_for, recent_kinds_and_parties
from workflow.web.prices import SubjectPrices, largest_first
from workflow.web.queries import (
    AsOf,
    ComplianceQuery,
    NoticeQuery,
    PriceQuery,
    SubjectQuery,
    TimelineQuery,
)
from workflow.web.rendering import render
from workflow.web.site import TheSite
from workflow.web.subjects import Deadline, rulebooks_in
from workflow.wording import iso_time

router = APIRouter(include_in_schema=False)

_MOST_STAGES = 10
_MOST_MET_DEADLINES = 60


@router.get("/")
def board(request: Request, site: TheSite, query: Annotated[AsOf, Query()]) -> Response:
    found, zone = site.board(query.as_of), site.zone()
    return render(
        site,
        "board.html",
        board=found,
        page=query.page_of(found.not_overdue, request.url),
        zone=zone,
        as_of=found.now if query.as_of else None,
        as_of_text=iso_time(found.now, zone) if query.as_of else None,
        has_many_zones=any(zone_of(name) != zone for name in rulebooks_in(site.store)),
        late_days=LATE_DAYS,
    )


@router.get("/subjects")
def subjects(request: Request, site: TheSite, query: Annotated[SubjectQuery, Query()]) -> Response:
    page = query.find(site.store, request.url)
    return render(site, "subjects.html", page=page, query=query, rulebooks=rulebooks_in(site.store))


@router.get("/subjects/{rulebook}/{subject:path}")
def subject(
    request: Request,
    site: TheSite,
    rulebook: str,
    subject: str,
    query: Annotated[TimelineQuery, Query()],
) -> Response:
    story = site.story(rulebook, subject, query.as_of)
    deadlines, status = story.deadlines, story.status
    rows = _without_the_oldest_met(deadlines)
    times: list[datetime] = [time for row in rows for time in (row.due, row.done) if time]
    is_running = any(duty.due for duty in status.owed)
    return render(
        site,
        "subject.html",
        status=status,
        now=story.now,
        as_of=story.now if query.as_of else None,
        stages=story.stages[-_MOST_STAGES:],
        rows=rows,
        rows_left_out=len(deadlines) - len(rows),
        is_running=is_running,
        axis=times and TimeScale([*times, story.now] if is_running else times, status.zone),
        page=query.timeline(story.moments, request.url),
    )


def _without_the_oldest_met(deadlines: list[Deadline]) -> list[Deadline]:
    met = [place for place, each in enumerate(deadlines) if each.status == "met"]
    left_out = set(met[:-_MOST_MET_DEADLINES])
    return [each for place, each in enumerate(deadlines) if place not in left_out]


@router.get("/prices/{rulebook}/{subject:path}")
def prices(
    request: Request,
    site: TheSite,
    rulebook: str,
    subject: str,
    query: Annotated[PriceQuery, Query()],
) -> Response:
    story = site.story(rulebook, subject)
    found = SubjectPrices(site.store, story.records)
    chosen = found.focus(query.period, query.node)
    by_period = by_node = None
    if chosen:
        along_day = [found.pair(period, chosen.point) for period in found.periods]
        by_period = PriceChart(along_day, [str(pair.period) for pair in along_day])
        along_grid = found.pairs(period=chosen.period)
        along_grid.sort(key=lambda pair: float(pair.final or pair.provisional or 0))
        by_node = PriceChart(along_grid, [pair.point for pair in along_grid])
    others = [pair for pair in found.others if pair.table != "figures" and pair.has_changed]
    changes = [*found.changes, *largest_first(others)]
    return render(
        site,
        "prices.html",
        status=story.status,
        prices=found,
        chosen=chosen,
        by_period=by_period,
        by_node=by_node,
        page=query.page_of(changes, request.url),
    )


@router.get("/notices")
def notices(request: Request, site: TheSite, query: Annotated[NoticeQuery, Query()]) -> Response:
    kinds, parties = recent_kinds_and_parties(site.store)
    return render(
        site,
        "notices.html",
        page=query.find(site.store, request.url),
        query=query,
        rulebooks=rulebooks_in(site.store),
        kinds=kinds,
        parties=parties,
    )


@router.get("/notices/{notice_id}")
def notice(site: TheSite, notice_id: int) -> Response:
    dossier = dossier_of(site.store, notice_id)
    return render(
        site,
        "notice.html",
        dossier=dossier,
        files={name: len(text.encode()) for name, text in files_for(dossier.notice).items()},
        changes=largest_first(dossier.comparison.changes) if dossier.comparison else [],
    )


@router.get("/notices/{notice_id}/files/{name}")
def notice_file(site: TheSite, notice_id: int, name: str) -> Response:
    record = notice_record(site.store, notice_id)
    files = files_for(read_notice(site.store, record, with_tables=True))
    if name not in files:
        raise NotFound(f"notice {notice_id} has no file {name!r}")
    # Never a type that a browser would run, whatever a rulebook calls its file.
    media_type = "text/csv" if PurePosixPath(name).suffix == ".csv" else "text/plain"
    disposition = f"attachment; filename*=UTF-8''{quote(name)}"
    return Response(files[name], 200, {"Content-Disposition": disposition}, media_type)


@router.get("/compliance")
def compliance(
    request: Request, site: TheSite, query: Annotated[ComplianceQuery, Query()]
) -> Response:
    report = query.report(site)
    return render(
        site,
        "compliance.html",
        report=report,
        page=query.page_of(report.breaches[::-1], request.url),
        query=query,
        rulebooks=rulebooks_in(site.store),
        statuses=STATUSES,
        breaches=BREACHES,
    )


@router.get("/chain")
def chain(site: TheSite) -> Response:
    return render(
        site,
        "chain.html",
        chain=site.chain(),
        zone=site.zone(),
        every=site.watch.every,
        now=site.clock.now(),
    )


@router.get("/api")
def api_reference(request: Request, site: TheSite) -> Response:
    return render(site, "api.html", schema=request.app.openapi())
