import os
import shlex
import subprocess
import sys
from datetime import date, time, timedelta
from zoneinfo import ZoneInfo

import pytest

import cli
from workflow.calendars import TradingDay
from workflow.console.output import print_table
from workflow.console.periods import print_strip
from workflow.plugins import PLUGINS, Plugin


@pytest.fixture
def printed(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")

    def lines():
        found = capsys.readouterr().out.splitlines()
        assert max(map(len, found)) <= 80
        return found

    return lines


@pytest.mark.parametrize("count", range(1, 14))
def test_no_heading_or_figure_is_broken_at_80_columns(printed, count):
    headers = [f"Provisional{number} $/MWh" for number in range(count)]
    figures = [f"1,234,{number:03}.56" for number in range(count)]
    print_table(["Period", *headers, "Note"], [[36, *figures, "word " * 40]], right=headers)
    shown = " ".join(printed()).split()
    assert {*" ".join(headers).split(), *figures} <= set(shown)
    assert shown.count("word") == 40
    assert shown.count("36") == shown.count("Period")


def test_a_word_too_long_for_the_terminal_is_folded_and_not_cut(printed):
    print_table(["Record", "Digest"], [["#1", "z" * 200]])
    assert "".join(printed()).count("z") == 200


def test_five_minute_periods_from_0400_are_drawn_in_rows_with_their_times(printed):
    day = TradingDay(
        date(2024, 4, 8), ZoneInfo("Australia/Brisbane"), timedelta(minutes=5), time(4)
    )
    print_strip({"final": list(range(1, 241)), "held": list(range(241, 289))}, day)
    assert printed() == [
        "04:00 " + "█" * 72,
        "10:00 " + "█" * 72,
        "16:00 " + "█" * 72,
        "22:00 " + "█" * 24 + "▒" * 48,
        "█ final: 1-240 (04:00 to 00:00)",
        "▒ held: 241-288 (00:00 to 04:00)",
    ]


@pytest.mark.parametrize("own", ["rules.py", "workflow/__init__.py"])
def test_a_users_module_that_hides_ours_is_named(tmp_path, own):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).touch()
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    command = [sys.executable, "-P", cli.__file__, "status"]
    ran = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert ran.returncode == 2
    assert ran.stderr.startswith(f"error: {tmp_path / own.removesuffix('/__init__.py')}")
    assert "hides Priceclock's own package" in ran.stderr


def test_a_failing_plug_in_ends_the_demo_with_its_cause(priceclock):
    with PLUGINS.using("nodal-prices", Plugin("1", lambda request: 1 / 0)):
        told = priceclock("demo", status=1).text
    assert "plug-in nodal-prices failed: ZeroDivisionError" in told
    assert "FAILED: the demo did not go as it should" in told


@pytest.mark.parametrize(
    "command",
    [
        "status --as-of 2006-07-13T10:00",
        "explain 2006-07-12",
        "why 2006-07-12 --period 36 --node WKM",
        "audit list",
        "audit report",
        "rules",
    ],
)
def test_output_fits_80_columns_and_is_not_padded(priceclock, demo_db, monkeypatch, command):
    monkeypatch.setenv("COLUMNS", "80")
    lines = priceclock(*command.split(), "--db", demo_db).out.splitlines()
    assert [line for line in lines if len(line) > 80 or line.endswith(" ")] == []
    assert lines


def test_through_a_pipe_a_sentence_stays_on_one_line(priceclock, demo_db, monkeypatch):
    monkeypatch.delenv("COLUMNS")
    lines = priceclock("explain", "2006-07-10", "--db", demo_db).out.splitlines()
    assert any("under rule 3.4" in line and line.endswith("was notified.") for line in lines)


def test_help_puts_every_built_in_command_under_a_heading(priceclock):
    listing = priceclock("--help").out
    assert "Other commands" not in listing
    assert listing.index("Every day:") < listing.index("  run ") < listing.index("  void ")
    assert all(f"\n  {name} " in listing for name in cli.all_commands())
    assert "..." not in priceclock("realtime", "--help").out.partition("Commands:")[2]


def test_the_run_that_init_suggests_publishes_final_prices(priceclock):
    *_, suggested = priceclock("init").out.splitlines()
    assert "final prices for periods 1-48" in priceclock(*shlex.split(suggested)[1:]).text


def test_two_rulebooks_notices_are_listed_a_line_each_at_80_columns(priceclock, monkeypatch):
    priceclock("demo", "--db", "both.db")
    monkeypatch.setenv("COLUMNS", "80")
    listed = priceclock("audit", "list", "--kind", "final_prices", "--db", "both.db")
    lines = [line for line in listed.out.splitlines() if line and not line.startswith(("ID", "─"))]
    assert [line for line in lines if "final prices" not in line] == [
        "nz-electricity",
        "nz-realtime",
        "5 notices, 0 late.",
    ]
