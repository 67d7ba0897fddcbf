"""Doubts that no open subject's own warnings would show."""

from datetime import datetime, timedelta

from sqlalchemy import select

from workflow.store import Store
from workflow.store.records import to_micros
from workflow.store.store import notice_of
from workflow.store.tables import RECORDS, SUBJECTS
from workflow.views.status import SubjectStatus, statuses_of

_LATELY = timedelta(days=3)
"""Long enough for Friday's slip to show on Monday."""


def closed_with_warnings(store: Store, now: datetime) -> list[SubjectStatus]:
    """Those closed lately. A slip can go final at once, and so never show among the open ones."""
    query = (
        select(SUBJECTS)
        .where(SUBJECTS.c.closed_at >= to_micros(now - _LATELY))
        .order_by(SUBJECTS.c.rulebook, SUBJECTS.c.subject)
    )
    return [each for each in statuses_of(store, query, None) if each.warnings and not each.is_open]


def resting_on_superseded(store: Store, now: datetime) -> list[str]:
    """A sentence for each subject that used a superseded notice, and has had no event since.

    A correction does not decide such a subject again, so a person must look at it.
    """
    found = []
    for record in store.records(RECORDS.c.type == "notice", RECORDS.c.kind == "correction"):
        for user in notice_of(record, None).details.get("used_by", ()):
            position = store.position(user["rulebook"], user["subject"])
            is_answered = any(
                each.type in ("event", "action") and each.id > record.id
                for each in position.records
            )
            if not is_answered and (position.is_open or now - record.instant <= _LATELY):
                found.append(
                    f"{user['subject']} ({user['rulebook']}) used a notice about {record.subject} "
                    f"that no longer stands (correction {record.id}), and has not been decided "
                    "again."
                )
    return found
