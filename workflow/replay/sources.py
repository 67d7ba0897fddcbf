"""The other subjects that a subject's decisions have read."""

from sqlalchemy import select

from workflow.store import Store
from workflow.store.event_log import decision_of
from workflow.store.position import Position
from workflow.store.store import SubjectKey
from workflow.store.tables import RECORDS


def notices_read(store: Store, position: Position) -> set[SubjectKey]:
    """The subjects on whose notices its decisions rest. The position must hold all its records."""
    ids = {notice for decision in position.decisions.values() for notice in decision.basis.notices}
    read = {(each.rulebook, each.subject) for each in store.records(RECORDS.c.id.in_(ids))}
    return read - {(position.rulebook, position.subject)}


def states_read(store: Store, position: Position) -> set[SubjectKey]:
    """The subjects whose states its decisions looked at, if only to check for a slip."""
    digests = {
        digest for decision in position.decisions.values() for digest in decision.basis.inputs
    }
    columns = RECORDS.c
    others = select(columns.id, columns.subject, columns.digests).where(
        columns.rulebook == position.rulebook,
        columns.subject != position.subject,
        columns.type == "decision",
        columns.id <= (position.decision_record.id if position.decision_record else 0),
    )
    with store.database.reading() as connection:
        rows = [row for row in connection.execute(others) if digests & {*row.digests.split()}]
    read: set[str] = set()
    for row in rows:
        record = None if row.subject in read else store.record(row.id)
        if record and decision_of(record).state in digests:
            read.add(row.subject)
    return {(position.rulebook, subject) for subject in read}
