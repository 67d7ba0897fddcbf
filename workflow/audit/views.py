"""Checking the `subjects` and `duties` tables, which the report reads, against the chain."""

from itertools import groupby, zip_longest
from operator import attrgetter
from typing import Any

from workflow.audit.faults import Fault, shown
from workflow.audit.snapshot import Snapshot
from workflow.rulebook import SHARED_SUBJECT
from workflow.store.position import Position
from workflow.store.records import Record
from workflow.store.tables import DUTIES, SUBJECTS

_OF_SUBJECT = "WHERE rulebook = ? AND subject = ?"
# The views rest on little of most records, and on no body but an action's and the last decision's.
_OUTLINES = """SELECT id, '', type, rulebook, subject, at, NULL, kind, '', '', '', '', '',
    CASE WHEN type = 'action' THEN body ELSE '' END, '' FROM records"""
_COLUMNS = {table.name: table.columns.keys() for table in (SUBJECTS, DUTIES)}
_QUERIES = {
    name: f"SELECT {', '.join(columns)} FROM {name} {_OF_SUBJECT} ORDER BY 3"
    for name, columns in _COLUMNS.items()
}


def check_views(snapshot: Snapshot) -> None:
    """Check each subject's rows. The chain must have passed. Raises the first `Fault`."""
    expected_rows = dict.fromkeys(_COLUMNS, 0)
    rows = snapshot.stream(
        f"{_OUTLINES} WHERE subject NOT IN ('', '{SHARED_SUBJECT}') ORDER BY rulebook, subject, id"
    )
    for key, own in groupby(map(Record._make, rows), attrgetter("rulebook", "subject")):
        position = _position(snapshot, *key, list(own))
        try:
            position = _with_shared(snapshot, position)
            expected = {"subjects": [position.subject_row()], "duties": position.duty_rows()}
        except ValueError:
            raise _fault(position, "its last decision cannot be read") from None
        for table, wanted in expected.items():
            _compare(snapshot, position, table, wanted)
            expected_rows[table] += len(wanted)
    for table, number in expected_rows.items():
        if snapshot.rows(f"SELECT count(*) FROM {table}") != [(number,)]:
            raise _stray_row(snapshot, table)


def _position(snapshot: Snapshot, rulebook: str, subject: str, own: list[Record]) -> Position:
    for place in reversed(range(len(own))):
        if own[place].type == "decision":
            ((body,),) = snapshot.rows("SELECT body FROM records WHERE id = ?", own[place].id)
            own[place] = own[place]._replace(body=body)
            break
    return Position(rulebook, subject, own, [])


def _with_shared(snapshot: Snapshot, position: Position) -> Position:
    if not position.is_open:  # A closed subject's rows do not depend on shared events.
        return position
    query = f"{_OUTLINES} {_OF_SUBJECT} ORDER BY id"
    rows = snapshot.rows(query, position.rulebook, SHARED_SUBJECT)
    return position.with_records([Record._make(row) for row in rows])


def _compare(
    snapshot: Snapshot, position: Position, table: str, wanted: list[dict[str, Any]]
) -> None:
    columns = _COLUMNS[table]
    stored = snapshot.rows(_QUERIES[table], position.rulebook, position.subject)
    if len(stored) != len(wanted):
        raise _fault(position, f"{table} should have {len(wanted)} rows, and has {len(stored)}")
    for row, expected in zip(stored, wanted, strict=True):
        for column, value in zip_longest(columns, row):
            if value != expected[column]:
                which = (
                    f" (the {expected['party']}'s, under {expected['rule']})"
                    if "rule" in expected
                    else ""
                )
                raise _fault(
                    position,
                    f"a row of {table}{which} has {column} {shown(value)}, "
                    f"and the chain gives {shown(expected[column])}",
                )


def _stray_row(snapshot: Snapshot, table: str) -> Fault:
    found = snapshot.rows(
        f"SELECT rulebook, subject FROM {table} AS own WHERE NOT EXISTS (SELECT 1 FROM records "
        "WHERE rulebook = own.rulebook AND subject = own.subject) ORDER BY 1, 2 LIMIT 1"
    )
    about = f" about {shown(found[0][1])} of {shown(found[0][0])}" if found else ""
    return Fault("view", f"The table {table} has a row{about} that is not from the chain.")


def _fault(position: Position, problem: str) -> Fault:
    message = (
        f"The tables made from the chain disagree with it about {position.subject} "
        f"({position.rulebook}): {problem}."
    )
    return Fault("view", message, (position.decision_record or position.records[-1]).id)
