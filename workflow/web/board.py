"""The board: what is owed, what is open, and what has just gone out."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from workflow.audit.search import NoticeFilter, count_notices, find_notices
from workflow.audit.time_range import TimeRange
from workflow.rulebook import RULEBOOKS, PublishedNotice
from workflow.store import Store
from workflow.views import SubjectStatus, open_subjects
from workflow.web.subjects import latest_subjects

LATE_DAYS = 30
_SUBJECTS = 8
_RECENT_NOTICES = 8
_LATE_NOTICES = 5


class Owed(NamedTuple):
    """A party's open duty, or a cut-off that the publisher must decide."""

    type: Literal["duty", "cut_off"]
    rulebook: str
    subject: str
    party: str
    what: str
    rule: str | None
    at: datetime | None
    """When the duty or the cut-off falls."""
    due: datetime | None
    """The same for a duty. For a cut-off, when its first notice is due."""
    assumed: bool
    status: Literal["open", "overdue"]


@dataclass(frozen=True)
class Board:
    now: datetime
    open: list[SubjectStatus]
    owed: list[Owed]
    """Soonest first, then those with no time."""
    subjects: list[SubjectStatus]
    """A few to show: those that failed, those with a time running, then the latest."""
    recent: list[PublishedNotice]
    late: list[PublishedNotice]
    late_count: int

    @property
    def failed(self) -> list[SubjectStatus]:
        return [status for status in self.open if status.failure]

    @property
    def overdue(self) -> list[Owed]:
        return [each for each in self.owed if each.status == "overdue"]

    @property
    def not_overdue(self) -> list[Owed]:
        return [each for each in self.owed if each.status != "overdue"]

    @property
    def coming(self) -> list[Owed]:
        return [each for each in self.owed if each.at and each.at >= self.now]


def board_at(store: Store, now: datetime, as_of: datetime | None) -> Board:
    now = as_of or now
    still_open = {(each.rulebook, each.subject): each for each in open_subjects(store, as_of)}
    owed = [each for status in still_open.values() for each in _owed_for(status, now)]
    owed.sort(key=lambda each: (each.at is None, each.at))
    latest, _ = latest_subjects(store, _SUBJECTS, as_of=as_of)
    pressing = [
        *(status for status in still_open.values() if status.failure),
        *(still_open[each.rulebook, each.subject] for each in owed if each.at and each.at >= now),
    ]
    shown = {(each.rulebook, each.subject): each for each in (*pressing, *latest)}
    until = as_of.isoformat() if as_of else None
    published = NoticeFilter(published=TimeRange(until=until))
    since = (now - timedelta(days=LATE_DAYS)).isoformat()
    late = NoticeFilter(published=TimeRange(since, until), late=True)
    return Board(
        now,
        list(still_open.values()),
        owed,
        list(shown.values())[:_SUBJECTS],
        find_notices(store, published, newest_first=True, limit=_RECENT_NOTICES),
        find_notices(store, late, newest_first=True, limit=_LATE_NOTICES),
        count_notices(store, late),
    )


def _owed_for(status: SubjectStatus, now: datetime) -> Iterator[Owed]:
    def verdict(due: datetime | None) -> Literal["open", "overdue"]:
        return "overdue" if due and now > due else "open"

    key = (status.rulebook, status.subject)
    for duty in status.owed:
        # An assumed time is a target, and passing it is no breach.
        outcome = "open" if duty.assumed else verdict(duty.due)
        yield Owed(
            "duty",
            *key,
            duty.party,
            duty.what,
            duty.rule,
            duty.due,
            duty.due,
            duty.assumed,
            outcome,
        )
    publisher = RULEBOOKS[status.rulebook].publisher
    for each in status.standing.cut_offs:
        yield Owed(
            "cut_off", *key, publisher, each.what, None, each.at, each.due, False, verdict(each.due)
        )
