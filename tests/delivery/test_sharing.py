"""Several couriers, slow channels, deaths and clock jumps."""

import json
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.delivery.bulletin import Office
from tests.delivery.servers import PATIENCE
from workflow.delivery import undelivered
from workflow.delivery.leases import Leases
from workflow.delivery.messages import Result
from workflow.delivery.progress import list_deliveries
from workflow.delivery.routing import route_notices
from workflow.delivery.settings import DeliverySettings
from workflow.errors import StoreUnavailable
from workflow.store import Store

_A_COURIER_PROCESS = """
import json, sys
from tests.delivery.bulletin import Bulletin, Office
from workflow.rulebook import RULEBOOKS
from workflow.store import Store
with RULEBOOKS.using("bulletin", Bulletin()):
    Office(Store(sys.argv[1])).courier(**json.loads(sys.argv[2])).run_once()
"""


def eventually(condition):
    give_up = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.02)


def test_four_couriers_send_each_notice_once_and_in_order(
    office, location, receiver, other_receiver, background
):
    notices = [office.publish(f"day {number}") for number in range(15)]
    webhooks = {"one": receiver.channel, "two": other_receiver.channel}
    together = threading.Barrier(4)

    def work(store):
        together.wait(PATIENCE)
        office.courier(store, webhooks=webhooks).run_once()

    with ExitStack() as stores:
        for each in [background(work, stores.enter_context(Store(location))) for _ in range(4)]:
            each.result()

    assert receiver.ids == other_receiver.ids == notices


def test_a_hung_channel_holds_up_neither_the_engine_nor_another_channel(
    office, receiver, other_receiver, background
):
    receiver.answer = receiver.hang
    first = office.publish()
    webhooks = {"hung": receiver.channel, "fine": other_receiver.channel}
    run = background(office.courier(webhooks=webhooks).run_once)
    receiver.await_request()

    second = office.publish()
    eventually(lambda: other_receiver.ids == [first, second])
    assert receiver.ids == []

    receiver.released.set()
    run.result()
    assert receiver.ids == [first, second]


def test_a_courier_killed_in_mid_attempt_loses_nothing(office, location, receiver):
    receiver.answer = lambda request: lambda stream: receiver.hang(request)
    notices = [office.publish() for _ in range(2)]
    settings = {"webhooks": {"hook": receiver.channel}}
    command = [sys.executable, "-c", _A_COURIER_PROCESS, location, json.dumps(settings)]
    with subprocess.Popen(command, cwd=Path(__file__).parents[2]) as process:
        try:
            receiver.await_request()
        finally:
            process.kill()
    receiver.answer = lambda request: 200
    survivor = office.courier(**settings)

    office.clock.move(seconds=14)
    survivor.run_once()
    assert len(receiver.requests) == 1

    office.clock.move(seconds=1)
    survivor.run_once()
    assert receiver.ids == notices
    assert office.outcomes(notices[0]) == [None, "HTTP 200 OK"]
    assert receiver.requests[0].headers["webhook-id"] == receiver.requests[1].headers["webhook-id"]


@pytest.mark.parametrize("seconds", [10, 86_400, -86_400])
def test_a_long_attempt_keeps_its_lease_as_the_clock_moves(office, receiver, background, seconds):
    receiver.answer = receiver.hang
    notice = office.publish()
    run = background(office.courier(webhooks={"hook": receiver.channel}).run_once)
    receiver.await_request()

    office.clock.move(seconds=seconds)
    now = office.clock.now()
    eventually(lambda: (list_deliveries(office.store)[0].next_attempt - now).total_seconds() == 15)
    office.clock.move(seconds=10)
    office.courier(webhooks={"hook": receiver.channel}).run_once()

    receiver.released.set()
    run.result()
    assert office.outcomes(notice) == ["HTTP 204 No Content"]


def test_a_late_failure_from_a_lapsed_lease_undoes_nothing(office, receiver):
    notice = office.publish()
    settings = DeliverySettings(webhooks={"hook": receiver.channel})
    route_notices(office.store.database, settings.channels)
    leases = Leases(office.store.database, office.clock, settings)
    frozen = leases.take("hook", after=0)
    office.clock.move(seconds=15)
    successor = leases.take("hook", after=0)

    leases.give_back(frozen, Result("timed out"))
    office.clock.move(seconds=10)  # Past the failure's back-off, and within the successor's lease.
    assert leases.take("hook", after=0) is None

    leases.give_back(successor, Result("sent", is_delivered=True))
    assert (office.outcomes(notice), undelivered(office.store)) == (["timed out", "sent"], 0)


@pytest.mark.parametrize("days", [365, -365])
def test_a_clock_jump_strands_nothing_and_repeats_nothing(office, receiver, days):
    courier = office.courier(webhooks={"hook": receiver.channel})
    sent = office.publish()
    courier.run_once()
    receiver.answer = lambda request: (429, {"Retry-After": "600"})
    waiting = office.publish()
    courier.run_once()

    receiver.answer = lambda request: 200
    office.clock.move(days=days)
    courier.run_once()
    assert receiver.ids == [sent, waiting]


def test_a_machine_whose_clock_is_a_little_behind_still_respects_a_wait(small_office, receiver):
    receiver.answer = lambda request: 503
    small_office.publish()
    courier = small_office.courier(webhooks={"hook": receiver.channel})
    courier.run_once()
    small_office.clock.move(seconds=-20)
    courier.run_once()
    assert len(receiver.requests) == 1


def test_a_stop_finishes_the_attempt_under_way_and_begins_no_more(office, receiver, background):
    receiver.answer = receiver.hang
    first, second = office.publish(), office.publish()
    stop = threading.Event()
    run = background(office.courier(webhooks={"hook": receiver.channel}).run_once, stop)
    receiver.await_request()
    stop.set()
    receiver.released.set()
    run.result()
    assert (office.outcomes(first), office.outcomes(second)) == (["HTTP 204 No Content"], [])


def test_an_idle_courier_needs_no_writer_lock(office, location, receiver):
    office.publish()
    settings = {"webhooks": {"hook": receiver.channel}, "remind_minutes_before": [60]}
    office.courier(**settings).run_once()
    with Store(location, read_only=True) as store:
        office.courier(store, **settings).run_once()
    assert len(receiver.requests) == 1


def test_a_database_that_goes_down_in_mid_attempt_costs_no_notice_and_repeats_none(
    postgres, receiver, background
):
    receiver.answer = receiver.hang
    with Store(postgres.new_database()) as store:
        office = Office(store)
        notices = [office.publish() for _ in range(2)]
        courier = office.courier(webhooks={"hook": receiver.channel})
        run = background(courier.run_once)
        receiver.await_request()
        postgres.stop()
        try:
            receiver.released.set()
            with pytest.raises(StoreUnavailable):
                run.result()
        finally:
            postgres.start()
        office.clock.move(minutes=1)
        courier.run_once()
        assert (receiver.ids, undelivered(store)) == (notices, 0)
