"""An auditor who cannot write to a SQLite store reads it, and leaves nothing behind."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.delivery.bulletin import Office
from tests.store.writing import append, entry
from workflow.errors import StoreUnavailable
from workflow.store import Store, database
from workflow.store.backup import copy_store

ROOT = Path(__file__).parents[2]
RELEASED = ROOT / "fixtures" / "stores" / "0.1.0.db"
FACTS = json.loads(RELEASED.with_suffix(".json").read_text())
READERS = [
    ["status"],
    ["audit", "verify"],
    ["audit", "list"],
    ["audit", "show", "4"],
    ["audit", "report"],
    ["deliveries"],
    ["deadlines"],
]


@pytest.fixture(scope="module")
def auditor(tmp_path_factory):
    """Runs a command as a second account, and gives its JSON or its refusal."""
    if os.geteuid() != 0:
        pytest.skip("only root can act as a second account")
    spare = shutil.copy(RELEASED, tmp_path_factory.mktemp("spare"))
    command = [sys.executable, "-m", "tests.store.auditor"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=ROOT, text=True, **pipes) as process:

        def ask(*arguments):
            print(json.dumps(list(map(str, arguments))), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        def run(*arguments, status=0):
            ended, output = ask(*arguments, "--json")
            assert ended == status, output
            return output if status else json.JSONDecoder().raw_decode(output)[0]

        for arguments in [*READERS, ["backup", f"{spare}.copy"], ["deliveries", "--cancel", "x"]]:
            ask(*arguments, "--json", "--db", spare)
        ask("switch")
        yield run


@pytest.fixture
def folder():
    """pytest's own folders are closed to other accounts. A name that a URI must escape is used."""
    with tempfile.TemporaryDirectory(prefix="priceclock #?%-") as name:
        Path(name).chmod(0o777)
        yield Path(name)


def released_in(folder):
    path = Path(shutil.copy(RELEASED, folder / "store.db"))
    path.chmod(0o644)
    return path


@pytest.mark.parametrize("mode", [0o755, 0o777], ids=["closed folder", "shared folder"])
def test_a_second_account_reads_a_released_store_and_its_backup(auditor, folder, mode):
    path = released_in(folder)
    copy_store(path, folder / "backup.db")
    folder.chmod(mode)
    before = {each: each.read_bytes() for each in folder.iterdir()}
    for arguments in READERS:
        assert auditor(*arguments, "--db", path)
    for each in before:
        assert auditor("audit", "verify", "--db", each)["head"] == FACTS["head"]
    refusal = auditor("deliveries", "--cancel", "blocked", "--db", path, status=2)
    assert "read-only for this account" in refusal
    assert {each: each.read_bytes() for each in folder.iterdir()} == before


@pytest.mark.usefixtures("bulletin")
def test_a_second_account_sees_what_a_running_owner_has_just_written(auditor, folder):
    path = released_in(folder)
    with Store(path) as store:
        for subject in ("monday", "tuesday"):
            notice = Office(store).publish(subject)
            assert auditor("audit", "verify", "--db", path)["records"] == notice
        assert auditor("backup", folder / "theirs.db", "--db", path)["records"] == notice
    assert sorted(each.name for each in folder.iterdir()) == ["store.db", "theirs.db"]


@pytest.fixture
def reader(tmp_path, monkeypatch):
    """A store that takes itself to be unwritable, in the process that also writes to it."""
    with Store(tmp_path / "store.db") as owner:
        append(owner)
    only_reads = property(lambda self: self.is_read_only)
    monkeypatch.setattr(database.Database, "is_unwritable", only_reads)
    with Store(tmp_path / "store.db", read_only=True) as store:
        yield store


def count_around_a_write(reader, contents):
    with reader.database.snapshot() as connection:
        with Store(reader.database.path) as owner:
            append(owner, entry(), contents=contents)
        return connection.exec_driver_sql("SELECT count(*) FROM records").scalar()


@pytest.mark.skipif(sys.platform != "linux", reason="the reader's lock is Linux's")
def test_an_owner_that_comes_and_goes_during_a_read_does_not_disturb_it(reader):
    assert (count_around_a_write(reader, {}), reader.head()) == (2, 3)


def test_a_read_that_a_large_write_may_have_torn_is_refused(reader):
    with pytest.raises(StoreUnavailable, match="was written to while it was read"):
        count_around_a_write(reader, {"large": os.urandom(5_000_000)})
    assert reader.head() == 3


def test_a_copy_with_a_log_but_no_index_is_never_read_without_the_log(reader, tmp_path):
    with Store(reader.database.path) as owner:
        append(owner)
        for suffix in ("", "-wal"):
            shutil.copy(tmp_path / f"store.db{suffix}", tmp_path / f"copy.db{suffix}")
    with pytest.raises(StoreUnavailable, match=r"still in copy\.db-wal"):
        Store(tmp_path / "copy.db", read_only=True)
