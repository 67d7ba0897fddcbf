"""Reading a subject's position, and keeping the tables that follow from it up to date."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, bindparam, func, select, union_all

from workflow.rulebook import SHARED_SUBJECT
from workflow.store.event_log import decision_of
from workflow.store.position import Position
from workflow.store.records import LAST_ID, Record
from workflow.store.statements import Statement
from workflow.store.tables import DUTIES, RECORDS, SUBJECTS


def _of_subject(columns: Any) -> ColumnElement[bool]:
    is_it: ColumnElement[bool] = (columns.rulebook == bindparam("book")) & (
        columns.subject == bindparam("name")
    )
    return is_it


# These are built once, since they run at every step and building costs more than running.
_OWN = select(RECORDS).where(_of_subject(RECORDS.c), RECORDS.c.id <= bindparam("up_to"))
_SHARED = select(RECORDS).where(
    RECORDS.c.rulebook == bindparam("book"),
    RECORDS.c.subject == SHARED_SUBJECT,
    RECORDS.c.id <= bindparam("up_to"),
)
_DECIDED = RECORDS.alias("decided")
_LATEST_DECISION = (
    select(_DECIDED.c.id)
    .where(_of_subject(_DECIDED.c), _DECIDED.c.id <= bindparam("up_to"))
    .where(_DECIDED.c.type == "decision")
    .order_by(_DECIDED.c.id.desc())
    .limit(1)
)
_SINCE_DECISION = _OWN.where(RECORDS.c.id >= func.coalesce(_LATEST_DECISION.scalar_subquery(), 0))
_ONLY_SHARED = Statement(_SHARED)
_WHOLE = Statement(union_all(_OWN, _SHARED))
_LATEST = Statement(union_all(_SINCE_DECISION, _SHARED))
_ANY_AFTER = (
    select(RECORDS.c.id).where(_of_subject(RECORDS.c), RECORDS.c.id > bindparam("after")).limit(1)
)
_FIRST_AT = select(RECORDS.c.at).where(_of_subject(RECORDS.c)).order_by(RECORDS.c.id).limit(1)
_OPEN = select(SUBJECTS.c.subject).where(
    SUBJECTS.c.closed_at.is_(None), SUBJECTS.c.rulebook == bindparam("book")
)
_CHANGING_COLUMNS = ("decision_id", "wake_at", "closed_at")
_UPDATE_SUBJECT = Statement(
    SUBJECTS.update()
    .where(_of_subject(SUBJECTS.c))
    .values({name: bindparam(f"new_{name}") for name in _CHANGING_COLUMNS})
)
_ADD_SUBJECT = SUBJECTS.insert()
_ADD_DUTY = DUTIES.insert()
_CLEAR_DUTIES = DUTIES.delete().where(_of_subject(DUTIES.c))


def read_position(
    connection: Connection, rulebook: str, subject: str, up_to: int = LAST_ID
) -> Position:
    """All of a subject's records as far as the record `up_to`."""
    query = _ONLY_SHARED if subject == SHARED_SUBJECT else _WHOLE
    return Position(rulebook, subject, *_read(connection, query, rulebook, subject, up_to))


def read_latest(
    connection: Connection, rulebook: str, subject: str, up_to: int = LAST_ID
) -> Position:
    """The latest decision and what follows it, so that a step costs no more as a subject grows."""
    if subject == SHARED_SUBJECT:
        return read_position(connection, rulebook, subject, up_to)
    own, shared = _read(connection, _LATEST, rulebook, subject, up_to)
    decision = decision_of(own[0]) if own and own[0].type == "decision" else None
    if decision and decision.events_left != 0:
        return read_position(connection, rulebook, subject, up_to)
    return Position(rulebook, subject, own, shared, decision.basis.events if decision else 0)


def has_moved(connection: Connection, seen: Position) -> bool:
    """Whether the subject, or its rulebook's shared events, have had a record since."""
    for name, records in {seen.subject: seen.records, SHARED_SUBJECT: seen.shared_records}.items():
        wanted = {"book": seen.rulebook, "name": name, "after": records[-1].id if records else 0}
        if connection.execute(_ANY_AFTER, wanted).first():
            return True
    return False


def refresh_views(
    connection: Connection, records: Sequence[Record], before: Sequence[Position]
) -> None:
    """Bring `subjects` and `duties` up to date with records that have just been inserted.

    `before` holds positions that were up to date until then, which saves reading them again.
    """
    known = {(each.rulebook, each.subject): each for each in before}
    touched = {(record.rulebook, record.subject) for record in records if record.type != "store"}
    decided = {(record.rulebook, record.subject) for record in records if record.type == "decision"}
    for rulebook, subject in list(touched):
        if subject == SHARED_SUBJECT:
            touched.remove((rulebook, subject))
            names = connection.scalars(_OPEN, {"book": rulebook})
            touched.update((rulebook, name) for name in names)
    for rulebook, subject in sorted(touched):
        key = {"book": rulebook, "name": subject}
        earlier = known.get((rulebook, subject))
        position = earlier and earlier.with_records(records)
        # An event that is still to be taken may lie further back than a known position reaches.
        if not (position and position.decision and position.decision.events_left == 0):
            position = read_latest(connection, rulebook, subject)
        row = position.subject_row()
        changed = {f"new_{column}": row[column] for column in _CHANGING_COLUMNS}
        if not _UPDATE_SUBJECT.write(connection, [key | changed]):
            opened = {"opened_at": connection.scalar(_FIRST_AT, key)}
            connection.execute(_ADD_SUBJECT, row | opened)
        if (rulebook, subject) in decided and (not earlier or earlier.duties != position.duties):
            connection.execute(_CLEAR_DUTIES, key)
            if duties := position.duty_rows():
                connection.execute(_ADD_DUTY, duties)


def _read(
    connection: Connection, query: Statement, rulebook: str, subject: str, up_to: int
) -> tuple[list[Record], list[Record]]:
    """The subject's own records, and the shared ones. Each list is in order."""
    rows = query.rows(connection, book=rulebook, name=subject, up_to=up_to)
    records = sorted(map(Record._make, rows))
    return (
        [each for each in records if each.subject != SHARED_SUBJECT],
        [each for each in records if each.subject == SHARED_SUBJECT],
    )
