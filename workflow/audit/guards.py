"""Checking the database itself: that its indexes are true, and that it refuses changes.

The triggers are set out here apart from the migration that makes them, since a trigger of the
right name that does nothing must not pass.
"""

from workflow.audit.faults import Fault
from workflow.audit.snapshot import Snapshot

_REFUSAL = "'the audit trail is append-only'"
_ABORT = f"BEGIN SELECT RAISE(ABORT, {_REFUSAL}); END"
_SQLITE_TRIGGERS = {
    "records_no_update": f"BEFORE update ON records {_ABORT}",
    "records_no_delete": f"BEFORE delete ON records {_ABORT}",
    "contents_no_update": f"BEFORE update ON contents {_ABORT}",
    "contents_no_delete": f"BEFORE delete ON contents {_ABORT}",
    "records_no_replace": "BEFORE INSERT ON records WHEN EXISTS (SELECT 1 FROM records "
    f"WHERE id = NEW.id OR previous = NEW.previous) {_ABORT}",
    "contents_no_replace": "BEFORE INSERT ON contents WHEN EXISTS (SELECT 1 FROM contents "
    "WHERE digest = NEW.digest) BEGIN SELECT RAISE(IGNORE); END",
}

_POSTGRES_FUNCTION = (
    f"BEGIN RAISE EXCEPTION {_REFUSAL} USING ERRCODE = 'integrity_constraint_violation'; END"
)
# Type 58 is before each update, delete or truncate statement.
_POSTGRES_TRIGGER = """
    SELECT btrim(prosrc) FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid
    WHERE tgrelid = to_regclass(?) AND tgname = ? AND tgenabled IN ('O', 'A')
        AND tgtype = 58 AND tgqual IS NULL AND CAST(tgattr AS text) = ''"""


def check_indexes(snapshot: Snapshot) -> None:
    """A record that an index leaves out would pass in the chain, and never be found by a search.

    PostgreSQL offers such a check only to a superuser, with the amcheck extension.
    """
    ((verdict,),) = snapshot.rows("PRAGMA integrity_check(1)") if snapshot.is_sqlite else [("ok",)]
    if verdict != "ok":
        problem = str(verdict).splitlines()[-1]
        raise Fault("unreadable", f"The database file is damaged: {problem}.")


def check_guards(snapshot: Snapshot) -> None:
    if lost := _lost_in_sqlite(snapshot) if snapshot.is_sqlite else _lost_in_postgres(snapshot):
        raise Fault(
            "guard",
            f"The trigger {lost[0]} has been dropped, disabled or changed, so the database no "
            "longer refuses changes to the trail.",
        )


def _lost_in_sqlite(snapshot: Snapshot) -> list[str]:
    found = snapshot.rows("SELECT sql FROM sqlite_master WHERE type = 'trigger'")
    return [
        name
        for name, definition in _SQLITE_TRIGGERS.items()
        if (f"CREATE TRIGGER {name} {definition}",) not in found
    ]


def _lost_in_postgres(snapshot: Snapshot) -> list[str]:
    return [
        name
        for table, name in (("records", "records_no_change"), ("contents", "contents_no_change"))
        if snapshot.rows(_POSTGRES_TRIGGER, table, name) != [(_POSTGRES_FUNCTION,)]
    ]
