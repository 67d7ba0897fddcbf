"""A slip at the terminal: the warning, the hold, and putting it right."""

import getpass
import io
import os
import pty
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cli
from tests.support.desk import CASES

RING = CASES / "ring"
REASON = ("--reason", "Checked with the grid owner")


def at(time):
    return "--at", f"2006-07-{time}"


@pytest.fixture
def cut_short(tmp_path):
    """The ring, with its demand cut off in the last figure."""
    case = shutil.copytree(RING, tmp_path / "case")
    (case / "demand.csv").write_text("node,mw\nWKM,20")
    return "run", case, "--day", "2006-07-10", *at("11 07:15")


@pytest.fixture
def answer(monkeypatch):
    def sit_at_a_terminal(typed):
        monkeypatch.setattr("workflow.console.live.has_person", lambda: True)
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))

    return sit_at_a_terminal


def test_a_program_is_warned_and_never_asked(priceclock, cut_short):
    assert "warning: " in priceclock(*cut_short, "--dry-run").err
    ran = priceclock(*cut_short, "--json")
    assert ([each["check"] for each in ran.json["warnings"]], ran.err) == (["cut_short"], "")
    assert f"WARNING: {ran.json['warnings'][0]['text']}" in priceclock("status").text


@pytest.mark.parametrize("typed", ["n\n", "\n", ""])
def test_a_person_who_does_not_say_yes_stores_nothing(priceclock, cut_short, answer, typed):
    answer(typed)
    refused = priceclock(*cut_short, status=2).err
    assert ("demand.csv" in refused, "Go on? [y/N]" in refused) == (True, True)
    assert priceclock("run", *at("11 09:00"), "--json").json["notices"] == []


@pytest.mark.parametrize(("typed", "options"), [("y\n", ()), ("", ("--yes",))])
def test_a_yes_goes_on(priceclock, cut_short, answer, typed, options):
    answer(typed)
    assert ("Go on?" in priceclock(*cut_short, *options).err) == bool(typed)
    assert "final prices" in priceclock("run", *at("11 09:00")).text


def test_the_question_is_asked_on_a_real_terminal(priceclock, cut_short):
    keyboard, terminal = pty.openpty()
    command = [sys.executable, cli.__file__, *map(str, cut_short)]
    with subprocess.Popen(command, stdin=terminal, stdout=terminal, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"Go on? [y/N]" not in shown:
            shown += os.read(keyboard, 4096)
        os.write(keyboard, b"n\n")
    os.close(keyboard)
    assert (process.returncode, b"demand.csv" in shown) == (2, True)
    assert priceclock("status", "--json").json["subjects"] == []


def test_a_day_that_went_final_on_a_warning_stays_in_status_for_three_days(priceclock, cut_short):
    (warning,) = priceclock(*cut_short, "--json").json["warnings"]
    assert f"WARNING: {warning['text']}" in priceclock("run", *at("11 09:00")).text
    priceclock("metering", "2006-07-13", *at("14 04:00"))
    assert f"WARNING: {warning['text']}" in priceclock("status").text
    (closed,) = priceclock("status", "--json").json["closed_with_warnings"]
    assert closed["subject"] == "2006-07-10"
    priceclock("metering", "2006-07-14", *at("15 04:00"))
    assert "WARNING" not in priceclock("status").text


def test_after_an_event_only_the_latest_of_the_earlier_warnings_are_repeated(priceclock, cut_short):
    for mw in range(20, 25):
        Path(cut_short[1], "demand.csv").write_text(f"node,mw\nWKM,{mw}")
        told = priceclock(*cut_short).text
    assert re.findall(r"'WKM,(\d+)'", told) == ["24", "22", "23"]
    assert "priceclock status shows 2 earlier warnings too" in told
    assert priceclock("status").text.count("WARNING") == 5


def test_the_price_range_is_shown_while_a_wrong_file_can_still_be_taken_back(priceclock):
    run = ("run", RING, "--day", "2006-07-10", *at("11 07:15"))
    assert "$50.00 to $50.00 (not yet published)" in priceclock(*run, "--dry-run").text
    (early,) = priceclock(*run, "--json").json["price_ranges"]
    (out,) = priceclock("run", *at("11 09:00"), "--json").json["price_ranges"]
    assert (early["highest"], early["published"], out["published"]) == ("50.00", False, True)


def test_void_says_which_event_it_took_and_that_nothing_is_left(priceclock, cut_short):
    priceclock("metering", "2006-07-10", *at("11 04:30"))
    priceclock(*cut_short)
    void = ("void", "2006-07-10", *REASON, *at("11 07:20"))
    told = priceclock(*void).text
    assert "of Tue 2006-07-11 07:15. The grid owner gave the input information." in told
    assert "Nothing now stands" not in told
    for options in (["--dry-run"], []):
        assert "Nothing now stands for 2006-07-10" in priceclock(*void, *options).text


def test_a_held_event_is_approved_late_and_the_reason_is_reported(priceclock, cut_short):
    hold = ("nz-electricity", "review", "hold", "--from", "2006-01-01", "--source", "Our policy")
    priceclock("change", *hold, *at("10 12:00"))
    (held,) = priceclock(*cut_short, "--json").json["held"]
    assert "Tue 2006-07-11 12:00 pricing manager approving" in priceclock("status").text
    (deadline,) = priceclock("deadlines", "--json").json["deadlines"]
    assert (deadline["at"], deadline["party"]) == ("2006-07-11T12:00:00+12:00", "pricing_manager")
    assert priceclock("run", *at("11 12:15"), "--json").json["notices"] == []
    assert f"approve (or void) 2006-07-10 --event {held['event_id']}" in priceclock("status").text
    (final,) = priceclock("approve", "2006-07-10", *REASON, *at("11 12:30"), "--json").json[
        "notices"
    ]
    assert (final["kind"], final["late"]) == ("final_prices", True)
    priceclock("late-reason", final["id"], "--reason", "Nobody saw the hold", *at("11 13:00"))
    assert "Reason given: Nobody saw the hold" in priceclock("audit", "report").text


def test_a_voided_final_price_is_marked_wherever_it_shows(priceclock, cut_short):
    priceclock(*cut_short)
    (wrong,) = priceclock("run", *at("11 09:00"), "--json").json["notices"]
    void = ("void", "2006-07-10", *REASON, *at("11 09:30"))
    assert "authority" in priceclock(*void, status=2).err
    (correction,) = priceclock(*void, "--authority", "The Board", "--json").json["notices"]
    assert correction["supersedes"] == [wrong["id"]]
    again = priceclock("run", RING, "--day", "2006-07-10", *at("11 09:45"), "--json").json
    right = again["notices"][-1]

    mark = f"SUPERSEDED by #{correction['id']}"
    assert mark in priceclock("audit", "list").text
    assert mark in (story := priceclock("explain", "2006-07-10").text)
    assert "VOIDED by" in story
    assert f"from the account {getpass.getuser()}, by priceclock run" in story
    shown = priceclock("audit", "show", wrong["id"], "--out", "shown").text
    assert f"SUPERSEDED by notice {correction['id']}" in shown
    assert "demand.csv" in shown
    stem = "PRACTICE-2006-07-10"
    assert Path(f"shown/{stem}-{wrong['id']}-final-prices.SUPERSEDED.csv").exists()
    assert {
        file.name for file in Path("practice-notices").glob("*") if "reserve" not in file.name
    } == {
        f"{stem}-{wrong['id']}-final-prices.SUPERSEDED.csv",
        f"{stem}-{correction['id']}-correction.md",
        f"{stem}-{right['id']}-final-prices.csv",
    }


def test_a_contingency_that_used_voided_prices_is_named_until_it_is_given_new_ones(priceclock):
    def warnings():
        return [each["text"] for each in priceclock("status", "--json").json["warnings"]]

    Path("plants.csv").write_text(
        "plant,node,role,heat_rate,variable_cost,transmission\nA,WKM,baseload,7.4,5.2,0.5\n"
    )
    now = ("--at", "2017-05-24 09:00")
    data = ("gas", "market-data", "May", "--electricity-prices-from", "nz-electricity", *now)
    priceclock("gas", "declare", "May", "--time", "2017-05-23 11:14", *now)
    priceclock("gas", "terminate", "May", "--time", "2017-05-23 18:15", *now)
    priceclock("gas", "appoint", "May", "Covec", *now)
    priceclock("run", RING, "--day", "2017-05-23", *now)
    priceclock(*data, "--plants", "plants.csv", "--carbon-cost", "1")
    assert warnings() == []
    voided = priceclock("void", "2017-05-23", *REASON, "--authority", "The Board", *now)
    assert "May (nz-gas) used a notice that no longer stands" in voided.err
    later = ("--at", "2017-05-24 10:00")
    right = shutil.copytree(RING, "right")
    Path(right, "offers.csv").write_text("unit,tranche,mw,price\nA,1,280,55\n")
    priceclock("run", right, "--day", "2017-05-23", *later)
    assert "May (nz-gas) used a notice about 2017-05-23" in warnings()[0]
    assert "recommended price is $5.23" in priceclock(*data, "--revised", *later).text
    assert warnings() == []


def test_a_parameter_change_is_voided_under_the_subject_shared(priceclock):
    change = ("nz-electricity", "trigger_ratio", "50", "--from", "2006-08-01", "--source", "Memo")
    priceclock("change", *change, "--consultation", "None", *at("10 12:00"))
    assert "Memo" in priceclock("rules", "nz-electricity").text
    priceclock("void", "shared", *REASON, *at("10 12:05"))
    assert "Memo" not in priceclock("rules", "nz-electricity").text
    story = priceclock("explain", "shared").text
    assert ("trigger_ratio: 50" in story, "[event #2," in story, "VOIDED" in story) == (True,) * 3


def test_run_sets_the_days_prices_beside_the_day_befores_and_gaps_are_named(priceclock):
    def run(day, offer):
        case = shutil.copytree(RING, f"case-{offer}")
        Path(case, "offers.csv").write_text(f"unit,tranche,mw,price\nA,1,280,{offer}\n")
        return priceclock("run", case, "--day", f"2006-07-{day}", *at(f"{day + 1} 09:30")).text

    assert "$50.00 to $50.00 The day before: none on record" in run(10, 50)
    assert "2006-07-11: $55.00 to $55.00 The day before: $50.00 to $50.00" in run(11, 55)
    run(14, 52)
    missing = "nz-electricity has no record of 2 trading days: 2006-07-12 to 2006-07-13."
    assert missing in priceclock("status").text
    report = priceclock("audit", "report", "--party", "pricing_manager").text
    assert (missing in report, "No breach" in report) == (True, False)
    assert missing in priceclock("audit", "report", "--csv").err


def test_the_right_file_behind_a_held_one_is_told_apart_from_it(priceclock, cut_short):
    policy = ("--from", "2006-07-01", "--source", "Desk policy")
    priceclock("change", "nz-electricity", "review", "hold", *policy, *at("11 07:00"))
    assert "events wait" not in priceclock(*cut_short).text
    told = priceclock("run", RING, "--day", "2006-07-10", *at("11 07:20")).text
    assert "2 events wait in all" in told
    assert f"files in {RING}." in priceclock("void", "2006-07-10", *REASON, *at("11 07:25")).text
    assert f"files in {cut_short[1]}]" in priceclock("explain", "2006-07-10").text
