"""The JSON API's routes. Each docstring is its description in OpenAPI."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Query, Request

from workflow.audit.comparison import PricePair
from workflow.audit.compliance import Breach
from workflow.audit.dossier import dossier_of
from workflow.rulebook import PublishedNotice
from workflow.rulebook.installed import zone_of
from workflow.views import Moment, Owed
from workflow.web import models
from workflow.web.chain import ChainStatus
from workflow.web.links import API, link
from workflow.web.notices import files_for
from workflow.web.paging import Page
from workflow.web.prices import SubjectPrices
from workflow.web.queries import (
    AsOf,
    ComplianceQuery,
    NoticeQuery,
    PriceQuery,
    SubjectQuery,
    TimelineQuery,
)
from workflow.web.site import TheSite
from workflow.wording import iso_time

T = TypeVar("T")
Json = dict[str, Any]

router = APIRouter(
    prefix=API,
    responses={"4XX": {"model": models.Problem, "description": "What is wrong with the request"}},
    generate_unique_id_function=lambda route: route.name,
)


def _listing(page: Page[T], to_json: Callable[[T], Json]) -> Json:
    return {**vars(page), "items": [to_json(each) for each in page.items], "next": page.next}


def _notice(notice: PublishedNotice) -> Json:
    return notice.to_json(zone_of(notice.rulebook))


def _in_market_time(fields: Json, rulebook: str) -> Json:
    return {
        name: iso_time(value, zone_of(rulebook)) if isinstance(value, datetime) else value
        for name, value in fields.items()
    }


def _owed(owed: Owed, now: datetime) -> Json:
    return _in_market_time({**owed._asdict(), "overdue": owed.is_overdue(now)}, owed.rulebook)


def _moment(moment: Moment) -> Json:
    return _in_market_time({**vars(moment), "late": moment.late}, moment.rulebook)


@router.get("/board", response_model=models.Board)
def board(request: Request, site: TheSite, query: Annotated[AsOf, Query()]) -> Json:
    """What is owed next (paged), with failures and the latest notices."""
    found = site.board(query.as_of)
    return {
        "now": iso_time(found.now, site.zone()),
        "open_count": len(found.open),
        "overdue_count": len(found.overdue),
        "late_count": found.late_count,
        "owed": _listing(query.page_of(found.owed, request.url), partial(_owed, now=found.now)),
        "failed": [each.to_json(found.now) for each in found.failed],
        "subjects": [each.to_json(found.now) for each in found.subjects],
        "recent_notices": [_notice(each) for each in found.recent],
        "late_notices": [_notice(each) for each in found.late],
    }


@router.get("/subjects", response_model=models.Listing[models.Subject])
def subjects(request: Request, site: TheSite, query: Annotated[SubjectQuery, Query()]) -> Json:
    """Trading days, contingencies and reviews, the latest to open first."""
    now = site.now()
    return _listing(query.find(site.store, request.url), lambda each: each.to_json(now))


@router.get("/subjects/{rulebook}/{subject:path}", response_model=models.Story)
def subject(
    request: Request,
    site: TheSite,
    rulebook: str,
    subject: str,
    query: Annotated[TimelineQuery, Query()],
) -> Json:
    """A subject's state and duties, and its timeline (paged)."""
    story = site.story(rulebook, subject, query.as_of)
    timeline = query.timeline(story.moments, request.url)
    return {
        **story.status.to_json(story.now),
        "stages": [_in_market_time(stage._asdict(), rulebook) for stage in story.stages],
        "timeline": _listing(timeline, _moment),
    }


@router.get("/prices/{rulebook}/{subject:path}", response_model=models.Listing[models.Price])
def prices(
    request: Request,
    site: TheSite,
    rulebook: str,
    subject: str,
    query: Annotated[PriceQuery, Query()],
) -> Json:
    """A subject's provisional prices and figures beside its final ones."""
    found = SubjectPrices(site.store, site.story(rulebook, subject).records)
    found.require(query.period, query.node)
    pairs = found.pairs(query.period, query.node)
    if not query.node:
        pairs += [pair for pair in found.others if query.period in (None, pair.period)]
    return _listing(query.page_of(pairs, request.url), PricePair.to_json)


@router.get("/notices", response_model=models.Listing[models.Notice])
def notices(request: Request, site: TheSite, query: Annotated[NoticeQuery, Query()]) -> Json:
    """The notices that match every filter given, without their price tables."""
    return _listing(query.find(site.store, request.url), _notice)


@router.get("/notices/{notice_id}", response_model=models.Dossier)
def notice(site: TheSite, notice_id: int) -> Json:
    """A notice with its tables, its cause, its basis and its files."""
    dossier = dossier_of(site.store, notice_id)
    paths = {name: link("notices", notice_id, "files", name) for name in files_for(dossier.notice)}
    return {**dossier.to_json(), "files": paths}


@router.get("/compliance", response_model=models.Compliance)
def compliance(request: Request, site: TheSite, query: Annotated[ComplianceQuery, Query()]) -> Json:
    """Each party's duties by rule, and the breaches (paged), the earliest first."""
    report = query.report(site)
    breaches = query.page_of(report.breaches, request.url)
    return {
        "since": report.due.since,
        "until": report.due.until,
        "duties": [tally.to_json() for tally in report.tallies],
        "breaches": _listing(breaches, Breach.to_json),
    }


@router.get("/chain")
def chain(site: TheSite) -> ChainStatus:
    """When and how far the trail was last verified."""
    return site.chain()
