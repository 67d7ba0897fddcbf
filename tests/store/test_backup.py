import errno
import os
import re
import sqlite3
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from tests.delivery.bulletin import Office, duty
from tests.store.writing import append, entry, everything, make_first_format, run_sql
from workflow.audit.verification import verify
from workflow.errors import BadInput
from workflow.store import Store, backup

pytestmark = pytest.mark.usefixtures("bulletin")

_WITH_ROOM_FOR_100_KB = """
import resource, sys, cli
resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))
sys.exit(cli.main(sys.argv[1:]))
"""


@pytest.fixture
def shelf(tmp_path):
    (tmp_path / "shelf").mkdir()
    return tmp_path / "shelf"


@pytest.fixture
def office(store, tmp_path):
    """With rows in every table."""
    office = Office(store)
    office.stand(duty())
    office.publish("tuesday")
    folders = {"out": {"path": tmp_path / "out"}}
    office.courier(folders=folders, remind_minutes_before=[120]).run_once()
    office.publish("wednesday")
    run_sql(store.database.url.render_as_string(), "INSERT INTO routines VALUES ('bulletin', 1)")
    return office


def test_a_backup_is_one_file_with_every_row(office, location, priceclock, shelf):
    report = priceclock("backup", shelf / "copy.db", "--db", location, "--json").json

    head = office.store.records()[-1]
    assert report == {
        "destination": str(shelf / "copy.db"),
        "records": head.id,
        "head": head.hash,
        "practice": False,
    }
    assert [path.name for path in shelf.iterdir()] == ["copy.db"]
    assert all(rows for name, rows in everything(location).items() if name != "receipts")
    assert everything(shelf / "copy.db") == everything(location)
    priceclock("audit", "verify", "--db", shelf / "copy.db")
    with closing(sqlite3.connect(shelf / "copy.db")) as copy:
        assert copy.execute("PRAGMA journal_mode").fetchone() == ("wal",)


def test_a_store_moved_into_postgresql_carries_on(office, location, postgres, priceclock, tmp_path):
    url = postgres.new_database()
    with_password = url.replace("priceclock@", "priceclock:s3cret@")
    said = priceclock("backup", with_password, "--db", location).out
    assert said.startswith(f"Copied {office.store.head()} records to postgresql")
    assert "s3cret" not in said
    assert everything(url) == everything(location)

    with Store(url) as moved:
        Office(moved).publish()
        Office(moved).courier(folders={"out": {"path": tmp_path / "after"}}).run_once()
        assert verify(moved).ok
    assert len(list((tmp_path / "after").glob("notice-*.json"))) == 2  # Not the one that had gone.


def test_copies_made_while_a_writer_works_are_each_whole(office, location, shelf):
    stop = threading.Event()

    def write():
        while not stop.wait(0.005):
            office.publish(f"day {office.store.head()}")

    with ThreadPoolExecutor(1) as threads:
        writer = threads.submit(write)
        try:
            copies = [backup.copy_store(location, shelf / f"{n}.db") for n in range(4)]
        finally:
            stop.set()
        writer.result()

    for copied in copies:
        with Store(copied.destination) as copy:
            assert verify(copy).ok
            assert copy.records() == office.store.records()[: copied.records]


def test_a_commit_after_the_copy_began_is_left_out_whole(office, location, shelf, monkeypatch):
    before = everything(location)
    copy_to_file = backup._copy_to_file

    def after_a_commit(*arguments):
        office.publish("thursday")
        copy_to_file(*arguments)

    monkeypatch.setattr(backup, "_copy_to_file", after_a_commit)
    backup.copy_store(location, shelf / "copy.db")
    assert everything(shelf / "copy.db") == before != everything(location)


def test_a_backup_before_an_upgrade_migrates_nothing(location, shelf):
    before = make_first_format(location)
    backup.copy_store(location, shelf / "copy.db")
    assert everything(shelf / "copy.db") == everything(location) == before


def test_a_full_disk_leaves_no_file(store, location, shelf):
    append(store, contents={"abc": os.urandom(500_000)})
    command = [sys.executable, "-B", "-c", _WITH_ROOM_FOR_100_KB, "backup", shelf / "copy.db"]
    ran = subprocess.run([*command, "--db", location], capture_output=True, text=True)
    assert ran.returncode == 2
    assert re.fullmatch(r"error: .*shelf/copy\.db: .*\n", ran.stderr)
    assert list(shelf.iterdir()) == []


def test_a_restore_that_fails_leaves_the_database_empty(postgres, priceclock):
    with Store("damaged.db") as damaged:
        append(damaged, entry(type="notice"))
    run_sql("damaged.db", "ALTER TABLE subjects RENAME TO lost")
    url = postgres.new_database()
    refusal = priceclock("backup", url, "--db", "damaged.db", status=2).err
    assert "cannot read the store damaged.db: no such table" in refusal
    assert everything(url) == {}


def test_a_destination_that_holds_anything_is_left_alone(store, location, demo_db, priceclock):
    append(store)
    before = everything(location)
    for source in (demo_db, location):
        assert "overwrites nothing" in priceclock("backup", location, "--db", source, status=2).err
    assert everything(location) == before


@pytest.mark.parametrize("has_hard_links", [True, False])
def test_a_name_that_is_taken_during_the_copy_is_not_overwritten(
    demo_db, shelf, monkeypatch, has_hard_links
):
    link = os.link

    def rival_first(partial, path):
        if path.name == "taken.db":
            path.write_text("theirs")
        if not has_hard_links:
            raise PermissionError(errno.EPERM, "Operation not permitted")
        link(partial, path)

    monkeypatch.setattr(os, "link", rival_first)
    with pytest.raises(BadInput, match="overwrites nothing"):
        backup.copy_store(demo_db, shelf / "taken.db")
    backup.copy_store(demo_db, shelf / "free.db")
    assert sorted(path.name for path in shelf.iterdir()) == ["free.db", "taken.db"]
    assert (shelf / "taken.db").read_text() == "theirs"


def test_a_folder_gets_a_dated_copy_as_private_as_the_store(demo_db, shelf, priceclock):
    demo_db.chmod(0o600)
    priceclock("backup", shelf, "--db", demo_db)
    [copy] = shelf.iterdir()
    assert re.fullmatch(r"priceclock-\d{8}T\d{6}Z\.db", copy.name)
    assert copy.stat().st_mode & 0o777 == 0o600


def test_where_there_is_no_store_none_is_made(location, priceclock, tmp_path):
    assert "there is no store" in priceclock("backup", "copy.db", "--db", location, status=2).err
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("destination", "cause"),
    [
        ("missing/copy.db", "there is no folder missing"),
        ("missing/", "there is no folder missing/"),
        (":memory:", "a backup must last"),
        ("", "empty"),
        ("old.db", "old.db-wal exists"),
    ],
)
def test_a_bad_destination_gets_one_message(demo_db, priceclock, tmp_path, destination, cause):
    (tmp_path / "old.db-wal").touch()
    assert cause in priceclock("backup", destination, "--db", demo_db, status=2).err
