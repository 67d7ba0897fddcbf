import re
from datetime import timedelta

import pytest

from tests.delivery.bulletin import START, duty
from workflow.rulebook import CutOff

CLOSE = CutOff(name="close", at=START + timedelta(hours=1), what="bids close")


def entries(text):
    """A calendar's events, read by the rules of RFC 5545 and not by the library that wrote it."""
    lines = text.split("\r\n")
    assert (lines[0], lines[-2:]) == ("BEGIN:VCALENDAR", ["END:VCALENDAR", ""])
    assert all(len(line.encode()) <= 75 and "\n" not in line for line in lines)
    events = re.findall("BEGIN:VEVENT\r\n(.*?)END:VEVENT", text.replace("\r\n ", ""), re.DOTALL)
    return [dict(line.split(":", 1) for line in each.splitlines()) for each in events]


def test_the_calendar_has_each_open_deadline_and_cut_off(office, location, priceclock):
    office.stand(
        duty(what="data, revised;\nat Ōtāhuhu " + "and more " * 9),
        duty(party="generator", met_at=START),
        duty(party="board", hours=None),
        duty(party="expert", hours=3, assumed=True),
        cut_offs=[CLOSE],
    )
    cut_off, owed, target = entries(priceclock("deadlines", "--db", location).out)

    assert (cut_off["DTSTART"], cut_off["SUMMARY"]) == (
        "20240402T220000Z",
        "monday: cut-off (bids close)",
    )
    assert (owed["DTSTART"], owed["DTSTAMP"]) == ("20240402T230000Z", "20240402T210000Z")
    assert owed["SUMMARY"].startswith(r"monday: grid owner owes data\, revised\;\nat Ōtāhuhu")
    assert owed["DESCRIPTION"].startswith("Due by Wed 2024-04-03 12:00 (Pacific/Auckland time)")
    assert target["DESCRIPTION"].startswith("An assumed target")


def test_an_entry_keeps_its_uid_when_it_moves_or_its_twin_is_met(small_office, priceclock):
    small_office.stand(duty(hours=2), duty(hours=3))
    small_office.stand(duty(hours=4), subject="tuesday")
    before = entries(priceclock("deadlines").out)
    assert len({each["UID"] for each in before}) == 3

    small_office.stand(duty(hours=2, met_at=START), duty(hours=27, what="other words"))
    untouched, moved = entries(priceclock("deadlines").out)

    assert untouched == before[2]
    assert (moved["UID"], moved["DTSTART"]) == (before[1]["UID"], "20240404T000000Z")
    assert int(moved["SEQUENCE"]) > int(before[1]["SEQUENCE"])


def test_a_cut_off_keeps_its_uid_when_it_is_reworded(small_office, priceclock):
    small_office.stand(cut_offs=[CLOSE])
    [before] = entries(priceclock("deadlines").out)
    small_office.stand(cut_offs=[CLOSE.model_copy(update={"what": "offers\x1b close"})])
    [after] = entries(priceclock("deadlines").out)
    assert after["UID"] == before["UID"]
    assert after["SUMMARY"] == r"monday: cut-off (offers\\x1b close)"


def test_a_calendar_with_no_deadline_still_has_a_component(small_office, priceclock):
    small_office.publish()
    lines = priceclock("deadlines").out.split("\r\n")
    # RFC 5545, 3.6.5, requires each of these lines of a time zone.
    assert lines[lines.index("BEGIN:VTIMEZONE") : -2] == [
        *("BEGIN:VTIMEZONE", "TZID:UTC", "BEGIN:STANDARD", "DTSTART:19700101T000000"),
        *("TZOFFSETFROM:+0000", "TZOFFSETTO:+0000", "END:STANDARD", "END:VTIMEZONE"),
    ]


def test_one_partys_deadlines_can_go_to_a_file_or_to_json(small_office, priceclock, tmp_path):
    small_office.stand(duty(), duty(party="generator"), cut_offs=[CLOSE])
    wrote = priceclock("deadlines", "--party", "grid owner", "--out", "grid.ics")
    assert wrote.text == "Wrote 1 deadline to grid.ics."
    [entry] = entries((tmp_path / "grid.ics").read_bytes().decode())

    [listed] = priceclock("deadlines", "--party", "grid_owner", "--json").json["deadlines"]
    assert (listed["uid"], listed["at"]) == (entry["UID"], "2024-04-03T12:00:00+13:00")
    assert "generator, grid_owner" in priceclock("deadlines", "--party", "grid").err
    assert entries(priceclock("deadlines", "--rulebook", "nz-electricity").out) == []


@pytest.fixture
def troubled(office, receiver, tmp_path):
    """One notice stuck on a webhook, one that no channel takes, and one not yet taken up."""
    receiver.answer = lambda request: 503
    stuck, unwanted = office.publish(), office.publish(kind="gossip")
    office.courier(
        webhooks={"hook": {**receiver.channel, "kinds": ["price"]}},
        folders={"out": {"path": tmp_path / "out", "kinds": ["price"]}},
    ).run_once()
    return stuck, unwanted, office.publish()


def test_deliveries_shows_every_state_and_attempt(troubled, location, priceclock):
    stuck, unwanted, fresh = troubled
    report = priceclock("deliveries", "--db", location, "--json").json

    assert report["undelivered"] == 2
    assert [(each["id"], each["channel"], each["state"]) for each in report["deliveries"]] == [
        (stuck, "hook", "pending"),
        (stuck, "out", "delivered"),
        (unwanted, None, "unrouted"),
        (fresh, None, "in_outbox"),
    ]
    assert report["deliveries"][0]["next_attempt"] == "2024-04-03T10:00:05+13:00"
    assert report["deliveries"][0]["attempts"] == [
        {
            "number": 1,
            "started_at": "2024-04-03T10:00:00+13:00",
            "ended_at": "2024-04-03T10:00:00+13:00",
            "delivered": False,
            "outcome": "HTTP 503 Service Unavailable",
        }
    ]
    table = priceclock("deliveries", "--db", location, "--undelivered").text
    assert "hook pending 1 Wed 2024-04-03 10:00:05 HTTP 503 Service Unavailable" in table
    assert "gossip" not in table
    assert table.endswith("Undelivered: 2 notices.")
    one = priceclock("deliveries", stuck, "--db", location).text
    assert "hook 1 Wed 2024-04-03 10:00 HTTP 503" in one
    assert f"notice {fresh}" not in one


def test_a_retired_channel_can_be_given_up_and_stays_on_record(troubled, location, priceclock):
    ran = priceclock("deliveries", "--db", location, "--cancel", "hook", "--json")
    assert ran.err == "Cancelled 1 message on hook.\n"
    assert ran.json["undelivered"] == 1
    assert [each["state"] for each in ran.json["deliveries"][:2]] == ["cancelled", "delivered"]


def test_a_long_history_is_cut_short_but_never_what_is_undelivered(
    small_office, priceclock, tmp_path
):
    stuck = small_office.publish(kind="unprintable")
    later = [small_office.publish(f"day {number}") for number in range(22)]
    small_office.courier(folders={"out": {"path": tmp_path / "out"}}).run_once()
    shown = priceclock("deliveries", "--json").json["deliveries"]
    assert [each["id"] for each in shown] == [stuck, *later[2:]]
    assert len(priceclock("deliveries", "--json", "--all").json["deliveries"]) == 23


def test_a_replay_says_that_it_delivers_nothing(demo_db, priceclock):
    assert (
        "a practice store, which delivers nothing" in priceclock("deliveries", "--db", demo_db).out
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["deliveries", "--db", "typo.db"], "there is no store at typo.db"),
        (["deadlines", "--db", "typo.db"], "there is no store at typo.db"),
        (["deliveries", "1"], "has no notice 1"),
        (["deliveries", "--cancel", "hok"], "nothing is pending on the channel 'hok'"),
        (["deliveries", "4", "--cancel", "hook"], "on the channel 'hook' for notice 4"),
        (["deliveries", "--cancel", "hook", "--resend", "hook"], "not both"),
        (["deadlines", "--rulebook", "coal"], "unknown rulebook 'coal'"),
        (["deadlines", "--out", "priceclock.db"], "must end in .ics"),
    ],
)
def test_bad_input_gets_one_message(small_office, priceclock, tmp_path, arguments, cause):
    small_office.publish()
    assert cause in priceclock(*arguments, status=2).err
    assert not (tmp_path / "typo.db").exists()
