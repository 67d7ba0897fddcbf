import json

import pytest

from tests.delivery.bulletin import START, duty
from workflow.delivery import undelivered
from workflow.delivery.progress import list_deliveries


def reminding(office, receiver, *minutes, **filters):
    webhooks = {"hook": {**receiver.channel, **filters}}
    return office.courier(webhooks=webhooks, remind_minutes_before=minutes)


def test_each_reminder_goes_once_at_its_time(office, receiver):
    office.stand(duty(hours=2), duty(party="board", hours=None))
    for minutes, sent in [(59, 0), (1, 1), (1, 1), (43, 1), (1, 2), (600, 2), (-660, 2), (60, 2)]:
        office.clock.move(minutes=minutes)
        reminding(office, receiver, 60, 15).run_once()
        assert len(receiver.requests) == sent

    first, second = receiver.requests
    assert json.loads(first.body)["type"] == "reminder"
    assert first.headers["webhook-id"] != second.headers["webhook-id"]
    assert first.data == {
        "id": 1,
        "rulebook": "bulletin",
        "subject": "monday",
        "kind": "reminder",
        "rule": "2.1",
        "at": "2024-04-03T11:00:00+13:00",
        "due": "2024-04-03T12:00:00+13:00",
        "assumed": False,
        "to": ["grid_owner"],
        "what": "revised data",
        "title": "Reminder: revised data is due by Wed 2024-04-03 12:00",
        "text": "For monday, the grid owner owes revised data, under rule 2.1. "
        "It is due by Wed 2024-04-03 12:00 (Pacific/Auckland time).",
    }


def test_after_downtime_one_reminder_says_that_the_time_has_passed(small_office, receiver):
    small_office.stand(duty(hours=2))
    small_office.clock.move(hours=3)
    reminding(small_office, receiver, 60, 15).run_once()
    [request] = receiver.requests
    assert "It was due by Wed 2024-04-03 12:00" in request.data["text"]


@pytest.mark.parametrize("closing", [{"met_at": START}, {"closed_as": "released"}])
def test_a_duty_that_is_no_longer_owed_gets_no_reminder(small_office, receiver, closing):
    small_office.stand(duty(), duty(party="generator"))
    small_office.stand(duty(**closing), duty(party="generator"))
    small_office.clock.move(minutes=90)
    reminding(small_office, receiver, 60).run_once()
    assert [request.data["to"] for request in receiver.requests] == [["generator"]]


def test_a_reminder_that_waits_for_its_channel_is_dropped_once_the_duty_is_met(office, receiver):
    receiver.stop()
    office.stand(duty(hours=1))
    courier = reminding(office, receiver, 60)
    courier.run_once()
    assert undelivered(office.store) == 0  # That counts notices.
    office.stand(duty(hours=1, met_at=START))
    notice = office.publish()

    receiver.start()
    office.clock.move(minutes=1)
    courier.run_once()

    assert [(each.data["kind"], each.data["id"]) for each in receiver.requests] == [
        ("price", notice)
    ]
    states = {each.type: each.state for each in list_deliveries(office.store)}
    assert states == {"reminder": "cancelled", "notice": "delivered"}


def test_a_deadline_that_moves_is_reminded_of_anew_and_a_reworded_one_is_not(office, receiver):
    courier = reminding(office, receiver, 60)
    office.stand(duty(hours=1))
    courier.run_once()
    office.stand(duty(party="board", hours=None), duty(hours=1, what="more revised data"))
    courier.run_once()
    office.stand(duty(hours=25))
    office.clock.move(hours=24)
    courier.run_once()
    assert [request.data["due"][:13] for request in receiver.requests] == [
        "2024-04-03T11",
        "2024-04-04T11",
    ]


def test_the_lead_is_real_time_on_the_night_the_clocks_go_back(small_office, receiver):
    # 05:00 on Sunday 7 April 2024 is 92 hours after the start. 02:00 to 03:00 comes twice.
    small_office.stand(duty(hours=92))
    small_office.clock.move(hours=88)
    for _ in range(8):
        small_office.clock.move(minutes=30)
        reminding(small_office, receiver, 150).run_once()
    [request] = receiver.requests
    assert request.data["due"] == "2024-04-07T05:00:00+12:00"
    assert request.data["at"] == "2024-04-07T02:30:00+12:00"


def test_duties_alike_share_a_reminder_and_an_assumed_time_says_so(small_office, receiver):
    small_office.stand(duty(what="a report", assumed=True), duty(what="its data", assumed=True))
    reminding(small_office, receiver, 120).run_once()
    [request] = receiver.requests
    assert request.data["what"] == "a report and its data"
    assert request.data["text"].endswith("an assumed target, not one that the rules set.")


def test_reminders_are_routed_like_notices_and_stay_out_of_the_trail(
    small_office, mailbox, priceclock, tmp_path
):
    small_office.stand(duty(), duty(party="generator"))
    head = small_office.store.head()
    small_office.courier(
        emails={"grid": {**mailbox.channel, "recipients": ["grid_owner"], "kinds": ["reminder"]}},
        folders={
            "all": {"path": tmp_path / "all"},
            "prices": {"path": tmp_path / "prices", "kinds": ["price"]},
        },
        remind_minutes_before=[120],
    ).run_once()

    [letter] = mailbox.letters
    assert letter["Subject"] == "Reminder: revised data is due by Wed 2024-04-03 12:00: monday"
    assert len(list((tmp_path / "all").glob("reminder-*.json"))) == 2
    assert not (tmp_path / "prices").exists()
    assert small_office.store.head() == head
    assert priceclock("audit", "list", "--json").json["notices"] == []
    priceclock("audit", "verify")
