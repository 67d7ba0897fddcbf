from decimal import Decimal

from tests.web.pages import DAY_3, notice_under

AWKWARD = ["", "-1", "9" * 30, "\x00", "%'\"<\\(", "ǅß٣", "1900-01-01", "2199-12-31T23:59-23:59"]


def everything(client, path):
    items = []
    while path:
        page = client.get(path).json()
        items, path = items + page["items"], page["next"]
    return items


def test_the_pages_of_notices_add_up_to_what_the_command_line_lists(demo, demo_db, priceclock):
    listed = priceclock("audit", "list", "--json", "--db", demo_db).json["notices"]
    assert len(listed) == 10
    assert everything(demo, "/api/v1/notices?order=oldest&limit=3") == listed


def test_a_page_gives_the_total_even_when_it_is_past_the_last(demo):
    for offset, count in [(0, 4), (8, 2), (10, 0), (50, 0)]:
        page = demo.get(f"/api/v1/notices?limit=4&offset={offset}").json()
        assert (page["total"], len(page["items"])) == (10, count)


def test_a_notice_is_what_the_command_line_shows_with_the_paths_of_its_files(
    demo, demo_db, priceclock
):
    number = notice_under(demo, "3.21C.1")
    notice = demo.get(f"/api/v1/notices/{number}").json()
    files = notice.pop("files")
    assert notice == priceclock("audit", "show", number, "--json", "--db", demo_db).json
    assert [demo.get(path).status_code for path in files.values()] == [200, 200]


def test_a_subject_as_of_an_instant_is_what_status_prints(demo, demo_db, priceclock):
    then = "2006-07-13T08:00"
    (status,) = priceclock("status", "--as-of", then, "--json", "--db", demo_db).json["subjects"]
    subject = demo.get(f"/api/v1/subjects/{DAY_3}?as_of={then}").json()
    stages, timeline = subject.pop("stages"), subject.pop("timeline")
    assert subject == status
    assert stages[-1]["since"] == timeline["items"][-1]["at"] == "2006-07-13T07:25:00+12:00"


def test_subjects_come_latest_first(demo):
    names = [each["subject"] for each in everything(demo, "/api/v1/subjects?limit=2")]
    assert names == ["2006-07-12", "2006-07-11", "2006-07-10"]
    assert everything(demo, "/api/v1/subjects?open=true") == []


def test_the_board_gives_what_is_owed_in_the_markets_time(demo):
    board = demo.get("/api/v1/board", params={"as_of": "2006-07-11T20:00Z"}).json()
    assert board["now"] == "2006-07-12T08:00:00+12:00"
    (cut_off,) = [each for each in board["owed"]["items"] if each["type"] == "cut_off"]
    assert cut_off["at"] == "2006-07-12T10:00:00+12:00"
    assert cut_off["due"] == "2006-07-12T12:00:00+12:00"


def test_prices_pair_the_provisional_notice_with_the_final_one(demo):
    provisional, final = (
        demo.get(f"/api/v1/notices/{notice_under(demo, rule)}").json()["prices"]["36"]["TKU"]
        for rule in ("3.11.2", "3.21C.1")
    )
    (pair,) = everything(demo, f"/api/v1/prices/{DAY_3}?node=TKU&period=36")
    assert (pair["provisional"], pair["final"]) == (provisional, final)
    assert pair["difference"] == str(Decimal(final) - Decimal(provisional))
    in_period = everything(demo, f"/api/v1/prices/{DAY_3}?period=36&limit=5")
    assert {each["table"] for each in in_period} == {"prices", "reserve_prices"}


def test_compliance_names_the_late_notice(demo):
    report = demo.get("/api/v1/compliance?party=pricing_manager").json()
    assert sum(each["total"] for each in report["duties"]) == 10
    (breach,) = report["breaches"]["items"]
    assert (breach["rule"], breach["met_at"]) == ("3.18.3", "2006-07-17T14:20:00+12:00")


def test_openapi_types_every_answer_and_offers_only_reading(demo):
    paths = demo.get("/api/openapi.json").json()["paths"]
    assert len(paths) == 11
    for methods in paths.values():
        assert list(methods) == ["get"]
        for answer in methods["get"]["responses"].values():
            assert "$ref" in answer["content"]["application/json"]["schema"]


def test_an_error_is_json(demo):
    answer = demo.get("/api/v1/notices?late=perhaps")
    assert answer.status_code == 400
    assert answer.json()["detail"].startswith("late: ")
    assert demo.get("/api/v1/nothing").json() == {"detail": "there is no such page"}


def test_no_value_of_any_parameter_is_a_server_error(demo):
    for template, methods in demo.get("/api/openapi.json").json()["paths"].items():
        path = template.replace("{rulebook}/{subject}", DAY_3).replace("{notice_id}", "7")
        path = path.replace("{event_id}", "4")
        page = path.removeprefix("/api/v1").replace("/board", "/")
        page = "/history" if page == "/prices" else page
        for parameter in methods["get"].get("parameters", []):
            for value in AWKWARD if parameter["in"] == "query" else ():
                answer = demo.get(page, params={parameter["name"]: value})
                assert answer.status_code in (200, 400, 404), answer.url
