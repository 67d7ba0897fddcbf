"""The board: what is owed, what is open, and what has just gone out."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from workflow.audit.search import NoticeFilter, count_notices, find_notices
from workflow.audit.time_range import TimeRange
from workflow.rulebook import PublishedNotice
from workflow.store import Store
from workflow.views import Owed, SubjectStatus, open_subjects, owed_next
from workflow.web.subjects import latest_subjects

LATE_DAYS = 30
_SUBJECTS = 8
_RECENT_NOTICES = 8
_LATE_NOTICES = 5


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
        return [each for each in self.owed if each.is_overdue(self.now)]

    @property
    def not_overdue(self) -> list[Owed]:
        return [each for each in self.owed if not each.is_overdue(self.now)]

    @property
    def coming(self) -> list[Owed]:
        return [each for each in self.owed if each.at and each.at >= self.now]


def board_at(store: Store, now: datetime, as_of: datetime | None) -> Board:
    now = as_of or now
    still_open = {(each.rulebook, each.subject): each for each in open_subjects(store, as_of)}
    owed = owed_next(still_open.values())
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
