"""--at, --dry-run and practice copies."""

from pathlib import Path
from unittest.mock import Mock

from tests.support.desk import CASES, local
from workflow.engine import Engine, take_in
from workflow.store import Store

RUN = ("run", CASES / "ring", "--day", "2006-07-10")
LATE_MORNING = ("--at", "2006-07-11 09:30")


def test_practice_files_are_marked_and_stay_out_of_the_live_folder(priceclock, monkeypatch):
    monkeypatch.setenv("PRICECLOCK_OUT", "notices")
    ran = priceclock(*RUN, *LATE_MORNING, "--json").json
    assert ran["practice"]
    assert ran["notices"][-1]["at"] == "2006-07-11T09:30:00+12:00"
    assert {file.partition("-2006")[0] for file in ran["files"]} == {"practice-notices/PRACTICE"}
    assert not Path("notices").exists()


def test_practice_is_refused_a_live_folder_and_a_live_store(priceclock):
    priceclock(*RUN)
    Path("notices").mkdir(exist_ok=True)
    Path("notices/2006-07-09-5-final-prices.csv").touch()
    before = sorted(Path("notices").iterdir())
    refused = priceclock(*RUN, *LATE_MORNING, "--db", "p.db", "--out", "notices", status=2)
    assert "may be a live folder" in refused.err
    assert "backup COPY --practice" in priceclock("run", *LATE_MORNING, status=2).err
    assert sorted(Path("notices").iterdir()) == before


def test_a_practice_store_needs_a_time_and_never_goes_back(priceclock):
    assert "PRACTICE" in priceclock(*RUN, *LATE_MORNING).out
    assert "Give the time with --at" in priceclock("run", status=2).err
    refused = priceclock("run", "--at", "2006-07-11 09:29", status=2)
    assert "has reached Tue 2006-07-11 09:30" in refused.err


def test_a_dry_run_shows_the_prices_and_leaves_nothing(priceclock, tmp_path):
    tried = priceclock(*RUN, *LATE_MORNING, "--dry-run", "--json").json
    assert (tried["dry_run"], tried["files"], list(tmp_path.iterdir())) == (True, [], [])
    done = priceclock(*RUN, *LATE_MORNING, "--json").json
    assert tried["notices"][-1]["prices"] == done["notices"][-1]["prices"]


def test_a_dry_run_leaves_a_live_store_as_it_was(priceclock):
    priceclock("metering", "2006-07-10")
    before = priceclock("audit", "verify", "--json").json
    told = priceclock(*RUN, "--dry-run").text
    assert ("gave the input information" in told, "Nothing was stored" in told) == (True, True)
    assert priceclock("audit", "verify", "--json").json == before


def test_a_run_on_a_practice_copy_leaves_the_live_store_and_folder_alone(priceclock):
    with Store("priceclock.db") as store:
        clock = Mock(is_frozen=False, now=lambda: local("2006-07-11 07:15"))
        case = take_in("nz-electricity", "2006-07-10", "input_information", {"case": RUN[1]})
        Engine(store, clock).submit([case])
    live = priceclock("audit", "verify", "--json").json
    priceclock("backup", "copy.db", "--practice")
    copy = ("--db", "copy.db")
    assert "Give the time with --at" in priceclock("run", *copy, status=2).err
    assert "is a practice store" in priceclock("serve", *copy, status=2).err
    (final,) = priceclock("run", *copy, *LATE_MORNING, "--json").json["notices"]
    priceclock("audit", "show", final["id"], "--out", "shown", *copy)
    assert {str(file).partition("-2006")[0] for file in Path().glob("*/*.csv")} == {
        "practice-notices/PRACTICE",
        "shown/PRACTICE",
    }
    priceclock("audit", "verify", *copy)
    priceclock("audit", "recompute", *copy)
    assert priceclock("audit", "verify", "--json").json == live


def test_an_empty_folder_beside_a_live_store_is_known_for_a_live_one(priceclock):
    priceclock("metering", "2006-07-10")
    refused = priceclock(*RUN, *LATE_MORNING, "--db", "p.db", "--out", "notices", status=2)
    assert "beside the live store" in refused.err
    replayed = priceclock("replay", CASES / "clean-day.yaml", "--out", "notices", "--json").json
    assert [each["check"] for each in replayed["warnings"]] == ["live_folder"]


def test_a_practice_document_says_so_inside_and_still_finds_its_picture(priceclock, fixtures):
    plants, prices = (
        fixtures / "nz-gas" / f"{x}.csv" for x in ("plants-2017", "prices-2017-05-23")
    )
    priceclock("gas", "declare", "May", "--at", "2017-05-23 11:14")
    later = ("--at", "2017-05-23 18:15")
    priceclock("gas", "terminate", "May", *later)
    priceclock("gas", "appoint", "May", "Covec", *later)
    data = ("--plants", plants, "--electricity-prices", prices, "--carbon-cost", "1")
    files = priceclock("gas", "market-data", "May", *data, *later, "--json").json["files"]
    by_kind = {Path(file).suffix: Path(file) for file in files}
    assert by_kind[".md"].read_text().startswith("**PRACTICE")
    assert "<strong>PRACTICE" in by_kind[".html"].read_text()
    assert f"]({by_kind['.svg'].name})" in by_kind[".md"].read_text()
