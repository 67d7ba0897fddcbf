"""Subjects as they were on record at a past instant."""

from datetime import datetime

from sqlalchemy import ColumnElement

from workflow.store import Store
from workflow.store.position import Position
from workflow.store.records import to_micros
from workflow.store.tables import SUBJECTS


def position_as_of(store: Store, rulebook: str, subject: str, as_of: datetime | None) -> Position:
    """All of a subject's records by then, or with no instant all that there are."""
    position = store.position(rulebook, subject)
    if as_of is None:
        return position
    own, shared = (
        [each for each in records if each.instant <= as_of]
        for records in (position.records, position.shared_records)
    )
    return Position(rulebook, subject, own, shared)


def latest_as_of(store: Store, rulebook: str, subject: str, as_of: datetime | None) -> Position:
    """Enough records to say where the subject stood. For the present, that is only a few."""
    if as_of is None:
        return store.latest(rulebook, subject)
    return position_as_of(store, rulebook, subject, as_of)


def may_be_open(as_of: datetime | None) -> ColumnElement[bool]:
    """A condition on `SUBJECTS`. A subject may have closed before the instant and opened again."""
    is_open: ColumnElement[bool] = SUBJECTS.c.closed_at.is_(None)
    if as_of is None:
        return is_open
    then = to_micros(as_of)
    return (SUBJECTS.c.opened_at <= then) & (is_open | (SUBJECTS.c.closed_at > then))
