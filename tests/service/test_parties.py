"""An inbox for each party, and the alerts for warnings and holds."""

import getpass
import hashlib
import json
import shutil
import time

import pytest

from tests.service.site import METERING, RING, RULEBOOK, get, statement, wait_for
from tests.support.postgres import free_port
from workflow.engine import Engine, take_in
from workflow.errors import BadInput
from workflow.service.senders import Sender

CHANGE = {"event": "parameter_change", "since": "2006-07-11", "source": "The Board"}
RATIO = CHANGE | {"parameter": "trigger_ratio", "value": 50, "consultation": "A paper"}


@pytest.mark.parametrize(
    ("sender", "event", "refusal"),
    [
        (Sender(), RATIO, None),
        (Sender("regulator"), RATIO, None),
        (Sender("Grid owner"), statement(), None),
        (Sender("pricing_manager"), {"event": "opened"}, None),
        (Sender(may_change_parameters=False), statement(), None),
        (Sender(may_change_parameters=False), RATIO, "must come to the regulator's inbox"),
        (Sender("grid_owner"), RATIO, "must come to the regulator's inbox"),
        (Sender("regulator"), statement(), "is given by the grid owner"),
        (Sender("generator"), {"event": "opened"}, "is given by the pricing manager"),
    ],
)
def test_an_inbox_speaks_only_for_its_party(sender, event, refusal):
    fields = dict(event)
    submission = take_in(RULEBOOK, "2006-07-10", fields.pop("event"), fields)
    if refusal:
        with pytest.raises(BadInput, match=refusal):
            sender.check(submission)
    else:
        assert sender.check(submission) is None


def test_parties_items_are_taken_in_order_of_arrival_and_say_how_they_came(site):
    inboxes = {party: site.folder / party for party in ("generator", "grid_owner", "regulator")}
    service = site.start(inboxes=inboxes)
    service.stop()
    sent = [("regulator", RATIO), ("grid_owner", statement()), ("generator", METERING)]
    for party, event in [*sent, ("grid_owner", RATIO)]:
        site.drop("2006-07-10", event, inbox=inboxes[party])
        time.sleep(0.02)  # A file system's clock ticks every few milliseconds.
    service = site.start(inboxes=inboxes)
    wait_for(lambda: all(map(site.is_inbox_empty, inboxes.values())))
    origins = [json.loads(event.body)["origin"] for event in site.records("event")]
    assert [each["via"] for each in origins] == [f"inbox {party}" for party, _ in sent]
    assert {each["account"] for each in origins} == {getpass.getuser()}
    (taken,) = inboxes["regulator"].glob("taken/*/*/events.yaml")
    name, digest = (
        f"{taken.parent.name}/events.yaml",
        hashlib.sha256(taken.read_bytes()).hexdigest(),
    )
    assert origins[0]["files"] == [{"name": name, "digest": digest}]
    refused = service.wait_for_log("inbox item refused", party="grid_owner")
    assert "regulator's inbox" in refused["reason"]


def test_a_hold_is_logged_and_fails_the_health_check_as_its_notice_falls_due(site):
    site.submit(None, **CHANGE | {"parameter": "review", "value": "hold", "since": "2006-01-01"})
    service = site.start(port=(port := free_port()))
    site.set_time("2006-07-11 07:15")
    case = shutil.copytree(RING, site.inbox / ".case")
    (case / "demand.csv").write_text("node,mw\nWKM,20")
    case.rename(site.inbox / "2006-07-10")
    assert "demand.csv" in service.wait_for_log("input warning", check="cut_short")["text"]
    service.wait_for_log("event held", subject="2006-07-10")
    assert "priceclock_held_events 1.0" in (metrics := get(port, "/metrics")[1])
    assert "priceclock_recent_warnings 0.0" not in metrics
    assert get(port, "/health")[0] == 200

    site.set_time("2006-07-11 11:30")
    wait_for(lambda: get(port, "/health")[0] == 503)
    assert "due by Tue 2006-07-11 12:00" in json.loads(get(port, "/health")[1])["problems"]["holds"]
    assert site.rules() == []
    Engine(site.store, site.clock).approve(RULEBOOK, "2006-07-10", "It is right")
    assert wait_for(site.rules) == ["3.4"]
    wait_for(lambda: get(port, "/health")[0] == 200)


def test_an_item_that_the_database_cannot_hold_does_not_stick_the_inbox(site_on_each_database):
    site = site_on_each_database
    site.drop("2006-07-10", statement("a\0b"))
    site.drop("2006-07-10", METERING)
    site.start()
    site.rest()
    assert [event.kind for event in site.records("event")] == ["generator_metering"]
    assert "NUL" in "".join(site.reasons())
