"""Bundles that hold only part of the trail, and bundles read as stores."""

import json
from contextlib import closing
from hashlib import sha256
from pathlib import Path
from zipfile import ZipFile

import pytest

from tests.audit.tampering import Administrator, rechained
from tests.delivery.bulletin import Bulletin, Office
from workflow.audit.bundle import verify_bundle
from workflow.audit.bundle_store import open_bundle
from workflow.audit.keys import read_public_key
from workflow.audit.tree import Tree, leaf
from workflow.rulebook import RULEBOOKS
from workflow.store import Store

KEY = ("--public-key", "key.pub")
DAY = ("--subject", "2006-07-11")


@pytest.fixture
def audit(priceclock, week_db, monkeypatch):
    monkeypatch.setenv("PRICECLOCK_DB", str(week_db))
    monkeypatch.setenv("PRICECLOCK_SIGNING_KEY", "key")
    priceclock("audit", "keygen", "key")
    return lambda *arguments, status=0: priceclock("audit", *arguments, status=status)


@pytest.fixture
def released_db(fixtures, tmp_path):
    (tmp_path / "old.db").write_bytes((fixtures / "stores" / "0.1.0.db").read_bytes())
    return tmp_path / "old.db"


def files_of(path):
    with ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def records_in(path):
    lines = map(json.loads, files_of(path)["records.jsonl"].splitlines())
    return [each for each in lines if each.get("type") not in (None, "store")]


def fault_in(files):
    with ZipFile("forged.zip", "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return verify_bundle(Path("forged.zip"), read_public_key(Path("key.pub"))).fault


def merkle_root(leaves):
    """RFC 9162, 2.1.1, as it is written there."""
    if len(leaves) == 1:
        return sha256(b"\0" + leaves[0]).digest()
    half = 1 << (len(leaves) - 1).bit_length() - 1
    return sha256(b"\1" + merkle_root(leaves[:half]) + merkle_root(leaves[half:])).digest()


def test_any_withheld_run_leaves_the_root_of_rfc_9162():
    hashes = [sha256(bytes([number])).digest() for number in range(21)]
    leaves = [leaf(each.hex()) for each in hashes]
    for start in range(len(hashes)):
        for end in range(start, len(hashes) + 1):
            run, tree = Tree(start), Tree()
            for each in leaves[start:end]:
                run.add(each)
            for each in [*leaves[:start], *run.branches, *leaves[end:]]:
                tree.add(each)
            assert tree.root == merkle_root(hashes).hex()


def test_one_days_bundle_proves_that_day_and_discloses_no_other(audit, admin, location):
    tables = admin.read()
    audit("export", "day.zip", *DAY, "--db", location)
    own = [each for each in tables["records"] if each["subject"] == "2006-07-11"]
    assert records_in("day.zip") == own
    others = {
        json.loads(each["body"])["state"]
        for each in tables["records"]
        if each["type"] == "decision" and each not in own
    }
    assert not others & {Path(name).stem for name in files_of("day.zip")}

    found = audit("verify", "day.zip", *KEY, "--json").json
    assert (found["records"], found["disclosed_records"]) == (len(tables["records"]), len(own) + 1)
    assert (found["head"], found["selection"]) == (
        tables["records"][-1]["hash"],
        "subject 2006-07-11",
    )


def test_dates_disclose_the_subjects_then_in_hand_up_to_the_last_date(audit):
    audit("export", "late.zip", "--since", "2006-07-17")
    assert {each["subject"] for each in records_in("late.zip")} == {"2006-07-16", "shared"}
    audit("export", "early.zip", "--since", "2006-07-12", "--until", "2006-07-12 12:00")
    records = records_in("early.zip")
    assert {each["subject"] for each in records} == {"2006-07-11"}
    assert "revised_data" not in {each["kind"] for each in records}  # It came at 15:00.
    audit("verify", "early.zip", *KEY)


def test_a_working_that_a_later_decision_reads_again_is_not_withheld(audit, released_db):
    """The floor was worked out in May, and the price notices of June and July repeat it."""
    may = ("--since", "2017-05-01", "--until", "2017-05-31", "--db", released_db)
    assert "withholds" not in audit("export", "may.zip", *may).text
    assert json.loads(files_of("may.zip")["extract.json"])["withheld_contents"] == []
    audit("verify", "may.zip", *KEY)


def test_a_partys_bundle_holds_its_own_invoice_and_nobody_elses(audit, released_db):
    audit("export", "party.zip", "--party", "methanex nz", "--db", released_db)
    audit("verify", "party.zip", *KEY)
    disclosed = [(each["id"], each["kind"]) for each in records_in("party.zip")]
    assert disclosed == [(48, "invoice"), (49, "credit_note")]
    shown = audit("show", "48", "--db", "party.zip", "--json").json
    assert (shown["to"], shown["decision"]) == (["Methanex NZ"], None)
    assert "holds no decision" in audit("recompute", "--db", "party.zip", status=2).err
    assert "a bundle with --db" in audit("recompute", "party.zip", status=2).err
    assert b"Wanganui Gas" not in b"".join(files_of("party.zip").values())


def test_a_partys_bundle_does_not_read_as_an_empty_store(audit, priceclock):
    audit("export", "party.zip", "--party", "grid owner")
    for command in (["status"], ["explain", "2006-07-12"]):
        assert "exported with --subject" in priceclock(*command, "--db", "party.zip", status=2).err


def test_nothing_can_be_changed_in_a_part_or_withheld_from_it_later(audit):
    audit("export", "day.zip", *DAY)
    files = files_of("day.zip")
    assert fault_in(files) is None
    lines = files["records.jsonl"].splitlines(keepends=True)
    for place, line in enumerate(lines):
        fields = json.loads(line)
        if "withheld" in fields:
            forged = [{**fields, "tree": "0" * 64}, {**fields, "withheld": 3}]
        else:
            forged = [{"withheld": 1, "tree": leaf(fields["hash"]).hash.hex()}]
        for each in forged:
            other = json.dumps(each, separators=(",", ":")).encode() + b"\n"
            changed = b"".join([*lines[:place], other, *lines[place + 1 :]])
            assert fault_in({**files, "records.jsonl": changed}), (place, each)
    reworded = files["extract.json"].replace(b"2006-07-11", b"2006-07-12")
    assert "not signed with this key" in fault_in({**files, "extract.json": reworded}).message
    for name in files:
        assert "missing" in fault_in({key: files[key] for key in files.keys() - {name}}).message


def test_an_earlier_checkpoint_agrees_with_a_part_of_a_longer_chain(audit, priceclock, fixtures):
    audit("checkpoint")
    earlier = ("--checkpoint", "checkpoints")
    priceclock("replay", fixtures / "nz-electricity" / "clean-long-day.yaml", "--db", "week.db")
    audit("export", "day.zip", *DAY, *earlier)
    assert audit("verify", "day.zip", *KEY, *earlier, "--json").json["unchecked_checkpoints"] == 0


def test_an_earlier_checkpoint_exposes_a_part_of_a_rebuilt_chain(audit, week_admin):
    audit("checkpoint")
    records = week_admin.read()["records"]
    notice = next(each for each in records if each["subject"] == DAY[1] and each["rule"])
    notice["body"] = notice["body"].replace('"text":"', '"text":"Not so. ')
    week_admin.write({"records": rechained(records)})
    # The key's holder signs the rebuilt chain, and withholds the record that the checkpoint names.
    audit("export", "false.zip", *DAY)
    audit("verify", "false.zip", *KEY)
    said = audit("verify", "false.zip", *KEY, "--checkpoint", "checkpoints", status=1).text
    assert "has been rebuilt" in said


def test_a_released_bundle_and_checkpoint_still_verify(audit, fixtures, released_db):
    folder = fixtures / "evidence" / "0.1.0"
    signed = ("--checkpoint", folder, "--public-key", folder / "key.pub", "--json")
    for trail in ([folder / "bundle.zip"], ["--db", released_db]):
        assert audit("verify", *trail, *signed).json["signed_records"] == 96


def test_a_checkpoint_with_no_tree_is_said_not_to_have_been_compared(audit):
    audit("export", "whole.zip")
    Path("old.json").write_bytes(files_of("whole.zip")["checkpoint.json"])
    audit("export", "day.zip", *DAY)
    said = audit("verify", "day.zip", *KEY, "--checkpoint", "old.json").text
    assert "1 checkpoint could not be compared" in said


@pytest.mark.parametrize(
    ("filters", "cause"),
    [
        (["--party", "nobody"], "no event or notice matches party nobody"),
        ([*DAY, "--subject", "2006-07-21"], "nothing about '2006-07-21' matches"),
        (["--party", " "], "party is blank"),
        (["--since", "2006-07-13", "--until", "2006-07-12"], "is after until"),
    ],
)
def test_a_slip_in_the_filters_exports_nothing(audit, filters, cause):
    assert cause in audit("export", "part.zip", *filters, status=2).err
    assert not list(Path().glob("*part.zip*"))


def test_a_bundle_opens_as_a_store_that_leaves_no_file(fixtures):
    path = fixtures / "evidence" / "0.1.0" / "bundle.zip"
    facts = json.loads((fixtures / "stores" / "0.1.0.json").read_text())
    with open_bundle(path) as store:
        assert (store.head(), str(store.database)) == (facts["records"], str(path))
        assert [list(key) for key in store.open_subjects()] == facts["open"]
    assert not store.database.path.parent.exists()


def test_a_days_bundle_is_listed_shown_and_recomputed_as_the_store_is(audit):
    audit("export", "day.zip", *DAY)
    bundle = ("--db", "day.zip", "--json")
    listed = audit("list", *bundle)
    assert listed.json["notices"] == audit("list", *DAY, "--json").json["notices"]
    assert "holds only part of the trail: subject 2006-07-11" in listed.err + listed.out
    last = listed.json["notices"][-1]["id"]
    shown, stored = audit("show", last, *bundle).json, audit("show", last, "--json").json
    assert {**shown, "warnings": []} == {**stored, "warnings": []}
    recomputed = audit("recompute", *bundle).json
    assert (recomputed["subjects"], recomputed["notices"]) == (1, len(listed.json["notices"]))


@pytest.fixture
def office(audit, tmp_path):
    with RULEBOOKS.using("bulletin", Bulletin()), Store(tmp_path / "live.db") as store:
        yield Office(store)


@pytest.mark.parametrize("filters", [[], ["--party", "generator"]])
def test_a_superseded_notice_is_never_disclosed_without_its_correction(audit, office, filters):
    wrong = office.publish()
    office.clock.move(days=1)
    office.engine.void("bulletin", "monday", "a slip")
    audit("export", "day.zip", "--until", "2024-04-03", *filters, "--db", "live.db")
    notice, correction = audit("list", "--db", "day.zip", "--json").json["notices"]
    assert (notice["superseded_by"], correction["supersedes"]) == (correction["id"], [wrong])


def test_a_deleted_last_notice_is_found_with_no_checkpoint(audit, office):
    notice = office.publish()
    with closing(Administrator("live.db")) as admin:
        admin.change("DELETE FROM records WHERE id = ?", notice)
        admin.change("DELETE FROM outbox")
    said = audit("verify", "--db", "live.db", status=1).text
    assert said == f"FAILED: The decision in record {notice - 1} has 1 notice, and one is missing."


def test_a_practice_copys_evidence_cannot_pass_for_the_live_stores(audit, office, priceclock):
    office.publish()
    audit("checkpoint", "--db", "live.db")
    priceclock("backup", "copy.db", "--db", "live.db")
    with Store("copy.db") as copy:
        copy.make_practice(office.clock.now())
    audit("export", "copy.zip", "--subject", "monday", "--db", "copy.db")
    live = audit("verify", "--db", "live.db", "--json").json["store_id"]
    found = audit("verify", "copy.zip", *KEY, "--checkpoint", "checkpoints", "--json").json
    assert found["copy_of"] == live != found["store_id"]
    assert "This is a practice copy" in audit("verify", "copy.zip", *KEY).text


def test_an_altered_bundle_is_not_read(audit):
    audit("export", "day.zip", *DAY)
    files = files_of("day.zip")
    assert fault_in({**files, "records.jsonl": files["records.jsonl"].replace(b"Notice", b"Other")})
    assert "not a sound evidence bundle" in audit("list", "--db", "forged.zip", status=2).err
    assert "day.zip is a bundle" in audit("verify", "--db", "day.zip", status=2).err


def test_a_deleted_last_notice_of_a_released_store_is_found(audit, released_db):
    with closing(Administrator(released_db)) as admin:
        admin.change("DELETE FROM records WHERE id = 96")
    assert "Notice 96 was queued" in audit("verify", "--db", released_db, status=1).text
