"""Subjects that were finished although their input had a warning."""

from datetime import datetime, timedelta

from sqlalchemy import select

from workflow.store import Store
from workflow.store.records import to_micros
from workflow.store.tables import SUBJECTS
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
