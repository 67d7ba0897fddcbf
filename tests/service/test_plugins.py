"""Plug-ins that fail, hang or die."""

import os
from pathlib import Path

import pytest

from tests.service.site import METERING, RULEBOOK, statement, the_input, wait_for
from workflow.engine import Engine

TROUBLE = the_input(199)


def set_mood(site, mood):
    (site.folder / "mood.new").write_text(mood)
    (site.folder / "mood.new").replace(site.folder / "mood")


def words_in(site, name):
    return (site.folder / name).read_text().split() if (site.folder / name).exists() else []


def is_running(pid):
    try:
        os.kill(int(pid), 0)
        # In a container there may be nobody to reap an orphan.
        return not Path("/proc").exists() or ") Z " not in Path(f"/proc/{pid}/stat").read_text()
    except (ProcessLookupError, FileNotFoundError):
        return False


def test_a_hanging_plug_in_holds_up_no_other_day_even_one_in_the_same_file(moody_site):
    site = moody_site
    set_mood(site, "hang")
    site.start(turn_seconds=0.5)
    site.drop("2006-07-09", TROUBLE, the_input(241) | {"subject": "2006-07-10"})
    site.drop("2006-07-09", statement())
    site.drop_case("2006-07-08")
    wait_for(lambda: site.rules("2006-07-10") and words_in(site, "hanging"))
    site.set_time("2006-07-11 10:00")
    wait_for(lambda: len(site.rules("2006-07-10")) == 4 and site.rules("2006-07-08") == ["3.4"])
    assert len(site.store.position(RULEBOOK, "2006-07-09").waiting) == 2
    assert site.records("failure") == []


def test_a_plug_in_is_killed_at_its_time_limit_and_the_day_goes_on_once_it_works(moody_site):
    site = moody_site
    set_mood(site, "hang")
    site.submit("2006-07-10", **TROUBLE)
    service = site.start(plugin_limit_seconds=5)
    pids = wait_for(lambda: words_in(site, "hanging"))
    wait_for(lambda: not any(map(is_running, pids)))
    fault = service.wait_for_log("fault", part="nz-electricity 2006-07-10")
    assert fault["error"] == "plug-in moody failed: it gave no answer in 5 seconds"
    service.stop()
    set_mood(site, "calm")
    site.set_time("2006-07-11 09:00")
    site.start()
    assert wait_for(site.rules) == ["3.4"]


def test_retries_add_nothing_to_the_trail_until_the_failure_changes(moody_site):
    site = moody_site
    set_mood(site, "raise")
    service = site.start()
    site.drop("2006-07-10", TROUBLE)
    wait_for(lambda: len(words_in(site, "calls")) >= 3)
    assert len(site.records("failure")) == len(service.logged("fault")) == 1
    set_mood(site, "crash")
    wait_for(lambda: len(site.records("failure")) == 2)
    assert "ArithmeticError: no licence" in site.records("failure")[0].body
    assert "its process ended with status 3" in site.records("failure")[1].body
    assert len(words_in(site, "calls")) < 10


def test_withdrawing_the_event_ends_the_fault(moody_site):
    site = moody_site
    set_mood(site, "raise")
    service = site.start()
    site.drop("2006-07-10", TROUBLE)
    site.drop("2006-07-10", METERING)
    service.wait_for_log("fault")
    wait_for(site.is_inbox_empty)
    Engine(site.store, site.clock).withdraw(RULEBOOK, "2006-07-10", "wrong file")
    service.wait_for_log("recovered", part="nz-electricity 2006-07-10")
    site.rest()
    assert site.records("decision")[-1].kind == "generator_metering"


def test_withdrawing_the_event_ends_a_plug_in_that_hangs_on_it(moody_site):
    site = moody_site
    set_mood(site, "hang")
    site.submit("2006-07-10", **TROUBLE)
    site.start(turn_seconds=0.1)
    pids = wait_for(lambda: words_in(site, "hanging"))
    Engine(site.store, site.clock).withdraw(RULEBOOK, "2006-07-10", "wrong file")
    site.drop("2006-07-10", the_input(241))
    assert wait_for(site.rules) == ["3.6"]
    wait_for(lambda: not any(map(is_running, pids)))


@pytest.mark.parametrize(("turn_seconds", "is_on_record"), [(100, False), (0.001, True)])
def test_an_item_that_the_plug_in_refuses_is_moved_aside_however_long_that_takes(
    moody_site, turn_seconds, is_on_record
):
    site = moody_site
    set_mood(site, "refuse")
    site.start(turn_seconds=turn_seconds)
    site.drop("2006-07-10", TROUBLE)
    wait_for(lambda: site.shelved("refused"))
    assert "that demand cannot be priced" in site.reasons()[0]
    assert ("in the audit trail, without effect" in site.reasons()[0]) == is_on_record
    assert bool(site.records("event", "2006-07-10")) == is_on_record


@pytest.mark.parametrize("ending", ["kill", "stop"])
def test_a_plug_in_and_its_solver_end_with_the_service_and_no_failure_is_recorded(
    moody_site, ending
):
    site = moody_site
    set_mood(site, "hang")
    site.submit("2006-07-10", **TROUBLE)
    service = site.start()
    pids = wait_for(lambda: words_in(site, "hanging"))
    assert all(map(is_running, pids))
    getattr(service, ending)()
    wait_for(lambda: not any(map(is_running, pids)))
    assert site.records("failure") == []


def test_a_plug_in_cannot_put_a_secret_from_the_environment_on_the_trail(moody_site):
    site = moody_site
    set_mood(site, "pry")
    site.submit("2006-07-10", **TROUBLE)
    site.start(variables={"PRICECLOCK_WEB_TOKEN": "open-sesame", "SOLVER_HOME": "plain-sight"})
    failure = wait_for(lambda: site.records("failure"))[0].body
    assert ("plain-sight" in failure, "open-sesame" in failure) == (True, False)
