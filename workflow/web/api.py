"""The JSON API's routes. Each docstring is its description in OpenAPI."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Depends, Query, Response
from fastapi.responses import JSONResponse

from workflow.audit.comparison import PricePair
from workflow.rulebook import PublishedNotice
from workflow.rulebook.installed import zone_of
from workflow.views import Moment, Owed
from workflow.views.inputs import all_files
from workflow.views.price_files import prices_file
from workflow.views.price_history import prices_as_json
from workflow.web import models
from workflow.web.board import board_for
from workflow.web.chain import ChainStatus
from workflow.web.compliance import ExplainedBreach, duty_words, excused_for, explained
from workflow.web.downloads import attachment, file_name
from workflow.web.events import event_for, sequel_of
from workflow.web.history import prices_for
from workflow.web.links import API
from workflow.web.notices import dossier_for, files_for
from workflow.web.paging import Page
from workflow.web.prices import SubjectPrices
from workflow.web.queries import (
    AS_OF,
    ComplianceQuery,
    NoticeQuery,
    Paged,
    PriceFileQuery,
    PriceQuery,
    SubjectQuery,
    TimelineQuery,
    WhyQuery,
)
from workflow.web.subjects import story_of
from workflow.web.visit import TheVisit
from workflow.wording import iso_time

T = TypeVar("T")
Json = dict[str, Any]
AsOf = Annotated[str | None, Query(description=AS_OF)]
"""`Visit` reads `as_of` itself. Routes with no query model declare it so that OpenAPI lists it."""


def _practice_mark(visit: TheVisit, response: Response) -> None:
    if visit.site.is_practice():
        response.headers["Priceclock-Practice"] = "true"


router = APIRouter(
    prefix=API,
    dependencies=[Depends(_practice_mark)],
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
def board(visit: TheVisit, query: Annotated[Paged, Query()]) -> Json:
    """What is owed next (paged), with failures, held events and the latest notices."""
    found = board_for(visit)
    return {
        "now": iso_time(found.now, visit.zone),
        "practice": visit.site.is_practice(),
        "open_count": len(found.open),
        "overdue_count": len(found.overdue),
        "late_count": found.late_count,
        "owed": _listing(query.page_of(found.owed, visit.url), partial(_owed, now=found.now)),
        "failed": [each.to_json(found.now) for each in found.failed],
        "held": [each.to_json() for each in found.held],
        "missing_days": found.missing_days,
        "subjects": [each.to_json(found.now) for each in found.subjects],
        "recent_notices": [_notice(each) for each in found.recent],
        "late_notices": [_notice(each) for each in found.late],
    }


@router.get("/subjects", response_model=models.Listing[models.Subject])
def subjects(visit: TheVisit, query: Annotated[SubjectQuery, Query()]) -> Json:
    """Trading days, contingencies and reviews, the latest to open first."""
    return _listing(query.find(visit), lambda each: each.to_json(visit.now))


@router.get("/subjects/{rulebook}/{subject:path}", response_model=models.Story)
def subject(
    visit: TheVisit, rulebook: str, subject: str, query: Annotated[TimelineQuery, Query()]
) -> Json:
    """A subject's state and duties, and its timeline (paged)."""
    story = story_of(visit, rulebook, subject)
    return {
        **story.status.to_json(story.now),
        "stages": [_in_market_time(stage._asdict(), rulebook) for stage in story.stages],
        "timeline": _listing(query.timeline(story.moments, visit.url), _moment),
    }


@router.get("/prices", response_model=models.StandingPrices)
def standing_prices(
    visit: TheVisit, query: Annotated[PriceFileQuery, Query()], marked: Response
) -> Response:
    """The price that stands in each period, for any days and nodes, in one download."""
    found = prices_for(visit, query.wanted(visit))
    if query.format == "json":
        document = {"prices": prices_as_json(found), "practice": visit.site.is_practice()}
        return JSONResponse(document, headers=marked.headers)
    # The CSV layout has no column for the status.
    status = "provisional" if any(each.status != "final" for each in found) else "final"
    days = dict.fromkeys(each.subject for each in (*found[:1], *found[-1:]))
    name = file_name(visit, "-".join([*days, status, "prices"]), query.format)
    answer = attachment(name, prices_file(found, query.format))
    answer.headers.update(marked.headers)
    return answer


@router.get("/prices/{rulebook}/{subject:path}", response_model=models.Listing[models.Price])
def prices(
    visit: TheVisit, rulebook: str, subject: str, query: Annotated[PriceQuery, Query()]
) -> Json:
    """A subject's first provisional prices and figures beside its final ones."""
    found = SubjectPrices(story_of(visit, rulebook, subject), always_first=True)
    found.require(query.period, query.node)
    pairs = found.pairs(query.period, query.node)
    if not query.node:
        pairs += [pair for pair in found.others if query.period in (None, pair.period)]
    return _listing(query.page_of(pairs, visit.url), PricePair.to_json)


@router.get("/why/{rulebook}/{subject:path}", response_model=models.Explanation)
def why(visit: TheVisit, rulebook: str, subject: str, query: Annotated[WhyQuery, Query()]) -> Json:
    """Why the price that stands at a node is what it is. It is for staff."""
    return query.explain(visit, rulebook, subject).to_json()


@router.get("/notices", response_model=models.Listing[models.Notice])
def notices(visit: TheVisit, query: Annotated[NoticeQuery, Query()]) -> Json:
    """The notices that match every filter given, without their price tables."""
    return _listing(query.find(visit), _notice)


@router.get("/notices/{notice_id}", response_model=models.Dossier)
def notice(visit: TheVisit, notice_id: int, as_of: AsOf = None) -> Json:
    """A notice with its tables, its cause, its basis and its files."""
    dossier = dossier_for(visit, notice_id)
    names = files_for(dossier.notice)
    paths = {name: visit.link("notices", notice_id, "files", name) for name in names}
    return {**dossier.to_json(), "files": paths}


@router.get("/events/{event_id}", response_model=models.StoredEvent)
def event(visit: TheVisit, event_id: int, as_of: AsOf = None) -> Json:
    """A stored event with its files and, for a revision, the values and prices that changed."""
    found = event_for(visit, event_id)
    sequel = sequel_of(visit, found)
    paths = {path: visit.link("events", event_id, "files", path) for path, _ in all_files(found)}
    return {
        **found.to_json(),
        "warnings": [each._asdict() for each in sequel.warnings],
        "held": sequel.is_held,
        "voided_by": sequel.voided_by,
        "files": paths,
        "revision": sequel.revision and sequel.revision.to_json(),
    }


@router.get("/compliance", response_model=models.Compliance)
def compliance(visit: TheVisit, query: Annotated[ComplianceQuery, Query()]) -> Json:
    """Each party's duties by rule, and the breaches (paged), the earliest first."""
    report, owed = query.report(visit), duty_words(visit)
    page = query.page_of(report.breaches, visit.url)
    breaches = Page(
        list(explained(visit, page.items)), page.total, page.limit, page.offset, page.url
    )
    return {
        "since": report.due.since,
        "until": report.due.until,
        "duties": [{**each.to_json(), "what": owed.get(each[:3])} for each in report.tallies],
        "breaches": _listing(breaches, ExplainedBreach.to_json),
        "excused": [each.to_json() for each in excused_for(visit, report)],
        "missing_days": report.missing_days,
    }


@router.get("/chain")
def chain(visit: TheVisit) -> ChainStatus:
    """When and how far the trail was last verified."""
    return visit.site.chain()
