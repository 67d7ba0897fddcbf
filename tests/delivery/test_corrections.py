"""Delivery's part in putting a slip right: corrections, held events and practice."""

import json
from datetime import timedelta

from tests.delivery.bulletin import START
from workflow.delivery import undelivered
from workflow.delivery.messages import notice_message
from workflow.delivery.progress import list_deliveries
from workflow.engine import take_in
from workflow.rulebook import CutOff
from workflow.store import Store


def test_a_correction_goes_to_each_channel_that_had_the_notice(office, receiver, other_receiver):
    courier = office.courier(
        webhooks={
            "prices": {**receiver.channel, "kinds": ["price"]},
            "gossip": {**other_receiver.channel, "kinds": ["gossip"]},
        }
    )
    sent = office.publish("monday")
    courier.run_once()
    still_in_outbox = office.publish("tuesday")
    for subject in ("monday", "tuesday"):
        office.engine.void("bulletin", subject, "a slip")
    courier.run_once()
    superseded = [each.data.get("supersedes") for each in receiver.accepted]
    assert [each for each in superseded if each] == [[sent], [still_in_outbox]]
    assert (len(superseded), other_receiver.requests, undelivered(office.store)) == (4, [], 0)


def test_a_correction_never_arrives_before_what_it_supersedes(small_office, receiver):
    wrong = small_office.publish()
    small_office.engine.void("bulletin", "monday", "a slip")
    courier = small_office.courier(webhooks={"hook": receiver.channel})
    receiver.answer = lambda request: 500 if request.data["id"] == wrong else 200
    courier.run_once()
    receiver.answer = lambda request: 200
    small_office.clock.move(seconds=5)
    courier.run_once()
    assert [each.data["kind"] for each in receiver.accepted] == ["price", "correction"]


def test_a_correction_marks_what_is_left_in_a_folder(small_office, tmp_path):
    out = tmp_path / "out"
    courier = small_office.courier(folders={"out": {"path": out}})
    left, collected = small_office.publish(), small_office.publish(title="Another price")
    courier.run_once()
    for path in [*out.glob(f"notice-{collected}-*"), out / f"{collected}-prices.csv"]:
        path.unlink()
    [document] = out.glob("*.json")
    correction = small_office.engine.void("bulletin", "monday", "a slip", everything=True)
    correction_id = correction.records[-1].id
    courier.run_once()
    marked = json.loads(document.read_text())
    assert marked["superseded_by"] == correction_id
    assert marked["files"] == [f"{left}-prices.SUPERSEDED.csv"]
    assert {path.name for path in out.glob("*.csv")} == {
        *marked["files"],
        f"{correction_id}-prices.csv",
    }
    assert len(list(out.glob("*.json"))) == 2


def test_a_letter_that_goes_after_its_notice_was_superseded_says_so(small_office):
    wrong = small_office.publish()
    correction = small_office.engine.void("bulletin", "monday", "a slip").records[-1]
    message = notice_message(small_office.store, wrong)
    for words in (message.headline, message.text):
        assert words.startswith(f"SUPERSEDED by notice {correction.id}. A price")


def hold_an_event(office):
    """A notice that waits behind it is due at noon, two hours after the start."""
    at, due = (START + timedelta(hours=hours) for hours in (1, 2))
    office.stand(cut_offs=[CutOff(name="close", at=at, due=due, what="bids close")])
    change = {"parameter": "review", "value": "hold_all", "since": "2024-04-03", "source": "desk"}
    office.engine.submit([take_in("bulletin", None, "parameter_change", change)])
    office.publish()
    return next(each.id for each in reversed(office.store.records()) if each.type == "event")


def test_the_publisher_is_reminded_of_a_held_event_once_at_each_lead(office, receiver):
    event = hold_an_event(office)
    channel = {**receiver.channel, "recipients": ["market_operator"]}
    courier = office.courier(webhooks={"hook": channel}, remind_minutes_before=[60, 15])
    for minutes, sent in [(59, 0), (1, 1), (44, 1), (1, 2), (600, 2)]:
        office.clock.move(minutes=minutes)
        courier.run_once()
        assert len(receiver.requests) == sent
    reminder = receiver.requests[0].data
    assert (reminder["held_event"], reminder["due"]) == (event, "2024-04-03T12:00:00+13:00")
    assert f"owes approval or voiding of held event {event} (announce)" in reminder["text"]


def test_a_reminder_that_has_not_gone_is_dropped_once_the_hold_ends(small_office, receiver):
    hold_an_event(small_office)
    receiver.answer = lambda request: 503
    courier = small_office.courier(webhooks={"hook": receiver.channel}, remind_minutes_before=[120])
    courier.run_once()
    small_office.engine.approve("bulletin", "monday", "checked")
    receiver.answer = lambda request: 200
    courier.run_once()
    states = {each.type: each.state for each in list_deliveries(small_office.store)}
    assert states == {"reminder": "cancelled", "notice": "delivered"}


def test_a_practice_copy_sends_nothing_that_its_original_still_owed(
    small_office, receiver, priceclock, tmp_path
):
    settings = {"webhooks": {"hook": receiver.channel}, "folders": {"live": {"path": "live"}}}
    small_office.publish()
    priceclock("backup", "copy.db")
    with Store(tmp_path / "copy.db") as copy:
        copy.make_practice(START)
        small_office.courier(copy, **settings).run_once()
    assert (receiver.requests, (tmp_path / "live").exists()) == ([], False)
    refusal = priceclock("deliveries", "--db", "copy.db", "--reroute-from", "1", status=2).err
    assert "is a practice store" in refusal
