import subprocess
import sys

from workflow.console import Command
from workflow.console.app import run_command
from workflow.console.kit import Json, print_json, with_warnings
from workflow.warnings import warn

RATIO = ("change", "nz-electricity", "trigger_ratio", "6", "--source", "Gazette")


def careless(as_json: Json = False):
    warn("cut_short", "offers.csv stops in a number")
    if as_json:
        print_json(with_warnings({}))


def test_a_warning_goes_to_the_json_or_else_to_standard_error(capsys):
    commands = {"careless": Command(f"{__name__}:careless", "")}
    assert run_command(commands, ["careless"]) == 0
    assert capsys.readouterr() == ("", "warning: offers.csv stops in a number\n")
    assert run_command(commands, ["careless", "--json"]) == 0
    out, err = capsys.readouterr()
    assert ('"check": "cut_short"' in out, err) == (True, "")


def test_the_kit_does_not_load_the_store():
    code = "import sys, workflow.console.kit; sys.exit('sqlalchemy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_command_that_returns_an_event_gains_the_recording_options(priceclock, tmp_path):
    change = (*RATIO, "--from", "2006-08-01", "--consultation", "paper")
    assert "Gazette" in priceclock(*change, "--at", "2006-07-11 07:15", "--dry-run").text
    assert list(tmp_path.iterdir()) == []
    assert "07:15" in priceclock(*change, "--at", "2006-07-11 07:15", "--yes").text
    assert "never goes back" in priceclock(*change, "--at", "2006-07-11 07:14", status=2).err
