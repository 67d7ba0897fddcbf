"""Reading a subject's position, and keeping the tables that follow from it up to date."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, bindparam, func, select

from workflow.rulebook import SHARED_SUBJECT
from workflow.store.event_log import decision_of
from workflow.store.position import Position
from workflow.store.records import LAST_ID, Record
from workflow.store.tables import DUTIES, RECORDS, SUBJECTS


def _of_subject(columns: Any) -> ColumnElement[bool]:
    is_it: ColumnElement[bool] = (columns.rulebook == bindparam("book")) & (
        columns.subject == bindparam("name")
    )
    return is_it


# These are built once, since they run at every step and building costs more than running.
_ALL = (
    select(RECORDS)
    .where(_of_subject(RECORDS.c), RECORDS.c.id <= bindparam("up_to"))
    .order_by(RECORDS.c.id)
)
_DECIDED = RECORDS.alias("decided")
_LATEST_DECISION = (
    select(_DECIDED.c.id)
    .where(_of_subject(_DECIDED.c), _DECIDED.c.id <= bindparam("up_to"))
    .where(_DECIDED.c.type == "decision")
    .order_by(_DECIDED.c.id.desc())
    .limit(1)
)
_SINCE_DECISION = _ALL.where(RECORDS.c.id >= func.coalesce(_LATEST_DECISION.scalar_subquery(), 0))
_ANY_AFTER = (
    select(RECORDS.c.id).where(_of_subject(RECORDS.c), RECORDS.c.id > bindparam("after")).limit(1)
)
_FIRST_AT = select(RECORDS.c.at).where(_of_subject(RECORDS.c)).order_by(RECORDS.c.id).limit(1)
_OPEN = select(SUBJECTS.c.subject).where(
    SUBJECTS.c.closed_at.is_(None), SUBJECTS.c.rulebook == bindparam("book")
)
_UPDATE_SUBJECT = SUBJECTS.update().where(_of_subject(SUBJECTS.c))
_CLEAR_DUTIES = DUTIES.delete().where(_of_subject(DUTIES.c))
_CHANGING_COLUMNS = ("decision_id", "wake_at", "closed_at")


def read_position(
    connection: Connection, rulebook: str, subject: str, up_to: int = LAST_ID
) -> Position:
    """All of a subject's records as far as the record `up_to`."""
    own = [] if subject == SHARED_SUBJECT else _read(connection, _ALL, rulebook, subject, up_to)
    shared = _read(connection, _ALL, rulebook, SHARED_SUBJECT, up_to)
    return Position(rulebook, subject, own, shared)


def read_latest(
    connection: Connection, rulebook: str, subject: str, up_to: int = LAST_ID
) -> Position:
    """The latest decision and what follows it, so that a step costs no more as a subject grows."""
    if subject == SHARED_SUBJECT:
        return read_position(connection, rulebook, subject, up_to)
    own = _read(connection, _SINCE_DECISION, rulebook, subject, up_to)
    decision = decision_of(own[0]) if own and own[0].type == "decision" else None
    if decision and decision.events_left != 0:
        return read_position(connection, rulebook, subject, up_to)
    shared = _read(connection, _ALL, rulebook, SHARED_SUBJECT, up_to)
    return Position(rulebook, subject, own, shared, decision.basis.events if decision else 0)


def has_moved(connection: Connection, seen: Position) -> bool:
    """Whether the subject, or its rulebook's shared events, have had a record since."""
    for name, records in {seen.subject: seen.records, SHARED_SUBJECT: seen.shared_records}.items():
        wanted = {"book": seen.rulebook, "name": name, "after": records[-1].id if records else 0}
        if connection.execute(_ANY_AFTER, wanted).first():
            return True
    return False


def refresh_views(connection: Connection, records: Sequence[Record]) -> None:
    """Bring `subjects` and `duties` up to date with records that have just been inserted."""
    touched = {(record.rulebook, record.subject) for record in records if record.type != "store"}
    decided = {(record.rulebook, record.subject) for record in records if record.type == "decision"}
    for rulebook, subject in list(touched):
        if subject == SHARED_SUBJECT:
            touched.remove((rulebook, subject))
            names = connection.scalars(_OPEN, {"book": rulebook})
            touched.update((rulebook, name) for name in names)
    for rulebook, subject in sorted(touched):
        key = {"book": rulebook, "name": subject}
        position = read_latest(connection, rulebook, subject)
        row = position.subject_row()
        changed = {column: row[column] for column in _CHANGING_COLUMNS}
        if not connection.execute(_UPDATE_SUBJECT, key | changed).rowcount:
            opened = {"opened_at": connection.scalar(_FIRST_AT, key)}
            connection.execute(SUBJECTS.insert(), row | opened)
        if (rulebook, subject) in decided:
            connection.execute(_CLEAR_DUTIES, key)
            if duties := position.duty_rows():
                connection.execute(DUTIES.insert(), duties)


def _read(
    connection: Connection, query: Any, rulebook: str, subject: str, up_to: int
) -> list[Record]:
    rows = connection.execute(query, {"book": rulebook, "name": subject, "up_to": up_to})
    return [Record(*row) for row in rows]
