"""Subjects, as the console lists them and tells their story."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from sqlalchemy import func, select

from workflow.rulebook import RULEBOOKS
from workflow.store import Store
from workflow.store.bodies import DecisionBody
from workflow.store.records import Record, to_micros
from workflow.store.tables import SUBJECTS
from workflow.views import Moment, SubjectStatus, moments, subject_status
from workflow.web.errors import NotFound
from workflow.wording import words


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


class Stage(NamedTuple):
    """The periods by state, from this instant on."""

    since: datetime
    periods: dict[str, list[int]]


@dataclass(frozen=True)
class Story:
    status: SubjectStatus
    now: datetime
    records: list[Record]

    @cached_property
    def moments(self) -> list[Moment]:
        return moments(self.records)

    @property
    def stages(self) -> list[Stage]:
        decided = (
            Stage(record.instant, DecisionBody.model_validate_json(record.body).standing.periods)
            for record in self.records
            if record.type == "decision"
        )
        changes = groupby(decided, lambda stage: stage.periods)
        return [next(same) for periods, same in changes if periods]

    @property
    def deadlines(self) -> list[Deadline]:
        """Everyone's duties and the publisher's notices, by the time that each was due."""
        publisher = RULEBOOKS[self.status.rulebook].publisher
        duties = [
            Deadline(
                each.party,
                each.what,
                each.rule,
                each.due,
                each.met_at,
                each.status(self.now),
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
            )
            for each in self.moments
            if each.type == "notice" and each.due
        ]
        return sorted([*duties, *notices], key=lambda each: (each.due is None, each.due))


def story_of(
    store: Store, rulebook: str, subject: str, now: datetime, as_of: datetime | None
) -> Story:
    # PostgreSQL refuses even to look for a name that holds U+0000.
    is_text = "\x00" not in rulebook + subject
    if not is_text or (status := subject_status(store, rulebook, subject, as_of)) is None:
        then = " by that time" if as_of else ""
        raise NotFound(f"the store has nothing about {subject!r} in {rulebook!r}{then}")
    records = store.position(rulebook, subject).records
    return Story(
        status, as_of or now, [each for each in records if not as_of or each.instant <= as_of]
    )


def rulebooks_in(store: Store) -> list[str]:
    with store.database.reading() as connection:
        return sorted(connection.scalars(select(SUBJECTS.c.rulebook).distinct()))


def latest_subjects(
    store: Store,
    limit: int,
    offset: int = 0,
    *,
    rulebook: str | None = None,
    named: str | None = None,
    only_open: bool = False,
    as_of: datetime | None = None,
) -> tuple[list[SubjectStatus], int]:
    """Some of the subjects, the latest to open first, and how many there are."""
    wanted = select(SUBJECTS.c.rulebook, SUBJECTS.c.subject)
    if rulebook:
        wanted = wanted.where(SUBJECTS.c.rulebook == rulebook)
    if named:
        wanted = wanted.where(SUBJECTS.c.subject.icontains(named, autoescape=True))
    if only_open:
        wanted = wanted.where(SUBJECTS.c.closed_at.is_(None))
    if as_of:
        wanted = wanted.where(SUBJECTS.c.opened_at <= to_micros(as_of))
    order = (SUBJECTS.c.opened_at.desc(), SUBJECTS.c.rulebook, SUBJECTS.c.subject.desc())
    with store.database.reading() as connection:
        total = connection.scalar(select(func.count()).select_from(wanted.subquery())) or 0
        keys = connection.execute(wanted.order_by(*order).limit(limit).offset(offset)).all()
    statuses = (subject_status(store, key.rulebook, key.subject, as_of) for key in keys)
    return [status for status in statuses if status], total
