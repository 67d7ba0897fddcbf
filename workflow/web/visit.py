"""One request's view of the store: what its reader may see, as it stood at its instant.

Every route reads through a `Visit`, so that neither limit can be left out of a page.
"""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Annotated
from zoneinfo import ZoneInfo

from fastapi import Depends, Request
from sqlalchemy import ColumnElement
from starlette.datastructures import URL

from workflow.calendars import parse_instant
from workflow.rulebook import PublishedNotice
from workflow.rulebook.installed import installed, zone_of
from workflow.store import Store
from workflow.store.records import Record, to_micros
from workflow.store.tables import RECORDS
from workflow.validation import about
from workflow.web.errors import Forbidden, NotFound
from workflow.web.links import link
from workflow.web.site import Site
from workflow.web.viewers import Viewer
from workflow.wording import iso_time


@dataclass(frozen=True)
class Visit:
    site: Site
    viewer: Viewer
    url: URL
    zone: ZoneInfo
    """The zone in which `as_of` is read and shown."""
    as_of: datetime | None = None

    @property
    def store(self) -> Store:
        return self.site.store

    @cached_property
    def now(self) -> datetime:
        return self.as_of or self.site.now()

    @property
    def as_of_text(self) -> str | None:
        if self.as_of and self.as_of.microsecond:
            return self.as_of.astimezone(self.zone).isoformat()
        return iso_time(self.as_of, self.zone)

    def link(self, *parts: object, **query: object) -> str:
        """A path that keeps this visit's `as_of`."""
        return link(*parts, **{"as_of": self.as_of_text, **query})

    def here(self, **query: object) -> str:
        """This page with other parameters. None leaves one out."""
        url = self.url.remove_query_params(["offset", "record", "download", *query])
        given = {name: value for name, value in query.items() if value is not None}
        url = url.include_query_params(**given)
        return f"{url.path}?{url.query}" if url.query else url.path

    def sees(self, record: Record) -> bool:
        return (self.as_of is None or record.instant <= self.as_of) and self.viewer.sees(record)

    def sees_id(self, record_id: int) -> bool:
        if self.as_of is None and self.viewer.is_staff:
            return True
        record = self.store.record(record_id)
        return record is not None and self.sees(record)

    def was_on_record(self, record_id: int) -> bool:
        record = self.store.record(record_id)
        return record is not None and (self.as_of is None or record.instant <= self.as_of)

    def notices(self) -> ColumnElement[bool]:
        """The SQL condition for the notices that `sees` allows."""
        own = self.viewer.notices()
        return own & (RECORDS.c.at <= to_micros(self.as_of)) if self.as_of else own

    def record(self, record_id: int, record_type: str) -> Record:
        """A hidden record gets the same answer as one that does not exist."""
        record = self.store.record(record_id)
        if record is None or record.type != record_type or not self.sees(record):
            limits = " for this token" * (not self.viewer.is_staff) + self.by_then
            raise NotFound(f"there is no {record_type} {record_id}{limits}")
        return record

    @property
    def by_then(self) -> str:
        return " by that time" if self.as_of else ""

    def shown(self, notice: PublishedNotice) -> PublishedNotice:
        """The notice as this visit knows it."""
        changes: dict[str, object] = {}
        if notice.superseded_by and not self.sees_id(notice.superseded_by):
            changes["superseded_by"] = None
        if notice.supersedes and not self.viewer.is_staff:
            # A correction goes to all who had a withdrawn invoice, and must not say who they are.
            book = installed(notice.rulebook)
            public = book.public_audience if book else ()
            changes["to"] = tuple(
                each for each in notice.to if each in public or self.viewer.speaks_for(each)
            )
        return notice.model_copy(update=changes) if changes else notice

    def require_staff(self, what: str) -> None:
        if not self.viewer.is_staff:
            raise Forbidden(f"{what} is for staff, since it shows other parties' inputs")


def _visit(request: Request) -> Visit:
    site: Site = request.app.state.site
    zone = _zone(site, request)
    written = request.query_params.get("as_of", "").strip()
    with about("as_of"):
        as_of = parse_instant(written[:60], zone) if written else None
    return Visit(site, request.user, request.url, zone, as_of)


def _zone(site: Site, request: Request) -> ZoneInfo:
    """The zone of the market that the page is about, or else the site's."""
    named = request.path_params
    if rulebook := named.get("rulebook") or request.query_params.get("rulebook"):
        return zone_of(rulebook)
    number = named.get("notice_id") or named.get("event_id") or ""
    record = site.store.record(int(number)) if number.isdecimal() and len(number) < 19 else None
    return zone_of(record.rulebook) if record and request.user.sees(record) else site.zone()


TheVisit = Annotated[Visit, Depends(_visit)]
