"""Keys, checkpoints and bundles."""

import json
import os
import random
import shutil
import stat
import subprocess
import sys
import warnings
from pathlib import Path
from zipfile import ZipFile

import pytest

from tests.audit.tampering import rechained
from workflow.audit.bundle import verify_bundle
from workflow.audit.keys import read_public_key

ROOT = Path(__file__).parents[2]
SIGNED = ("--checkpoint", "checkpoints", "--public-key", "key.pub")


@pytest.fixture
def audit(priceclock, week_db, monkeypatch):
    """Runs an audit command on the week, in a folder that holds a key pair."""
    monkeypatch.setenv("PRICECLOCK_DB", str(week_db))
    monkeypatch.setenv("PRICECLOCK_SIGNING_KEY", "key")
    priceclock("audit", "keygen", "key")
    return lambda *arguments, status=0: priceclock("audit", *arguments, status=status)


@pytest.fixture
def files(audit):
    """Those of the bundle week.zip, by name."""
    audit("export", "week.zip")
    with ZipFile("week.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def fault_in(*files):
    with warnings.catch_warnings(action="ignore"), ZipFile("forged.zip", "w") as archive:
        for name, content in files:
            archive.writestr(name, content)
    return verify_bundle(Path("forged.zip"), read_public_key(Path("key.pub"))).fault


def test_the_private_key_is_its_owners_alone_and_is_never_overwritten(audit):
    before = Path("key").read_bytes()
    assert stat.S_IMODE(Path("key").stat().st_mode) == 0o600
    assert "already exists" in audit("keygen", "key", status=2).err
    assert Path("key").read_bytes() == before
    Path("key").chmod(0o640)
    assert "chmod 600" in audit("checkpoint", status=2).err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["checkpoint", "--key", "key.pub"], "key.pub is a public key"),
        (["checkpoint", "--key", "week.db"], "not an Ed25519 private key"),
        (["checkpoint", "--key", "lost"], "lost: No such file"),
        (["export", "week.db"], "week.db already exists"),
        (["verify", "--checkpoint", "checkpoints"], "a checkpoint needs --public-key"),
        (["verify", *SIGNED[:3], "key"], "key is a private key"),
        (["verify", *SIGNED[:3], "week.db"], "not an Ed25519 public key"),
        (["verify", "--checkpoint", "week.db", *SIGNED[2:]], "week.db is not a checkpoint"),
        (["verify", "--checkpoint", ".", *SIGNED[2:]], "holds no file named checkpoint-"),
        (["verify", "week.db"], "for a store, write --db week.db"),
        (["verify", "lost.zip", *SIGNED[2:]], "lost.zip: No such file"),
    ],
)
def test_the_wrong_file_is_refused_by_name(audit, arguments, message):
    audit("checkpoint")
    assert message in audit(*arguments, status=2).err


def test_a_checkpoint_still_holds_once_the_trail_has_grown(audit, priceclock, fixtures):
    signed = audit("checkpoint", "--json").json["records"]
    priceclock("replay", fixtures / "nz-electricity" / "clean-long-day.yaml", "--db", "week.db")
    assert f"covers records 1 to {signed}, and not those after" in audit("verify", *SIGNED).text
    audit("checkpoint")
    assert "A signature covers every record." in audit("verify", *SIGNED).text


def test_only_a_checkpoint_shows_a_rebuilt_chain_which_is_then_never_signed(audit, week_admin):
    audit("checkpoint")
    records = week_admin.read()["records"]
    records[1]["body"] = records[1]["body"].replace("The grid owner", "Nobody")
    week_admin.write({"records": rechained(records)})
    assert "a truncated or rebuilt trail would not show" in audit("verify").text
    assert "the chain has been rebuilt" in audit("verify", *SIGNED, status=1).text
    assert "Nothing was signed." in audit("checkpoint", status=1).text
    assert "Nothing was exported." in audit("export", "week.zip", *SIGNED[:2], status=1).text
    assert len(list(Path("checkpoints").iterdir())) == 1
    assert not list(Path().glob("*week.zip*"))


def test_a_checkpoint_of_another_store_or_key_is_a_fault(audit, demo_db):
    audit("checkpoint")
    audit("keygen", "other")
    assert "it is another store" in audit("verify", *SIGNED, "--db", demo_db, status=1).text
    assert "not signed with this key" in audit("verify", *SIGNED[:3], "other.pub", status=1).text


def test_no_field_of_a_checkpoint_can_be_changed(audit):
    path = Path(audit("checkpoint", "--json").json["checkpoint"])
    original = json.loads(path.read_text())
    forged = {"store_id": "x", "records": 5, "hash": "0" * 64, "signed_at": "2006-01-01T00:00:00Z"}
    for field, value in forged.items():
        path.write_text(json.dumps({**original, field: value}))
        assert "has been altered since" in audit("verify", *SIGNED, status=1).text


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_key_and_a_checkpoint_saved_on_windows_are_read(audit, encoding):
    for path in (Path("key.pub"), Path(audit("checkpoint", "--json").json["checkpoint"])):
        path.write_text(path.read_text(), encoding, newline="\r\n")
    assert "A signature covers every record." in audit("verify", *SIGNED).text


def test_an_untouched_store_and_its_bundle_pass_in_another_zone_and_locale(
    audit, admin, location, tmp_path
):
    exported = audit("export", "week.zip", "--db", location, "--json").json
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    for name in ("week.zip", "key.pub"):
        shutil.copy(name, elsewhere)
    foreign = {"TZ": "America/St_Johns", "PGTZ": "Asia/Kathmandu", "LC_ALL": "C", "PYTHONUTF8": "0"}
    for arguments in (["week.zip", "--public-key", "key.pub"], ["--db", location]):
        done = subprocess.run(
            [sys.executable, ROOT / "cli.py", "audit", "verify", "--json", *arguments],
            cwd=elsewhere,
            env={**os.environ, **foreign, "PYTHONCOERCECLOCALE": "0", "PRICECLOCK_DB": "none.db"},
            capture_output=True,
            check=True,
        )
        assert json.loads(done.stdout)["head"] == exported["head"]
    assert sorted(path.name for path in elsewhere.iterdir()) == ["key.pub", "week.zip"]


def test_any_changed_byte_or_missing_file_of_a_bundle_is_a_fault(files):
    chance = random.Random(5)
    assert fault_in(*files.items()) is None
    for name in [*files, *["records.jsonl", "checkpoint.json"] * 15]:
        changed = bytearray(files[name])
        changed[chance.randrange(len(changed))] ^= 1 << chance.randrange(8)
        assert fault_in(*{**files, name: bytes(changed)}.items()), name
    for name in files:
        assert "missing" in fault_in(*(each for each in files.items() if each[0] != name)).message


def test_nothing_can_be_added_to_a_bundle_or_cut_from_it(files):
    lines = files["records.jsonl"].splitlines(keepends=True)
    records = [json.loads(line) for line in lines]
    added = json.dumps(rechained([*records, records[1]])[-1], separators=(",", ":")).encode()
    two_faced = lines[1].replace(b'{"id"', b'{"kind":"other","id"')
    for changed, message in [
        (lines[:-1], "its last records are missing"),
        ([*lines, added, b"\n"], "was added after the bundle was signed"),
        ([lines[0], two_faced, *lines[2:]], "Line 2 of records.jsonl is not a record"),
    ]:
        assert message in fault_in(*{**files, "records.jsonl": b"".join(changed)}.items()).message
    assert "no record vouches for" in fault_in(*files.items(), ("prices.csv", b"")).message
    assert "twice" in fault_in(("records.jsonl", b""), *files.items()).message


def test_a_damaged_zip_file_never_crashes(audit, files):
    original, chance = Path("week.zip").read_bytes(), random.Random(5)
    key = read_public_key(Path("key.pub"))
    kinds = set()
    for _ in range(100):
        damaged = bytearray(original)
        damaged[chance.randrange(len(damaged))] ^= 0xFF
        Path("week.zip").write_bytes(damaged)
        fault = verify_bundle(Path("week.zip"), key).fault
        kinds.add(fault and fault.kind)
    assert {"content", "unreadable"} <= kinds
    Path("week.zip").write_bytes(original[:-100])
    assert "The bundle cannot be read" in audit("verify", "week.zip", *SIGNED[2:], status=1).text


@pytest.mark.skipif(not shutil.which("openssl"), reason="OpenSSL is not installed")
def test_the_guides_own_script_checks_a_bundle_without_priceclock(files):
    script = ROOT / "docs" / "check_bundle.py"

    def passes(name):
        command = [sys.executable, "-I", "-S", script, name, "key.pub"]
        return subprocess.run(command, capture_output=True).returncode == 0

    assert passes("week.zip")
    content = next(name for name in files if name.startswith("contents/"))
    for name, old, new in [
        ("records.jsonl", b"Notice of final", b"Notice of other"),
        ("checkpoint.json", b'"signed_at": "2', b'"signed_at": "1'),
        (content, b"{", b"{ "),
    ]:
        assert fault_in(*{**files, name: files[name].replace(old, new)}.items())
        assert not passes("forged.zip")
