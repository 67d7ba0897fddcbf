"""Warnings, holds, corrections and the like show on the pages and in the API."""

import json

import pytest

from tests.web.pages import crawl, links, read, rows_of

DAY = "nz-electricity/2006-07-10"


@pytest.fixture
def played(priceclock, console, fixtures, tmp_path):
    """Replays events on the ring, and opens the store's console."""

    def console_after(*events, access=None, **more):
        ring = str(fixtures / "nz-electricity" / "ring")
        events = [
            each | {"case": ring} if each.get("event") == "input_information" else each
            for each in events
        ]
        scenario = {"rulebook": "nz-electricity", "subject": "2006-07-10", "events": events, **more}
        (tmp_path / "day.yaml").write_text(json.dumps(scenario))
        priceclock("replay", "day.yaml", "--db", "store.db")
        return console("store.db", access)

    return console_after


def given(at, mw=200, **more):
    rows = {"demand": [{"period": 36, "node": "WKM", "mw": mw}]}
    return {"at": at, "event": "input_information", "rows": rows, **more}


def test_a_warning_and_the_origin_of_its_event_show_wherever_the_event_does(played):
    client = played(given("2006-07-11 07:15"), given("2006-07-12 07:15", subject="2006-07-11"))
    subject = client.get("/api/v1/subjects/nz-electricity/2006-07-11").json()
    (warning,) = subject["warnings"]
    event = subject["timeline"]["items"][0]
    assert event["origin"]["account"]
    assert client.get(f"/api/v1/events/{event['record_id']}").json()["warnings"] == [warning]
    for path in ("/subjects/nz-electricity/2006-07-11", f"/events/{event['record_id']}"):
        page = read(client.get(path))
        assert warning["text"] in page
        assert event["origin"]["account"] in page
    assert warning["text"] in read(client.get("/?as_of=2006-07-12T08:00"))


def test_a_held_event_is_on_the_board_until_it_is_approved(played):
    approval = {"at": "2006-07-11 08:30", "command": "approve", "reason": "Checked with the grid"}
    client = played(given("2006-07-11 07:15"), approval, parameters={"review": "hold_all"})
    for path in ("/", f"/subjects/{DAY}"):
        assert "Held for approval: event 2" in read(client.get(f"{path}?as_of=2006-07-11T08:00"))
        assert "Held for approval:" not in read(client.get(path))
    board = client.get("/api/v1/board?as_of=2006-07-11T08:00").json()
    assert [each["event_id"] for each in board["held"]] == [2]
    assert "approval" in {each["type"] for each in board["owed"]["items"]}
    assert "Checked with the grid" in read(client.get(f"/subjects/{DAY}"), "story")


def test_a_superseded_notice_is_marked_everywhere_but_not_before_its_correction(played):
    void = {
        "at": "2006-07-11 11:00",
        "command": "void",
        "reason": "Wrong file",
        "authority": "Board",
    }
    client = played(given("2006-07-11 07:15"), void, given("2006-07-11 11:30", mw=150))
    wrong, correction, right = client.get("/api/v1/notices?order=oldest").json()["items"]
    assert (wrong["superseded_by"], correction["supersedes"]) == (correction["id"], [wrong["id"]])
    answers = crawl(client)
    for path in ("/", "/notices", f"/subjects/{DAY}", f"/prices/{DAY}"):
        assert f"Superseded by {correction['id']}" in read(client.get(path)), path
    assert f"Superseded by {correction['id']}" in read(answers[f"/subjects/{DAY}"], "deadlines")
    deadlines = rows_of(client.get(f"/subjects/{DAY}?download=deadlines.csv"))
    assert [(row["notice_id"], row["superseded_by"]) for row in deadlines if row["notice_id"]] == [
        (str(wrong["id"]), str(correction["id"])),
        (str(right["id"]), ""),
    ]
    page = answers[f"/notices/{wrong['id']}"]
    assert "no longer stands" in read(page)
    assert f"/prices/{DAY}?as_of=2006-07-11T09:00:00%2B12:00" in links(page)
    table = client.get(f"/notices/{wrong['id']}?download=table-prices.csv")
    assert "SUPERSEDED" in table.headers["content-disposition"]
    assert "Voided" in read(answers["/events/2"])
    file = client.get(f"/api/v1/notices/{wrong['id']}").json()["files"]
    assert ".SUPERSEDED." in client.get(next(iter(file.values()))).headers["content-disposition"]
    assert rows_of(client.get("/notices?download=notices.csv"))[-1]["superseded_by"] == str(
        correction["id"]
    )

    def standing(**query):
        return {
            each["notice"] for each in client.get("/api/v1/prices", params=query).json()["prices"]
        }

    assert standing() == {right["id"]}
    assert standing(as_of="2006-07-11T11:15") == set()
    assert standing(as_of="2006-07-11T10:00") == {wrong["id"]}
    for path, answer in crawl(client, "/?as_of=2006-07-11T10:00").items():
        marks = [
            word for word in ("Superseded by", "no longer stand", "Voided") if word in answer.text
        ]
        assert path.startswith("/api") or not marks, path


def test_a_breach_has_its_duty_in_words_what_held_it_up_and_the_statement(
    priceclock, console, demo_db
):
    (late,) = priceclock("audit", "list", "--late", "--json", "--db", demo_db).json["notices"]
    reason = "The server lost power."
    priceclock(
        "late-reason", late["id"], "--reason", reason, "--at", "2006-07-19 09:00", "--db", demo_db
    )
    client = console(demo_db)
    page = client.get("/compliance")
    assert page.text.index('id="breaches"') < page.text.index('class="tiles"')
    assert "Held up by: pricing manager. The cut-off fell at Mon 2006-07-17 12:00" in read(page)
    assert f"Statement by the pricing manager: {reason}" in read(page, "breaches")
    assert "Input information rule 3.3 3" in read(page, "tallies")
    assert reason in read(client.get(f"/notices/{late['id']}"))
    assert client.get("/api/v1/compliance").json()["breaches"]["items"][-1]["reason"] == reason
    for path in ("/compliance", f"/notices/{late['id']}"):
        assert reason not in client.get(f"{path}?as_of=2006-07-18T12:00").text


def test_a_partys_statement_stands_beside_its_breach(played):
    said = {"event": "statement", "by": "grid_owner", "rule": "3.3", "text": "Our link was down."}
    client = played({"at": "2006-07-11 08:00", **said}, given("2006-07-11 08:30"))
    assert "Statement by the grid owner: Our link was down." in read(client.get("/compliance"))


def test_an_excused_duty_is_listed_with_its_statement_apart_from_the_breaches(demo):
    page = demo.get("/compliance")
    assert "Statement by the grid owner: The Whakamaru meter" in read(page, "excused")
    assert "Whakamaru" not in read(page, "breaches")
    (row,) = rows_of(demo.get("/compliance?download=excused.csv"))
    assert (row["subject"], row["party"], row["rule"]) == ("2006-07-12", "grid_owner", "3.8.1")
    for query in ("as_of=2006-07-13T09:00", "until=2006-07-12", "party=system_operator"):
        assert demo.get(f"/api/v1/compliance?{query}").json()["excused"] == []


def test_a_late_notice_that_a_direction_replaced_is_marked_among_the_breaches(played):
    direction = {"at": "2006-07-20 10:00", "event": "direction", "action": "reprice"}
    direction |= {"periods": [36], "authority": "Board", "rows": given("", 150)["rows"]}
    client = played(given("2006-07-11 13:00"), direction)
    late, correction, *_ = client.get("/api/v1/notices?order=oldest").json()["items"]
    assert f"Superseded by {correction['id']}" in read(client.get("/compliance"), "breaches")
    rows = rows_of(client.get("/compliance?download=breaches.csv"))
    (row,) = [each for each in rows if each["notice_id"] == str(late["id"])]
    assert (row["superseded_by"], row["held_up_by"]) == (str(correction["id"]), "grid_owner")


def test_missing_days_and_the_practice_mark_are_shown(played):
    client = played(given("2006-07-11 07:15"), given("2006-07-13 07:15", 150, subject="2006-07-12"))
    for path in ("/", "/compliance"):
        page = read(client.get(path))
        assert (
            "1 trading day missing between the days on record for nz-electricity: 2006-07-11"
            in page
        )
        assert page.startswith("Practice: ")
    for path in ("/api/v1/board", "/api/v1/compliance"):
        assert client.get(path).json()["missing_days"] == {"nz-electricity": ["2006-07-11"]}
    assert client.get("/api/v1/board").json()["practice"] is True
    assert "missing" not in read(client.get("/?as_of=2006-07-12T12:00"))
