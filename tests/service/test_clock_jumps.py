"""A clock that jumps, and records that it left in the future."""

import json
import os
import signal
from datetime import timedelta

from tests.service.site import METERING, get, nz, statement, the_input, wait_for
from tests.support.postgres import free_port
from workflow.clock import FrozenClock
from workflow.service.steady_clock import SteadyClock


def problems(port):
    return json.loads(get(port, "/health")[1])["problems"]


def test_a_steady_clock_follows_drift_and_counts_on_through_a_jump():
    start, seconds = nz("2006-07-11 06:00"), [0.0]
    machine = FrozenClock(start)
    clock = SteadyClock(machine, 60, lambda: seconds[0])
    for hour in range(1, 4):
        seconds[0] = hour * 3600
        machine.advance_to(start + timedelta(hours=hour, seconds=50 * hour))
        assert (clock.now(), clock.jump()) == (machine.now(), None)
    seconds[0] += 10
    machine.advance_to(nz("2006-07-21 09:02:40"))
    assert (clock.now(), clock.jump()) == (nz("2006-07-11 09:02:40"), timedelta(days=10))


def test_after_a_jump_nothing_is_decided_until_the_clock_is_back_or_confirmed(site):
    site.set_time("2006-07-11 07:15")
    site.submit("2006-07-10", **the_input(241))
    service = site.start(port=(port := free_port()), clock_tolerance_seconds=60)
    wait_for(site.rules)
    right = site.clock.now()

    site.set_time(right + timedelta(days=10))
    assert "forward by about 10 days" in service.wait_for_log("fault", part="clock")["error"]
    site.drop("2006-07-10", statement())
    wait_for(lambda: list(site.inbox.glob(".taking/*")))
    assert list(problems(port)) == ["clock"]
    site.set_time(right)
    site.rest()
    assert (site.rules(), site.opened(), problems(port)) == (["3.6"], [], {})
    assert site.records("event")[-1].instant < nz("2006-07-11 07:20")

    site.set_time("2006-07-11 10:30")
    wait_for(lambda: problems(port))
    assert site.rules() == ["3.6"]
    os.kill(service.process.pid, signal.SIGUSR1)
    service.wait_for_log("clock confirmed")
    wait_for(lambda: "3.11.2" in site.rules())
    assert problems(port) == {}


def test_records_dated_in_the_future_fail_the_health_check(site):
    site.set_time("2006-07-21 04:00")
    site.submit("2006-07-20", **METERING)
    site.set_time("2006-07-11 06:00")
    site.start(port=(port := free_port()), clock_tolerance_seconds=60)
    assert "as late as 2006-07-20 16:00 UTC" in wait_for(lambda: problems(port))["records"]
