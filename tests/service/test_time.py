"""Opening days, catching up, jumps of the clock, and daylight saving."""

import threading
from datetime import UTC, datetime, timedelta

import pytest

from tests.service import third_party
from tests.service.site import METERING, RELAXATION, nz, statement, the_input, wait_for
from workflow.clock import SystemClock
from workflow.engine import Engine, take_in
from workflow.rulebook import RULEBOOKS
from workflow.service.alarm import Alarm
from workflow.views import subject_status

PROVISIONAL = ["3.6", "3.11.1", "3.11.2", "3.11.3"]


def go_to(site, time):
    """Move the clock, and wait until the service has looked at its inbox and caught up."""
    site.set_time(time)
    site.drop("no day", METERING)
    site.rest()


def test_a_new_store_opens_no_history_and_then_each_day_as_it_ends(site):
    site.start()
    go_to(site, "2006-07-11 23:50")
    assert site.opened() == []
    site.set_time("2006-07-12 00:00")
    assert wait_for(site.opened) == ["2006-07-11"]
    owed = subject_status(site.store, "nz-electricity", "2006-07-11").owed
    assert {duty.rule: duty.status(nz("2006-07-12 07:31")) for duty in owed}["3.3"] == "overdue"


def test_days_missed_while_it_was_down_are_opened_in_order_but_not_days_before_its_first_run(site):
    site.set_time("2006-01-05 06:00")
    site.submit("2006-01-04", **METERING)
    site.set_time("2006-07-11 06:00")
    site.start().stop()
    site.set_time("2006-07-15 06:00")
    site.submit("2006-07-13", **METERING)
    site.start()
    wait_for(lambda: len(site.opened()) >= 3)
    assert site.opened() == ["2006-07-11", "2006-07-12", "2006-07-14"]


def test_only_the_chosen_rulebooks_are_opened(site):
    site.start(rulebooks_to_open=[])
    go_to(site, "2006-07-14 06:00")
    go_to(site, "2006-07-14 07:00")
    assert site.opened() == []


def test_it_decides_what_another_process_submits(site):
    site.start(inbox=None)
    site.submit("2006-07-10", **the_input(241))
    assert wait_for(site.rules) == ["3.6"]


def test_after_downtime_it_catches_up_in_order_of_time_and_back_dates_no_notice(site):
    site.set_time("2006-07-11 07:15")
    site.submit("2006-07-10", **the_input(241))
    site.set_time("2006-07-11 07:20")
    site.submit("2006-07-09", **the_input())
    site.set_time("2006-07-12 07:15")
    site.submit("2006-07-11", **the_input())
    site.set_time("2006-07-12 13:00")
    site.start()
    site.rest()
    assert [(decision.subject, decision.kind) for decision in site.records("decision")] == [
        ("2006-07-10", "input_information"),
        ("2006-07-09", "input_information"),
        ("2006-07-09", "day_0_0900"),
        ("2006-07-10", "day_0_1000"),
        ("2006-07-11", "input_information"),
        ("2006-07-11", "day_0_0900"),
    ]
    assert all(notice.at >= nz("2006-07-12 13:00") and notice.late for notice in site.notices())


def test_a_clock_that_jumps_forward_and_back_loses_and_repeats_nothing(site, priceclock):
    site.start()
    site.drop("2006-07-10", the_input(241))
    site.rest()
    go_to(site, "2006-07-12 01:00")
    wait_for(site.opened)
    assert site.rules() == PROVISIONAL

    go_to(site, "2006-07-11 08:00")
    site.drop("2006-07-10", RELAXATION)
    site.rest()
    for time in ("2006-07-11 10:30", "2006-07-01 00:00", "2006-07-12 01:00", "2006-07-14 11:00"):
        go_to(site, time)
    assert site.rules() == PROVISIONAL
    # Day 2 counts from Wednesday, when the provisional prices really went out.
    go_to(site, "2006-07-14 12:00")
    assert site.rules() == [*PROVISIONAL, "3.18.2"]
    wait_for(lambda: len(site.opened()) >= 3)
    assert site.opened() == ["2006-07-11", "2006-07-12", "2006-07-13"]
    assert site.delivered() == [notice.id for notice in site.notices()]
    priceclock("audit", "verify", "--db", site.location)


def test_files_keep_their_order_when_the_clock_goes_back_between_them(site):
    service = site.start(settle_seconds=100)
    site.drop("2006-07-10", statement("first"))
    site.set_time("2006-07-11 05:00")
    site.drop("2006-07-10", statement("second"))
    service.stop()
    site.start()
    site.rest()
    assert ["first" in event.body for event in site.records("event")] == [True, False]


@pytest.mark.parametrize(
    ("saturday", "sunday", "monday", "offsets", "periods"),
    [
        ("2024-04-06", "2024-04-07", "2024-04-08", ("+13:00", "+12:00"), 50),
        ("2024-09-28", "2024-09-29", "2024-09-30", ("+12:00", "+13:00"), 46),
    ],
)
def test_a_daylight_saving_night_opens_and_prices_each_day_once(
    site, saturday, sunday, monday, offsets, periods
):
    before, after = offsets
    site.set_time(f"{saturday} 23:00{before}")
    site.start()
    for half_hours in range(12):
        go_to(site, nz(f"{saturday} 23:30{before}") + timedelta(minutes=30 * half_hours))
    for day, next_day, so_far in [(saturday, sunday, []), (sunday, monday, ["3.4"])]:
        wait_for(lambda day=day: day in site.opened())
        site.set_time(f"{next_day} 07:15{after}")
        site.drop_case(day)
        go_to(site, f"{next_day} 08:50{after}")
        assert site.rules() == so_far
        go_to(site, f"{next_day} 09:00{after}")
        assert site.rules() == [*so_far, "3.4"]
        go_to(site, f"{next_day} 23:50{after}")
        assert next_day not in site.opened()
        site.set_time(nz(f"{next_day} 23:59:59{after}") + timedelta(seconds=1))
    wait_for(lambda: monday in site.opened())
    assert site.opened() == [saturday, sunday, monday]
    assert [(len(each.periods), each.due, each.late) for each in site.notices()] == [
        (48, nz(f"{sunday} 12:00{after}"), False),
        (periods, nz(f"{monday} 12:00{after}"), False),
    ]


def test_the_alarm_wakes_it_at_a_cut_off_on_the_real_clock(site, tmp_path):
    site.package = third_party.install(tmp_path / "package")
    with RULEBOOKS.using("egg-timer", third_party.EGG_TIMER):
        boil = take_in("egg-timer", "egg", "boil", {"seconds": 2})
        (event,) = [
            record
            for record in Engine(site.store, SystemClock()).submit([boil]).records
            if record.type == "event"
        ]
    site.start(clock=SystemClock(), poll_seconds=60, rulebooks_to_open=[])
    # Sooner than its next poll, so only the alarm can have done it.
    (notice,) = wait_for(lambda: site.records("notice"), seconds=55)
    assert notice.instant >= event.instant + timedelta(seconds=2)


def test_an_alarm_that_is_late_still_rings():
    rung = threading.Event()
    alarm = Alarm(rung.set)
    alarm.set(datetime.now(UTC) + timedelta(days=1))
    alarm.set(datetime.now(UTC) - timedelta(hours=1))
    assert rung.wait(60)
    alarm.close()
