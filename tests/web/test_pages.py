import re

import pytest

from rules.nz_electricity.rulebook import RULEBOOK
from tests.support.desk import CLEAN, INFEASIBLE, Desk, local
from tests.web.pages import DAY_3, crawl, links, markup, notice_under, read
from workflow.clock import FrozenClock
from workflow.engine import Engine, take_in
from workflow.errors import PluginFailed
from workflow.store import Store


def test_every_link_leads_to_a_page_of_this_server(demo):
    paths = crawl(demo)
    assert {"/chain", "/compliance", "/api", f"/prices/{DAY_3}", "/api/v1/board"} <= set(paths)
    assert not any("<script" in answer.text for answer in paths.values())


def test_the_board_shows_the_late_notice_and_that_nothing_is_owed(demo):
    board = demo.get("/")
    assert "Tuesday 18 July 2006, 10:00" in read(board)
    assert "Nothing is owed." in read(board, "due")
    assert "Late by 20 min 2006-07-12 · rule 3.18.3" in read(board, "late")


def test_the_board_as_of_a_past_instant_shows_what_was_due_then_and_nothing_later(demo):
    board = demo.get("/?as_of=2006-07-12T08:00")
    assert "Next due in 2 h" in read(board)
    assert "Wed 2006-07-12 10:00 in 2 h 2006-07-11 System operator" in read(board, "due")
    assert "Late notices 0" in read(board)
    assert "rule 3.14" not in read(board, "recent")
    assert "2006-07-12" not in read(board, "subjects")
    assert "Affected: 36" in read(board, "subjects")


def test_during_the_outage_the_cut_off_is_first_undecided_and_then_overdue(demo):
    waiting = read(demo.get("/?as_of=2006-07-17T13:00"), "due")
    assert "12:00 Passed, not yet decided 2006-07-12 Pricing manager" in waiting
    overdue = read(demo.get("/?as_of=2006-07-17T14:10"), "overdue")
    assert "Overdue by 10 min 2006-07-12 Pricing manager" in overdue


def test_the_terminal_tells_the_same_of_the_outage(priceclock, demo_db):
    def status(as_of):
        return priceclock("status", "--as-of", as_of, "--db", demo_db).text

    assert "12:00 UNDECIDED pricing manager" in status("2006-07-17T13:00")
    assert "12:00 OVERDUE pricing manager" in status("2006-07-17T14:10")


def test_a_live_store_is_judged_by_the_clock_and_its_board_refreshes(console, tmp_path):
    class StoppedRealClock(FrozenClock):
        is_frozen = False

    clock = StoppedRealClock(local("2006-07-11 05:00"))
    with Store(tmp_path / "live.db") as store:
        Engine(store, clock).submit([take_in("nz-electricity", "2006-07-10", "opened", {})])
    client = console(tmp_path / "live.db", clock=clock)
    assert "07:30 in 2 h 30 min 2006-07-10 Grid owner Input information" in read(client.get("/"))
    clock.advance_to(local("2006-07-11 07:45"))
    assert "Overdue by 15 min 2006-07-10 Grid owner" in read(client.get("/"), "overdue")
    assert 'http-equiv="refresh"' in client.get("/").text


def test_a_failure_stands_out_on_the_board_and_on_its_subject(console, tmp_path, monkeypatch):
    def fail(*_arguments):
        raise PluginFailed("nodal-prices", "the solver ran out of time")

    with Store(tmp_path / "failed.db") as store:
        desk = Desk(store)
        desk.give_input(CLEAN)
        monkeypatch.setattr(RULEBOOK, "on_cut_off", fail)
        desk.finish()
    client = console(tmp_path / "failed.db")
    board = read(client.get("/"))
    assert re.search("2006-07-10 failed, and nothing was published: .*ran out of time", board)
    assert "Failures 1" in board
    assert "The last attempt failed" in read(client.get("/subjects/nz-electricity/2006-07-10"))


def test_a_subject_sets_each_deadline_against_its_actual_time(demo):
    deadlines = read(demo.get(f"/subjects/{DAY_3}"), "deadlines")
    assert "3.18.3 Mon 2006-07-17 14:00 Mon 2006-07-17 14:20 Late 20 min after" in deadlines
    assert "rule 3.3 Thu 2006-07-13 07:30 Thu 2006-07-13 07:25 Met 5 min before" in deadlines
    assert "The Whakamaru meter is being read again" in deadlines


def test_a_subject_as_of_a_past_instant_shows_its_strip_then(demo):
    page = demo.get(f"/subjects/{DAY_3}?as_of=2006-07-13T08:00")
    assert "Unaffected: 1-35, 38-48" in read(page)
    assert 'x="35" width="2" height="1"><title>Affected: 36-37' in page.text
    assert "provisional prices" not in read(page, "story")


def test_a_link_to_a_record_turns_the_timeline_to_its_page(demo):
    late = notice_under(demo, "3.18.3")
    assert f'id="record-{late}"' not in markup(demo.get(f"/subjects/{DAY_3}?limit=4"))
    turned = demo.get(f"/subjects/{DAY_3}?limit=4&record={late}")
    assert f'id="record-{late}"' in markup(turned)
    assert f'id="record-{late}"' not in markup(demo.get(links(turned, "story")[-1]))


def test_the_charts_open_on_the_largest_change_and_make_room_for_a_penalty(demo):
    page = demo.get(f"/prices/{DAY_3}")
    assert "Provisional $500,000.00 WKM, period 36" in read(page)
    assert "Extreme prices, on their own scale" in read(page, "by-period")
    assert len(links(page, "by-period")) == 48
    assert re.search(r"TKU, period 36: provisional −\d", read(page, "by-node"))


def test_a_day_with_only_final_prices_is_charted_too(demo):
    page = demo.get("/prices/nz-electricity/2006-07-10?node=HAY&period=1")
    assert re.search(r"HAY, period 1: provisional –, final \d", read(page, "by-period"))
    assert "Extreme" not in read(page)
    assert "No provisional price has been replaced" in read(page, "changes")


def test_a_day_with_only_provisional_prices_is_charted_too(console, tmp_path):
    with Store(tmp_path / "open.db") as store:
        desk = Desk(store)
        desk.give_input(INFEASIBLE)
        page = console(tmp_path / "open.db").get("/prices/nz-electricity/2006-07-10")
        assert "No prices or figures have been published" in read(page)
        desk.wait_until("2006-07-11 11:00")
    page = console(tmp_path / "open.db").get("/prices/nz-electricity/2006-07-10?period=1&node=WKM")
    assert "WKM, period 1: provisional 50.00, final –" in read(page, "by-node")


def test_a_form_with_blank_fields_searches_by_the_others(demo):
    blank = "text=&rulebook=&subject=&kind=&rule=&party=&period=&since=&until="
    assert "10 notices" in read(demo.get(f"/notices?{blank}&late="), "results")
    late = read(demo.get(f"/notices?{blank}&late=true"), "results")
    assert "3.18.3 Late by 20 min 1 notice" in late


def test_the_next_page_of_a_search_keeps_its_filters(demo):
    first = demo.get("/notices?kind=final+prices&limit=2")
    assert "1 to 2 of 3 notices" in read(first)
    second = read(demo.get(links(first, "results")[-1]), "results")
    assert "3 to 3 of 3 notices" in second
    assert "trading day 2006-07-10" in second


def test_a_late_notice_tells_why_and_on_what_basis(demo):
    page = demo.get(f"/notices/{notice_under(demo, '3.18.3')}")
    assert "fell at Mon 2006-07-17 12:00, and its decision was recorded 2 h 20 min" in read(page)
    assert "The grid owner gave revised data" in read(page, "cause")
    assert "relaxation" not in read(page, "cause")
    assert "Plug-in nodal-prices" in read(page, "basis")
    assert "Penalties Assumed" in read(page, "basis")


def test_a_notices_file_is_a_download_of_its_prices(demo):
    number = notice_under(demo, "3.11.2")
    file = demo.get(links(demo.get(f"/notices/{number}"), "files")[0])
    assert file.headers["content-type"].startswith("text/csv")
    assert file.headers["content-disposition"].startswith("attachment")
    assert "2006-07-12,36,WKM,500000.00" in file.text


def test_the_compliance_page_counts_by_party_within_its_range(demo):
    # Of the demo's ten notices one is late. Two fell due on the 17th: that one, and 3.21.3.
    assert "Pricing manager 9 1 · · · · · · 90.0%" in read(demo.get("/compliance"), "tallies")
    day = demo.get("/compliance?since=2006-07-17&until=2006-07-17&party=pricing+manager")
    assert "Pricing manager 1 1 · · · · · · 50.0%" in read(day, "tallies")
    assert f"/notices/{notice_under(demo, '3.18.3')}" in links(day, "breaches")


def test_every_page_shows_on_each_database_empty_or_not(console, priceclock, fixtures, location):
    Store(location).close()
    assert "Nothing is on record" in read(crawl(console(location))["/"])
    priceclock("replay", fixtures / "nz-electricity/periods-part-ways.yaml", "--db", location)
    client = console(location)
    assert "/prices/nz-electricity/2006-07-10" in crawl(client)
    assert "1 subject" in read(client.get("/subjects?name=06-07"))
    assert "No subject matches" in read(client.get("/subjects?name=%25"))
    assert client.get("/subjects/nz-electricity/%00").status_code == 404


@pytest.mark.parametrize(
    ("address", "status", "message"),
    [
        ("/?as_of=teatime", 400, "'teatime' is not a date and time"),
        ("/?as_of=9999-01-01", 400, "outside the years"),
        ("/?as_of=2024-04-07T02:30", 400, "occurs twice"),
        ("/notices?period=x", 400, "Period: Input should be a valid integer"),
        ("/notices?limit=0", 400, "Limit: Input should be greater than or equal to 1"),
        ("/notices?lat=true", 400, "There is no parameter 'lat'"),
        ("/notices?rulebook=nope", 400, "Unknown rulebook 'nope'"),
        ("/compliance?since=2007-01-01&until=2006-01-01", 400, "is after until"),
        ("/notices/1", 404, "There is no notice 1"),
        (f"/notices/{10**30}", 404, "There is no notice"),
        ("/notices/seven", 400, "valid integer"),
        ("/notices/7/files/other.csv", 404, "has no file 'other.csv'"),
        ("/subjects/nz-electricity/1999-01-01", 404, "nothing about '1999-01-01'"),
        ("/subjects/nope/2006-07-12", 404, "in 'nope'"),
        (f"/subjects/{DAY_3}?as_of=2006-01-01", 404, "by that time"),
        (f"/prices/{DAY_3}?node=wkm", 404, "did you mean WKM?"),
        (f"/prices/{DAY_3}?period=49", 404, "Period 49 has no prices"),
        ("/docs", 404, "There is no such page"),
    ],
)
def test_a_bad_request_gets_a_page_that_names_the_cause(demo, address, status, message):
    assert message in read(demo.get(address), status=status)
