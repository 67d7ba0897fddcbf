"""The board: what is owed, what is open, and what has just gone out."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from workflow.audit.search import NoticeFilter
from workflow.audit.time_range import TimeRange
from workflow.rulebook import PublishedNotice
from workflow.views import (
    Held,
    Owed,
    SubjectStatus,
    held_events,
    missing_days,
    open_subjects,
    owed_next,
)
from workflow.web.notices import count_for, notices_for
from workflow.web.subjects import latest_subjects
from workflow.web.visit import Visit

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
    held: list[Held]
    missing_days: dict[str, list[date]]

    @property
    def warned(self) -> list[SubjectStatus]:
        return [status for status in self.open if status.warnings and not status.held]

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


def board_for(visit: Visit) -> Board:
    store, now = visit.store, visit.now
    statuses = map(visit.viewer.status, open_subjects(store, visit.as_of))
    still_open = {(each.rulebook, each.subject): each for each in statuses}
    owed = owed_next(still_open.values())
    latest, _ = latest_subjects(visit, _SUBJECTS)
    pressing = [
        *(status for status in still_open.values() if status.failure or status.held),
        *(still_open[each.rulebook, each.subject] for each in owed if each.at and each.at >= now),
    ]
    shown = {(each.rulebook, each.subject): each for each in (*pressing, *latest)}
    since = (now - timedelta(days=LATE_DAYS)).isoformat()
    late = NoticeFilter(published=TimeRange(since), late=True)
    return Board(
        now,
        list(still_open.values()),
        owed,
        list(shown.values())[:_SUBJECTS],
        notices_for(visit, NoticeFilter(), limit=_RECENT_NOTICES),
        notices_for(visit, late, limit=_LATE_NOTICES),
        count_for(visit, late),
        held_events(store, visit.as_of) if visit.viewer.is_staff else [],
        missing_days(store, as_of=visit.as_of),
    )
