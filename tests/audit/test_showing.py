from decimal import Decimal
from pathlib import Path

import pytest

from tests.support.desk import CLEAN, WASHER, Desk, demand
from workflow.audit.comparison import PricePair
from workflow.audit.dossier import NoSuchNotice, dossier_of
from workflow.audit.search import NoticeFilter, find_notices
from workflow.store import Store


def id_under(location, rule, **fields):
    with Store(location) as store:
        return find_notices(store, NoticeFilter.from_text(rule=rule, **fields))[0].id


def test_a_final_notice_shows_its_cause_events_inputs_and_parameters(priceclock, admin, location):
    shown = priceclock(
        "audit", "show", id_under(location, "3.18.2"), "--db", location, "--json"
    ).json
    assert (shown["kind"], shown["due"]) == ("final_prices", "2006-07-14T14:00:00+12:00")
    assert shown["prices"]["36"]["WKM"] == "50.00"
    cause = {"type": "cut_off", "name": "day_2_1200", "at": "2006-07-14T12:00:00+12:00"}
    assert shown["decision"]["cause"] == cause
    assert [(each["event"], each["at"][:16], each["cause"]) for each in shown["events"]] == [
        ("input_information", "2006-07-12T07:15", False),
        ("revised_data", "2006-07-12T15:00", False),
    ]
    given = {(each["fields"]["case"], each["id"]) for each in shown["events"]}
    assert given <= {(each["digest"], each["record_id"]) for each in shown["inputs"]}
    assert list(shown["plugins"]) == ["nodal-prices"]
    assert {each["name"]: each["value"] for each in shown["parameters"]}["trigger_ratio"] == "5"


def test_only_the_revised_period_changed_from_provisional_to_final(week_db):
    ids = id_under(week_db, "3.11.2"), id_under(week_db, "3.18.2")
    with Store(week_db) as store:
        provisional, final = (dossier_of(store, each) for each in ids)
    assert provisional.comparison == final.comparison
    assert (final.comparison.provisional, final.comparison.final) == ([ids[0]], [ids[1]])
    assert len(final.comparison.pairs) == 48 * 4
    assert {(pair.period, pair.final) for pair in final.comparison.changes} == {(36, "50.00")}
    assert [event.body.event for event in provisional.events] == ["input_information"]


def test_reserve_prices_are_compared_too():
    desk = Desk(Store())
    desk.give_input(WASHER, case="ring-with-reserves")
    desk.give("2006-07-12 09:00", "revised_data", by="grid_owner", rows=demand(CLEAN))
    desk.finish()
    provisional, final = (each for each in desk.notices() if each.price_status)
    before, after = (
        each.tables["reserve_prices"]["36"]["NI"]["FIR"] for each in (provisional, final)
    )
    pairs = dossier_of(desk.store, final.id).comparison.pairs
    assert PricePair("reserve_prices", 36, "NI FIR", before, after) in pairs


def test_figures_are_set_against_the_first_provisional_ones(clerk):
    clerk.publish(price_status="provisional", figures={"price": "9.00", "by": {"e3p": "1.0"}})
    clerk.publish(price_status="provisional", figures={"price": "10.62", "note": "draft"})
    clerk.publish(subject="another", price_status="provisional", figures={"price": "1.00"})
    figures = {"price": "10.50", "by": {"e3p": "1.00"}, "note": "done", "new": "1"}
    comparison = dossier_of(
        clerk.store, clerk.publish(price_status="final", figures=figures)
    ).comparison
    assert len(comparison.pairs) == 3
    assert [(pair.point, pair.difference) for pair in comparison.changes] == [
        ("price", Decimal("1.50")),
        ("note", None),
    ]


def test_shared_events_and_the_event_that_caused_a_notice_are_marked(clerk):
    change = {"parameter": "fee", "value": 7, "since": "2020-01-01", "source": "the Gazette"}
    clerk.give("2020-03-01 09:00", None, "parameter_change", change)
    dossier = dossier_of(clerk.store, clerk.publish())
    assert [(each.is_shared, each.is_cause) for each in dossier.events] == [
        (True, False),
        (False, True),
    ]
    assert dossier.cause == "The publish event received Mon 2020-03-02 09:00."
    assert (dossier.notice.text, dossier.comparison) == ("Pay 7.", None)


@pytest.mark.parametrize("record_id", [0, 2, 10**6, 10**30])
def test_an_id_that_is_not_a_notices_is_refused(week_db, record_id):
    with Store(week_db) as store, pytest.raises(NoSuchNotice, match=f"no notice {record_id}"):
        dossier_of(store, record_id)


def test_the_terminal_says_how_late_and_why_and_writes_the_files(priceclock, week_db):
    late = id_under(week_db, "3.4", late=True)
    said = priceclock("audit", "show", late, "--db", week_db, "--out", "files").text
    assert "Thu 2006-07-13 12:00, so it was LATE by 1 hour" in said
    assert "Thu 2006-07-13 13:00 The grid owner gave the input information." in said
    assert "24 of 48 rows" in said
    (file,) = Path("files").iterdir()
    assert file.name == f"2006-07-12-{late}-final-prices.csv"
    assert len(file.read_text().splitlines()) == 1 + 48 * 4
    assert "48 50.00 50.00" in priceclock("audit", "show", late, "--db", week_db, "--all").text


def test_another_rulebooks_tables_are_drawn_by_their_shape(priceclock, fixtures):
    priceclock("replay", fixtures / "nz-gas" / "may-2017.yaml", "--db", "gas.db")

    def shown(kind):
        return priceclock("audit", "show", id_under("gas.db", "", kind=kind), "--db", "gas.db").text

    assert "credit_note Shell Todd Oil Services" in shown("settlement")
    assert "figures / price 10.62" in shown("final_price")


def test_a_cut_off_that_had_passed_when_the_input_came_is_named_by_its_own_time(priceclock):
    priceclock("init", "case")
    ran = priceclock("run", "case", "--day", "2006-07-10", "--at", "2006-07-11 12:30", "--json")
    shown = priceclock("audit", "show", ran.json["notices"][-1]["id"]).text
    assert "The cut-off of Tue 2006-07-11 09:00" in shown
