"""Subjects, as the console lists them and tells their story."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from sqlalchemy import func, select

from workflow.rulebook.installed import publisher_of
from workflow.store import Store
from workflow.store.event_log import decision_of
from workflow.store.records import Record, to_micros
from workflow.store.tables import SUBJECTS
from workflow.views import Moment, SubjectStatus, moments
from workflow.views.past import may_be_open, position_as_of
from workflow.views.status import status_at, statuses_of
from workflow.web.errors import NotFound
from workflow.web.visit import Visit
from workflow.wording import words

_LAST = datetime.max.replace(tzinfo=UTC)


class Deadline(NamedTuple):
    """A duty, or a notice for which a rule sets a time."""

    party: str
    what: str
    rule: str
    due: datetime | None
    done: datetime | None
    status: str
    assumed: bool = False
    notes: tuple[str, ...] = ()
    notice_id: int | None = None
    superseded_by: int | None = None


class Stage(NamedTuple):
    """The periods by state, from this instant on."""

    since: datetime
    periods: dict[str, list[int]]


@dataclass(frozen=True)
class Story:
    """One subject's status, timeline and deadlines, as a visit may see them."""

    status: SubjectStatus
    now: datetime
    on_record: Sequence[Record]
    """All of the subject's records by then, even those that the visit may not see."""
    visit: Visit

    @cached_property
    def records(self) -> list[Record]:
        return list(filter(self.visit.sees, self.on_record))

    @cached_property
    def moments(self) -> list[Moment]:
        found = moments(self.on_record)
        if self.visit.viewer.is_staff:
            return found
        seen = {record.id for record in self.records}
        return [
            replace(each, origin=None)
            for each in found
            if each.record_id in seen and each.type in ("event", "notice")
        ]

    @property
    def stages(self) -> list[Stage]:
        decided = (
            Stage(record.instant, decision_of(record).standing.periods)
            for record in self.on_record
            if record.type == "decision"
        )
        changes = groupby(decided, lambda stage: stage.periods)
        return [next(same) for periods, same in changes if periods]

    @property
    def deadlines(self) -> list[Deadline]:
        """Everyone's duties and the publisher's notices, by when each was due, or else done."""
        publisher = publisher_of(self.status.rulebook)
        duties = [
            Deadline(
                each.party,
                each.what,
                each.rule,
                each.due,
                each.met_at,
                each.status(self.status.duty_time(self.now)),
                each.assumed,
                tuple(each.notes),
            )
            for each in self.status.standing.duties
        ]
        notices = [
            Deadline(
                publisher,
                words(each.name),
                each.rule,
                each.due,
                each.at,
                "late" if each.late else "met",
                notice_id=each.record_id,
                superseded_by=each.superseded_by,
            )
            for each in self.moments
            if each.type == "notice" and each.due
        ]
        return sorted([*duties, *notices], key=lambda each: each.due or each.done or _LAST)


def story_of(visit: Visit, rulebook: str, subject: str) -> Story:
    # PostgreSQL refuses even to look for a name that holds U+0000.
    if "\x00" not in rulebook + subject:
        position = position_as_of(visit.store, rulebook, subject, visit.as_of)
        if status := status_at(position):
            return Story(visit.viewer.status(status), visit.now, position.records, visit)
    raise NotFound(f"the store has nothing about {subject!r} in {rulebook!r}{visit.by_then}")


def rulebooks_in(store: Store) -> list[str]:
    with store.database.reading() as connection:
        return sorted(connection.scalars(select(SUBJECTS.c.rulebook).distinct()))


def latest_subjects(
    visit: Visit,
    limit: int,
    offset: int = 0,
    *,
    rulebook: str | None = None,
    named: str | None = None,
    only_open: bool = False,
) -> tuple[list[SubjectStatus], int]:
    """Some of the subjects, the latest to open first, and how many there are."""
    store, as_of, wanted = visit.store, visit.as_of, select(SUBJECTS)
    if rulebook:
        wanted = wanted.where(SUBJECTS.c.rulebook == rulebook)
    if named:
        wanted = wanted.where(SUBJECTS.c.subject.icontains(named, autoescape=True))
    if only_open:
        wanted = wanted.where(may_be_open(as_of))
    if as_of:
        wanted = wanted.where(SUBJECTS.c.opened_at <= to_micros(as_of))
    order = (SUBJECTS.c.opened_at.desc(), SUBJECTS.c.rulebook, SUBJECTS.c.subject.desc())
    with store.database.reading() as connection:
        total = connection.scalar(select(func.count()).select_from(wanted.subquery())) or 0
    found = statuses_of(store, wanted.order_by(*order).limit(limit).offset(offset), as_of)
    return [visit.viewer.status(each) for each in found], total
