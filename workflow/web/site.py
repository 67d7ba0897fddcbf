"""What every route works with."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated
from zoneinfo import ZoneInfo

from fastapi import Depends, Request

from workflow.calendars import parse_instant
from workflow.clock import Clock
from workflow.rulebook.installed import zone_of
from workflow.store import Store
from workflow.validation import about
from workflow.views import present
from workflow.web.board import Board, board_at
from workflow.web.chain import ChainStatus, ChainWatch
from workflow.web.subjects import Story, story_of


@dataclass(frozen=True)
class Site:
    store: Store
    clock: Clock
    watch: ChainWatch

    def now(self) -> datetime:
        return present(self.store, self.clock)

    def zone(self) -> ZoneInfo:
        """For times that belong to no one market: that of the store's first event."""
        first = self.store.record(2)
        return zone_of(first.rulebook if first else "")

    def chain(self) -> ChainStatus:
        return ChainStatus(**dict(self.watch.latest), records_now=self.store.head())

    def board(self, as_of: str | None) -> Board:
        return board_at(self.store, self.now(), _instant(as_of, self.zone()))

    def story(self, rulebook: str, subject: str, as_of: str | None = None) -> Story:
        then = _instant(as_of, zone_of(rulebook))
        return story_of(self.store, rulebook, subject, self.now(), then)


def _instant(as_of: str | None, zone: ZoneInfo) -> datetime | None:
    with about("as_of"):
        return parse_instant(as_of, zone) if as_of else None


async def _site(request: Request) -> Site:
    site: Site = request.app.state.site
    return site


TheSite = Annotated[Site, Depends(_site)]
