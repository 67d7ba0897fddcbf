import gc
import random
import sqlite3
import tracemalloc
import zlib
from pathlib import Path

import pytest

from tests.audit.memos import Clerk
from tests.audit.tampering import rechained
from workflow.audit import verification
from workflow.audit.verification import verify
from workflow.errors import BadInput, StoreUnavailable
from workflow.store import Store, event_log


def fault_in(path):
    with Store(path, read_only=True) as store:
        return verify(store).fault


def test_the_week_holds_every_type_of_record_and_passes(store, admin):
    records = admin.read()["records"]
    found = verify(store)
    assert {each["type"] for each in records} == {"store", "event", "decision", "notice", "failure"}
    assert (found.ok, found.records, found.head) == (True, len(records), records[-1]["hash"])


@pytest.mark.parametrize("table", ["records", "contents"])
def test_the_database_refuses_to_update_or_delete_the_trail(admin, table):
    before = admin.read()
    column = "body" if table == "records" else "digest"
    statements = [f"UPDATE {table} SET {column} = {column} || ' '", f"DELETE FROM {table}"]
    if not admin.is_sqlite:
        statements.append(f"TRUNCATE {table}")
    elif table == "records":
        statements.append("INSERT OR REPLACE INTO records SELECT * FROM records WHERE id = 2")
    else:
        admin.run("INSERT OR REPLACE INTO contents SELECT digest, x'00' FROM contents")
    for statement in statements:
        with pytest.raises(Exception, match="the audit trail is append-only"):
            admin.run(statement)
    assert admin.read() == before


def test_each_dropped_or_emptied_trigger_is_a_fault(week_db, week_admin):
    found = week_admin.run("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall()
    assert len(found) == 6
    for name, definition in found:
        week_admin.run(f"DROP TRIGGER {name}")
        assert f"trigger {name} has been dropped" in fault_in(week_db).message
        week_admin.run(definition.partition("BEGIN")[0] + "BEGIN SELECT 1; END")
        assert fault_in(week_db).kind == "guard"
        week_admin.run(f"DROP TRIGGER {name}")
        week_admin.run(definition)
    assert fault_in(week_db) is None


@pytest.mark.parametrize("location", ["postgresql"], indirect=True)
@pytest.mark.parametrize(
    "statement",
    [
        "DROP TRIGGER records_no_change ON records",
        "ALTER TABLE contents DISABLE TRIGGER contents_no_change",
        "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql "
        "AS $$ BEGIN RETURN NULL; END $$",
    ],
)
def test_a_dropped_disabled_or_emptied_trigger_is_a_fault_on_postgresql(store, admin, statement):
    admin.run(statement)
    assert verify(store).fault.kind == "guard"


@pytest.mark.parametrize(
    "statement",
    [
        "DROP TABLE records",
        "DROP TABLE contents",
        "DROP TABLE duties",
        "ALTER TABLE records RENAME COLUMN body TO other",
    ],
)
def test_a_lost_table_or_column_is_a_fault(store, admin, statement):
    admin.run(statement)
    assert verify(store).fault.kind == "unreadable"


@pytest.mark.parametrize(
    ("change", "column"),
    [
        ("due = 'None'", "due"),  # This one leaves the hash as it was.
        ("at = at + 0.5", "at"),
        ("type = CAST(type AS BLOB)", "type"),
        ("body = CAST(x'7bff7d' AS TEXT)", "body"),
        ("hash = CAST(x'c328' AS TEXT)", "hash"),
    ],
)
def test_a_column_of_the_wrong_type_or_encoding_is_named(week_db, week_admin, change, column):
    week_admin.change(f"UPDATE records SET {change} WHERE id = 3")
    assert fault_in(week_db).message == (
        f"Record 3 has been altered: its {column} is of the wrong type."
    )


@pytest.mark.parametrize(
    ("statement", "kind"),
    [
        ("UPDATE records SET id = 'three' WHERE id = 3", "chain"),
        ("UPDATE records SET id = -1 WHERE id = 3", "chain"),
        ("UPDATE contents SET compressed = 'text'", "content"),
        ("UPDATE contents SET compressed = 7", "content"),
        ("UPDATE contents SET compressed = CAST(compressed AS TEXT)", "content"),
        ("UPDATE duties SET what = CAST(x'ff' AS TEXT)", "view"),
        ("UPDATE duties SET assumed = 'no'", "view"),
        ("UPDATE duties SET number = number + 100", "view"),
    ],
)
def test_other_damage_is_a_fault_and_no_crash(week_db, week_admin, statement, kind):
    week_admin.change(statement)
    assert fault_in(week_db).kind == kind


@pytest.mark.parametrize("body", ["", "{", "[]", "null", '{"kind": 1}', "[" * 100_000])
def test_a_body_that_is_not_of_its_type_is_a_fault_even_with_good_hashes(week_db, week_admin, body):
    original = week_admin.read()["records"]
    for place in {each["type"]: place for place, each in enumerate(original)}.values():
        records = [*original[:place], {**original[place], "body": body}, *original[place + 1 :]]
        week_admin.write({"records": rechained(records)})
        assert (fault_in(week_db).kind, fault_in(week_db).record_id) == ("lookup", place + 1)


def test_a_late_notice_cannot_be_back_dated_with_its_decision(week_db, week_admin):
    records = week_admin.read()["records"]
    late = next(each for each in records if each["due"] and each["at"] > each["due"])
    decision = records[late["id"] - 2]
    late["at"] = decision["at"] = late["due"]
    week_admin.write({"records": rechained(records)})
    assert fault_in(week_db).message == (
        f"Record {decision['id']} is dated before the decision in it was made."
    )


def test_a_late_duty_cannot_be_hidden_in_the_view(priceclock, week_db, week_admin):
    week_admin.change("UPDATE duties SET status = 'met' WHERE status = 'late'")
    said = priceclock("audit", "verify", "--db", week_db, status=1).text
    assert "about 2006-07-11 (nz-electricity)" in said
    assert "(the grid_owner's, under 3.8.1) has status 'met', and the chain gives 'late'" in said


def test_a_notice_cannot_be_hidden_by_leaving_it_out_of_an_index(week_db, week_admin):
    whole = "CREATE INDEX records_by_type ON records (type, at)"
    week_admin.run("DROP INDEX records_by_type")
    week_admin.run(f"{whole} WHERE due IS NULL OR at <= due")
    week_admin.run("PRAGMA writable_schema = ON")
    week_admin.run("UPDATE sqlite_master SET sql = ? WHERE name = 'records_by_type'", whole)
    assert "records_by_type" in fault_in(week_db).message


def test_random_damage_to_the_file_never_crashes_and_never_changes_what_passes(week_db):
    original, chance = week_db.read_bytes(), random.Random(5)
    with Store(week_db) as store:
        records = store.records()
    outcomes = set()
    for _ in range(60):
        damaged = bytearray(original)
        for _ in range(3):
            damaged[chance.randrange(len(damaged))] = chance.randrange(256)
        week_db.write_bytes(damaged)
        try:
            with Store(week_db, read_only=True) as store:
                fault = verify(store).fault
                assert fault or store.records() == records
            outcomes.add(fault and fault.kind)
        except (BadInput, StoreUnavailable):
            outcomes.add("refused")
    assert {"chain", "content"} <= outcomes


def test_a_writer_goes_on_during_verification_and_is_not_seen(clerk, monkeypatch):
    head = clerk.publish()
    check_views = verification.check_views

    def write_first(snapshot):
        clerk.publish(subject="another")
        check_views(snapshot)

    monkeypatch.setattr(verification, "check_views", write_first)
    found = verify(clerk.store)
    assert (found.fault, found.records, clerk.store.head()) == (None, head, head + 3)


@pytest.mark.parametrize("location", ["postgresql"], indirect=True)
def test_a_lost_connection_is_not_taken_for_tampering(store, admin, monkeypatch):
    def disconnect(_snapshot):
        admin.run(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
            "WHERE datname = current_database() AND pid <> pg_backend_pid()"
        )

    monkeypatch.setattr(verification, "check_indexes", disconnect)
    with pytest.raises(StoreUnavailable):
        verify(store)


def fill_free_lists():
    """CPython keeps 2,000 freed tuples of each short length, and tracing counts those as in use."""
    gc.collect()
    spare = [(None,) * length for length in range(1, 21) for _ in range(2000)]
    spare.clear()


def peak_bytes(store):
    fill_free_lists()
    tracemalloc.start()
    try:
        return verify(store), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_memory_does_not_grow_with_the_trail(memos, monkeypatch):
    # These caches have a fixed size, which a trail as short as this one would still be filling.
    for name, value in list(vars(event_log).items()):
        if hasattr(value, "cache_info"):
            monkeypatch.setattr(event_log, name, value.__wrapped__)
    with Store() as store:
        peaks = []
        for subjects in (range(10), range(10, 100)):
            for subject in subjects:
                Clerk(store).publish(subject=str(subject), text="long " * 2000)
            found, peak = peak_bytes(store)
            assert found.ok
            peaks.append(peak)
    assert peaks[1] < 1.5 * peaks[0]


def test_content_that_unpacks_to_a_great_size_is_not_held_in_memory(week_db, week_admin):
    week_admin.change("UPDATE contents SET compressed = ?", zlib.compress(bytes(40_000_000), 1))
    with Store(week_db) as store:
        found, peak = peak_bytes(store)
    assert (found.fault.kind, found.fault.record_id) == ("content", 2)
    assert peak < 5_000_000


def test_the_command_names_the_first_fault_and_exits_1(priceclock, week_db, week_admin):
    assert "The trail is intact" in priceclock("audit", "verify", "--db", week_db).text
    week_admin.change("UPDATE records SET at = at - 1 WHERE id IN (5, 9)")
    said = priceclock("audit", "verify", "--db", week_db, status=1).text
    assert said == "FAILED: Record 5 has been altered: it no longer matches its hash."
    document = priceclock("audit", "verify", "--db", week_db, "--json", status=1).json
    assert (document["ok"], document["fault"]["record"], document["records"]) == (False, 5, 4)


@pytest.mark.parametrize(
    "command",
    [
        ["verify"],
        ["recompute"],
        ["report"],
        ["show", "7"],
        ["export", "b.zip", "--key", "key"],
        ["checkpoint", "--key", "key"],
    ],
)
def test_a_missing_store_is_refused_and_not_made(priceclock, command):
    priceclock("audit", "keygen", "key")
    refusal = priceclock("audit", *command, "--db", "typo.db", status=2).err
    assert refusal == "error: there is no store at typo.db\n"
    assert sorted(path.name for path in Path().iterdir()) == ["key", "key.pub"]


def test_an_emptied_file_or_another_programs_is_refused(priceclock):
    Path("emptied.db").touch()
    assert "no store" in priceclock("audit", "verify", "--db", "emptied.db", status=2).err
    other = sqlite3.connect("other.db")
    other.execute("CREATE TABLE things (name)")
    other.close()
    assert "not a Priceclock" in priceclock("audit", "verify", "--db", "other.db", status=2).err


@pytest.mark.parametrize("command", [["list"], ["show", "5"], ["report"]])
def test_reading_a_damaged_store_points_to_verify(priceclock, week_db, week_admin, command):
    week_admin.change("UPDATE records SET body = '{'")
    refusal = priceclock("audit", *command, "--db", week_db, status=2).err
    assert refusal.endswith("cannot be read: run priceclock audit verify\n")
