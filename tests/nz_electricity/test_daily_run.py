"""The pricing manager's commands, on the real clock's path under pytest-freezegun."""

import csv
import shutil
from pathlib import Path

import pytest

from tests.support.desk import CASES, MONDAY, local


@pytest.fixture
def at(freezable, freezer, priceclock):
    def run(when, *arguments, status=0):
        freezer.move_to(local(when))
        return priceclock(*arguments, status=status)

    return run


@pytest.fixture
def case(tmp_path):
    def with_peak(mw):
        folder = shutil.copytree(CASES / "ring-with-reserves", tmp_path / f"case-{mw}")
        (folder / "demand.csv").write_text(f"period,node,mw\n,WKM,200\n36,WKM,{mw}\n")
        return folder

    return with_peak


def test_run_gives_the_same_notices_as_replay(at, priceclock, tmp_path):
    folder = shutil.copytree(CASES / "ring", tmp_path / "case")
    (folder / "demand.csv").write_text("period,node,mw\n,WKM,200\n36,WKM,300\n")
    steps = [
        ("2006-07-11 07:15", "run", folder, "--day", MONDAY),
        ("2006-07-11 10:00", "run"),
        ("2006-07-13 11:00", "revise", MONDAY, "--row", "demand: period=36, node=WKM, mw=290"),
        ("2006-07-13 12:00", "run"),
        ("2006-07-13 15:00", "revise", MONDAY, "--row", "demand: period=36, node=WKM, mw=241"),
        ("2006-07-13 16:00", "run"),
        ("2006-07-14 09:30", "relax", MONDAY, "--period", 36),
        ("2006-07-14 10:00", "run"),
    ]
    live = [notice for step in steps for notice in at(*step, "--json").json["notices"]]
    assert len(live) == 7
    assert live == priceclock("replay", CASES / "day-3-relaxed.yaml", "--json").json["notices"]


def test_running_again_publishes_nothing_twice(at, case):
    folder = case(200)
    assert "No notice was published" in at("2006-07-11 07:15", "run", folder, "--day", MONDAY).text
    published = [
        len(at(when, "run", folder, "--day", MONDAY, "--json").json["notices"])
        for when in ("2006-07-11 08:59:59", "2006-07-11 09:00", "2006-07-11 09:00")
    ]
    assert published == [0, 1, 0]


def test_prices_are_written_in_the_authoritys_layout(at, case):
    prices, reserves = at("2006-07-11 09:30", "run", case(200), "--day", MONDAY, "--json").json[
        "files"
    ]
    with Path(prices).open(newline="") as file:
        rows = list(csv.reader(file))
    assert rows[0] == [
        "TradingDate",
        "TradingPeriod",
        "PointOfConnection",
        "DollarsPerMegawattHour",
    ]
    assert rows[1] == [MONDAY, "1", "BPE", "50.00"]
    assert len(rows) == 1 + 48 * 4
    assert reserves.endswith("final-reserve-prices.csv")


def test_the_boards_report_is_a_document(at, case, tmp_path):
    at("2006-07-11 10:30", "run", case(241), "--day", MONDAY, "--out", "sent")
    report = next((tmp_path / "sent").glob("*board-report.md")).read_text()
    assert "| 36 | spring washer | WKM is $750.00, at least 5 times the highest cleared" in report
    assert "under rule 3.11.3" in report


def test_a_folder_that_cannot_be_written_loses_no_notice(at, case, tmp_path):
    (tmp_path / "taken").touch()
    ran = at("2006-07-11 09:30", "run", case(200), "--day", MONDAY, "--out", "taken", status=1)
    assert "is published, but its files are not written" in ran.err


def test_a_bad_cell_is_named_and_nothing_is_stored(at, case, tmp_path):
    ran = at("2006-07-11 07:15", "run", case("lots"), "--day", MONDAY, status=2)
    assert all(part in ran.err for part in ("demand.csv", "row 3", "mw", "lots"))
    assert (ran.out, list(tmp_path.glob("*.db"))) == ("", [])


def test_status_shows_the_strip_and_who_owes_what(at, case):
    at("2006-07-11 07:15", "run", case(241), "--day", MONDAY)
    text = at("2006-07-11 08:00", "status").text
    assert "█" * 35 + "▒" + "█" * 12 in text
    assert "Tue 2006-07-11 10:00 system operator relaxed data for" in text
    assert "OVERDUE" in at("2006-07-11 10:01", "status").text


def test_status_as_of_shows_a_past_instant(at, case):
    at("2006-07-11 07:15", "run", case(241), "--day", MONDAY)
    at("2006-07-20 10:00", "run")
    states = [
        [each["state"] for each in at("2006-07-30 09:00", *arguments, "--json").json["subjects"]]
        for arguments in (
            ("status", "--as-of", "2006-07-11 07:00"),
            ("status", "--as-of", "2006-07-11 08:00"),
            ("status",),
        )
    ]
    assert states == [[], ["affected"], ["provisional"]]


def test_explain_tells_what_happens_if_nobody_acts(at, case):
    at("2006-07-11 07:15", "run", case(241), "--day", MONDAY)
    text = at("2006-07-11 08:00", "explain", MONDAY).text
    assert "published notice 4 under rule 3.6, in time for Tue 2006-07-11 09:00" in text
    assert "At Tue 2006-07-11 10:00, if nobody acts" in text
    assert "under rule 3.11.2, due by Tue 2006-07-11 12:00: Notice of provisional prices" in text


def test_the_system_operator_sees_the_constraint_before_relaxing_it(at, case):
    at("2006-07-11 07:15", "run", case(241), "--day", MONDAY)
    # One MW more on TKU_WKM lets 12 MW of A at 50 replace B at 120.
    assert "36 TKU_WKM 840.00 200 2" in at("2006-07-11 08:00", "relax", MONDAY).text
    at("2006-07-11 08:05", "relax", MONDAY, "--period", 36)
    assert "No period" in at("2006-07-11 08:10", "relax", MONDAY).text
    assert (
        "relaxed already" in at("2006-07-11 08:15", "relax", MONDAY, "--period", 36, status=2).err
    )


def test_a_days_work_needs_no_yaml(at, case):
    at("2006-07-11 04:30", "metering", MONDAY)
    at("2006-07-11 07:15", "run", case(200), "--day", MONDAY)
    at("2006-07-11 08:30", "scada", MONDAY, "--period", "12-13", "--node", "WKM")
    at("2006-07-11 09:40", "revise", MONDAY, "--scada-resolved", "12,13", "--no-notice")
    at(
        "2006-07-11 09:50",
        "endeavours",
        MONDAY,
        "Mail is down.",
        "--by",
        "grid_owner",
        "--rule",
        3.9,
    )
    at("2006-07-11 14:00", "revision-notice", MONDAY)
    assert [n["rule"] for n in at("2006-07-13 12:00", "run", "--json").json["notices"]] == [
        "3.18.2"
    ]
    assert (
        "Excused: from the grid owner, notice of its"
        in at("2006-07-14 09:00", "explain", MONDAY).text
    )


def test_imported_history_releases_the_reserve_prices_that_were_owed(at, case):
    at("2006-07-11 10:00", "run", case(300), "--day", MONDAY)
    at("2006-07-13 12:00", "run")
    ran = at("2006-07-13 13:00", "reserve-history", CASES / "reserve-history.csv", "--json")
    (notice,) = ran.json["notices"]
    assert notice["reserve_prices"] == {"36": {"NI": {"FIR": "2.51", "SIR": "0.75"}}}


def test_submit_records_a_files_events_as_received_now(at, case, tmp_path):
    head = f"rulebook: nz-electricity\nsubject: {MONDAY}\nevents:\n"
    (tmp_path / "a.yaml").write_text(
        f"{head}- {{event: input_information, case: {case(241).name}}}"
    )
    (notice,) = at("2006-07-11 07:15", "submit", "a.yaml", "--json").json["notices"]
    assert notice["at"] == "2006-07-11T07:15:00+12:00"
    (tmp_path / "b.yaml").write_text(f"{head}- {{event: generator_metering, at: 2006-07-11 04:00}}")
    assert "received now" in at("2006-07-11 07:20", "submit", "b.yaml", status=2).err


def test_a_regulators_changes_are_on_record_and_shown(at, case):
    ratio = (
        "change",
        "nz-electricity",
        "trigger_ratio",
        7,
        "--from",
        MONDAY,
        "--source",
        "Order 1",
    )
    assert "must name its consultation" in at("2006-07-01 09:00", *ratio, status=2).err
    at("2006-07-01 09:00", *ratio, "--consultation", "Paper 1")
    assert "7, from 2006-07-10 (Order 1" in at("2006-07-01 09:00", "rules", "nz-electricity").text
    holiday = ("change", "nz-electricity", "non_business_days", "2006-07-11", "--source", "Order 2")
    at("2006-07-01 09:00", *holiday)
    ran = at("2006-07-11 09:00", "run", case(300), "--day", MONDAY, "--json")
    assert ran.json["notices"][1]["rule"] == "3.12.1"
