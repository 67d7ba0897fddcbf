from contextlib import contextmanager

import pytest

from tests.support.desk import CASES, CLEAN, INFEASIBLE, MONDAY, demand, local
from workflow.errors import BadInput
from workflow.plugins import PLUGINS, Plugin
from workflow.store.tables import RECORDS


@contextmanager
def broken(name):
    def fail(_request):
        raise ZeroDivisionError("no licence")

    with PLUGINS.using(name, Plugin(PLUGINS[name].version, fail)):
        yield


def test_a_failure_publishes_nothing_and_is_on_record(desk):
    with broken("nodal-prices"):
        (failure,) = desk.give_input(INFEASIBLE).failures
    assert failure.error == "plug-in nodal-prices failed: ZeroDivisionError: no licence"
    assert desk.notices() == []
    assert desk.status().failure == failure.error
    assert desk.status().waiting == ["input_information"]


def test_the_next_run_tries_again_and_the_event_keeps_its_time(desk):
    with broken("nodal-prices"):
        desk.give_input(INFEASIBLE)
    desk.clock.advance_to(local("2006-07-11 09:30"))
    desk.engine.run_due()
    (notice,) = desk.notices()
    assert (notice.rule, notice.at, notice.late) == ("3.6", local("2006-07-11 09:30"), True)
    assert desk.duties()["grid_owner", "3.3"] == "met"
    assert desk.status().failure is None


def test_a_failure_at_a_cut_off_publishes_none_of_its_notices(desk):
    desk.give_input(INFEASIBLE)
    with broken("offer-stack"):
        desk.wait_until("2006-07-13 13:00")
    assert desk.rules() == ["3.6", "3.11.1", "3.11.2", "3.11.3"]
    desk.engine.run_due()
    assert desk.rules()[4:] == ["3.22", "3.23.1", "3.23.2"]


def test_retries_that_fail_alike_are_reported_and_recorded_once(desk):
    with broken("nodal-prices"):
        desk.give_input(CLEAN)
        assert [len(desk.engine.run_due().failures) for _ in range(3)] == [1, 1, 1]
    assert len(desk.store.records(RECORDS.c.type == "failure")) == 1


def test_one_days_failure_holds_up_no_other(desk):
    desk.give_input(INFEASIBLE)
    desk.give_input(CLEAN, "2006-07-13 07:15", "2006-07-12")
    desk.clock.advance_to(local("2006-07-14 08:00"))
    with broken("offer-stack"):
        outcome = desk.engine.run_due()
    assert [failure.subject for failure in outcome.failures] == [MONDAY]
    assert desk.status("2006-07-12").standing.state == "final"


def test_events_behind_a_failure_are_kept_and_taken_in_order(desk):
    with broken("nodal-prices"):
        desk.give_input(INFEASIBLE)
        desk.give("2006-07-11 09:45", "revised_data", by="grid_owner", rows=demand(CLEAN))
    desk.clock.advance_to(local("2006-07-11 11:00"))
    desk.engine.run_due()
    assert desk.rules() == ["3.6", "3.14"]


def test_an_event_that_can_never_be_priced_can_be_withdrawn(desk):
    desk.give_input(INFEASIBLE)
    with broken("nodal-prices"):
        desk.give("2006-07-11 09:00", "revised_data", by="grid_owner", rows=demand(CLEAN))
        desk.engine.withdraw("nz-electricity", MONDAY, "sent in error")
        desk.wait_until("2006-07-11 11:00")
    assert desk.rules() == ["3.6", "3.11.1", "3.11.2", "3.11.3"]
    with pytest.raises(BadInput, match="no waiting event"):
        desk.engine.withdraw("nz-electricity", MONDAY, "again")


def test_a_plugin_that_leaves_out_a_period_has_failed(desk):
    with PLUGINS.using("nodal-prices", Plugin("0", lambda request: {})):
        (failure,) = desk.give_input(CLEAN).failures
    assert "no prices for period 1" in failure.error


def test_the_daily_run_shows_a_failure_and_the_next_run_publishes(priceclock):
    with broken("nodal-prices"):
        ran = priceclock("run", CASES / "ring", "--day", MONDAY, status=1)
    assert "no licence" in ran.err
    assert "no licence" in priceclock("status").text
    assert "The next run tries again" in priceclock("explain", MONDAY).text
    priceclock("run")
    assert "The input has no situation" in priceclock("explain", MONDAY).text


def test_an_event_that_waits_behind_a_failing_cut_off_is_not_withdrawn(desk):
    desk.give_input(INFEASIBLE)
    with broken("offer-stack"):
        desk.give("2006-07-13 13:00", "revised_data", by="grid_owner", rows=demand(CLEAN))
    with pytest.raises(BadInput, match="held up by a cut-off"):
        desk.engine.withdraw("nz-electricity", MONDAY, "the wrong remedy")
    assert desk.status().waiting == ["revised_data"]
