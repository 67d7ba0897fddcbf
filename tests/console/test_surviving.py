"""Commands that are killed, and plug-ins that hang."""

import ctypes
import multiprocessing
import os
import signal
from pathlib import Path

import pytest

from tests.support.desk import CASES
from workflow.console.notice_folder import NoticeFolder
from workflow.plugins import PLUGINS, Plugin

RUN = ("run", CASES / "ring", "--day", "2006-07-10")


def test_run_writes_the_files_that_a_killed_run_did_not_and_no_others(priceclock, monkeypatch):
    priceclock("run", CASES / "ring", "--day", "2006-07-09", "--at", "2006-07-10 07:00")
    collected = priceclock("run", "--at", "2006-07-10 09:00", "--json").json["files"]
    for file in collected:
        Path(file).unlink()
    priceclock(*RUN, "--at", "2006-07-11 07:15")

    def die(*_):
        raise SystemExit(137)

    with monkeypatch.context() as patch:
        patch.setattr(NoticeFolder, "write", die)
        priceclock("run", "--at", "2006-07-11 09:00", status=137)
    again = priceclock("run", "--at", "2006-07-11 09:05", "--json").json
    assert (again["notices"], len(again["files"])) == ([], len(collected))
    assert all("2006-07-10" in file and Path(file).exists() for file in again["files"])
    assert again["files"]
    assert priceclock("run", "--at", "2006-07-11 09:10", "--json").json["files"] == []
    assert list(Path().glob(".unwritten*")) == []


def test_files_that_could_not_be_written_are_written_by_the_next_run(priceclock):
    Path("blocked").touch()
    priceclock(*RUN, "--at", "2006-07-11 07:15")
    failed = priceclock("run", "--at", "2006-07-11 09:00", "--out", "blocked", status=1)
    assert "are not written" in failed.err
    priceclock("run", "--at", "2006-07-11 09:05", "--out", "open")
    assert len(list(Path("open").glob("*2006-07-10-*-final-prices.csv"))) == 1


@pytest.mark.parametrize(
    ("misbehave", "cause"),
    [
        (lambda _: ctypes.PyDLL(None).sleep(600), "it gave no answer in 0.5 seconds"),
        (lambda _: os._exit(3), "its process ended with status 3"),
    ],
)
def test_a_plug_in_that_hangs_or_crashes_fails_and_its_event_keeps_its_time(
    priceclock, monkeypatch, misbehave, cause
):
    with PLUGINS.using("nodal-prices", Plugin("1", misbehave)), monkeypatch.context() as patch:
        patch.setenv("PRICECLOCK_PLUGIN_LIMIT_SECONDS", "0.5" if "answer" in cause else "60")
        assert cause in priceclock(*RUN, "--at", "2006-07-11 07:15", status=1).err
    (day,) = priceclock("run", "--at", "2006-07-11 08:00", "--json").json["subjects"]
    assert [duty["status"] for duty in day["duties"] if duty["rule"] == "3.3"] == ["met"]


def test_a_time_limit_that_is_no_number_is_refused(priceclock, monkeypatch):
    monkeypatch.setenv("PRICECLOCK_PLUGIN_LIMIT_SECONDS", "15m")
    assert "must be a number of seconds" in priceclock("run", status=2).err


def test_a_command_that_is_killed_while_pricing_keeps_the_time_of_receipt(priceclock):
    def kill_the_command(_):
        os.kill(os.getppid(), signal.SIGKILL)

    with PLUGINS.using("nodal-prices", Plugin("1", kill_the_command)):
        command = multiprocessing.get_context("fork").Process(
            target=priceclock, args=[*RUN, "--at", "2006-07-11 07:15"]
        )
        command.start()
        command.join()
    assert command.exitcode == -signal.SIGKILL
    (day,) = priceclock("run", "--at", "2006-07-11 08:00", "--json").json["subjects"]
    (duty,) = [duty for duty in day["duties"] if duty["rule"] == "3.3"]
    assert (duty["status"], duty["met_at"]) == ("met", "2006-07-11T07:15:00+12:00")
