"""The routes of the board, the lists and the reports."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from workflow.audit.compliance import BREACHES, STATUSES
from workflow.rulebook.installed import zone_of
from workflow.views.sheets import missing_days_sheet, notices_sheet
from workflow.web import downloads
from workflow.web.board import LATE_DAYS, board_for
from workflow.web.charts.scales import TimeScale
from workflow.web.compliance import duty_words, excused_for, explained
from workflow.web.downloads import download
from workflow.web.notices import recent_kinds_and_parties
from workflow.web.queries import ComplianceQuery, NoticeQuery, OnPage, SubjectQuery, TimelineQuery
from workflow.web.rendering import render
from workflow.web.subjects import Deadline, rulebooks_in, story_of
from workflow.web.visit import TheVisit

router = APIRouter(include_in_schema=False)

_MOST_STAGES = 10
_MOST_MET_DEADLINES = 20


class SubjectsPage(SubjectQuery, OnPage): ...


class TimelinePage(TimelineQuery, OnPage): ...


class NoticesPage(NoticeQuery, OnPage): ...


class CompliancePage(ComplianceQuery, OnPage): ...


@router.get("/")
def board(visit: TheVisit, query: Annotated[OnPage, Query()]) -> Response:
    found = board_for(visit)
    if query.download:
        owed = downloads.owed_sheet(found.owed, visit)
        return download(visit, query.download, {"owed": lambda: owed})
    return render(
        visit,
        "board.html",
        board=found,
        page=query.page_of(found.not_overdue, visit.url),
        zone=visit.zone,
        has_many_zones=any(zone_of(name) != visit.zone for name in rulebooks_in(visit.store)),
        late_days=LATE_DAYS,
    )


@router.get("/subjects")
def subjects(visit: TheVisit, query: Annotated[SubjectsPage, Query()]) -> Response:
    page = query.find(visit)
    if query.download:
        lists = {"subjects": lambda: downloads.subjects_sheet(page.items)}
        return download(visit, query.download, lists)
    rulebooks = rulebooks_in(visit.store)
    return render(visit, "subjects.html", page=page, query=query, rulebooks=rulebooks)


@router.get("/subjects/{rulebook}/{subject:path}")
def subject(
    visit: TheVisit, rulebook: str, subject: str, query: Annotated[TimelinePage, Query()]
) -> Response:
    story = story_of(visit, rulebook, subject)
    if query.download:
        lists = {
            "deadlines": lambda: downloads.deadlines_sheet(story),
            "timeline": lambda: downloads.timeline_sheet(story.moments),
        }
        return download(visit, query.download, lists, subject)
    deadlines, status = story.deadlines, story.status
    rows = deadlines if query.whole else _without_the_oldest_met(deadlines)
    times: list[datetime] = [time for row in rows for time in (row.due, row.done) if time]
    last_at_each_instant = list({stage.since: stage for stage in story.stages}.values())
    is_running = any(duty.due for duty in status.owed)
    return render(
        visit,
        "subject.html",
        status=status,
        now=story.now,
        stages=last_at_each_instant[-_MOST_STAGES:],
        rows=rows,
        rows_left_out=len(deadlines) - len(rows),
        is_running=is_running,
        axis=times and TimeScale([*times, story.now] if is_running else times, status.zone),
        page=query.timeline(story.moments, visit.url),
    )


def _without_the_oldest_met(deadlines: list[Deadline]) -> list[Deadline]:
    met = [place for place, each in enumerate(deadlines) if each.status == "met"]
    left_out = set(met[:-_MOST_MET_DEADLINES])
    return [each for place, each in enumerate(deadlines) if place not in left_out]


@router.get("/notices")
def notices(visit: TheVisit, query: Annotated[NoticesPage, Query()]) -> Response:
    page = query.find(visit)
    if query.download:
        return download(visit, query.download, {"notices": lambda: notices_sheet(page.items)})
    kinds, parties = recent_kinds_and_parties(visit)
    return render(
        visit,
        "notices.html",
        page=page,
        query=query,
        rulebooks=rulebooks_in(visit.store),
        kinds=kinds,
        parties=parties,
    )


@router.get("/compliance")
def compliance(visit: TheVisit, query: Annotated[CompliancePage, Query()]) -> Response:
    report, owed = query.report(visit), duty_words(visit)
    excused = excused_for(visit, report)
    if query.download:
        lists = {
            "breaches": lambda: downloads.breaches_sheet(
                "Breaches", report, list(explained(visit, report.breaches))
            ),
            "excused": lambda: downloads.breaches_sheet("Excused", report, excused),
            "duties": lambda: downloads.duties_sheet(report, owed),
            "missing-days": lambda: missing_days_sheet(report),
        }
        return download(visit, query.download, lists)
    page = query.page_of(report.breaches[::-1], visit.url)
    return render(
        visit,
        "compliance.html",
        report=report,
        page=page,
        explained=list(explained(visit, page.items)),
        excused=excused[::-1],
        owed=owed,
        query=query,
        rulebooks=rulebooks_in(visit.store),
        statuses=STATUSES,
        breaches=BREACHES,
    )


@router.get("/chain")
def chain(visit: TheVisit) -> Response:
    site = visit.site
    return render(
        visit,
        "chain.html",
        chain=site.chain(),
        zone=visit.zone,
        every=site.watch.every,
        now=site.clock.now(),
    )


@router.get("/api")
def api_reference(request: Request, visit: TheVisit) -> Response:
    return render(visit, "api.html", schema=request.app.openapi())
