"""A stored input can be viewed and written out again, and a revision shows what it changed."""

import json

import pytest

from tests.support.desk import CLEAN, INFEASIBLE, MONDAY, Desk, demand
from workflow.replay.scenario import read_submissions
from workflow.store import Store


@pytest.fixture
def inputs(priceclock, fixtures):
    """Replays a fixture, and gives the events of its subject as `inputs --json` prints them."""

    def of(scenario, *options):
        replayed = priceclock("replay", fixtures / f"{scenario}.yaml", "--db", "store.db", "--json")
        subject = replayed.json["notices"][-1]["subject"]
        return priceclock("inputs", subject, *options, "--db", "store.db", "--json").json["events"]

    return of


def changes(revision, part):
    return [(each["period"], each["row"], each["old"], each["new"]) for each in revision[part]]


def revision_in(events):
    return next(each["revision"] for each in events if each["revision"])


@pytest.mark.parametrize(
    "scenario",
    [
        "nz-electricity/reserve-fallback-with-history",
        "nz-gas/floor-from-trades",
        "nz-gas/may-2017",
        "nz-gas/submissions-and-revised-data",
        "nz-realtime/claim-upheld",
        "nz-realtime/long-day",
        "wa-price-limits/simulated-margin",
    ],
)
def test_each_event_written_out_is_taken_in_as_the_same_event(
    priceclock, fixtures, tmp_path, scenario
):
    priceclock("replay", fixtures / f"{scenario}.yaml", "--db", "store.db")
    with Store(tmp_path / "store.db") as store:
        events = [each for each in store.records() if each.type == "event"]
    for subject in {each.subject for each in events}:
        priceclock("inputs", subject, "--out", f"out/{subject}", "--db", "store.db")
    for event in events:
        folder = tmp_path / "out" / event.subject / f"{event.id}-{event.kind}"
        (again,) = read_submissions(folder / "event.yaml")
        assert again.body().fields == json.loads(event.body)["fields"]


def test_revised_demand_is_shown_beside_the_prices_that_it_moved(priceclock, tmp_path):
    with Store(tmp_path / "store.db") as store:
        desk = Desk(store)
        desk.give_input(INFEASIBLE)
        desk.give("2006-07-11 09:30", "revised_data", by="grid_owner", rows=demand(CLEAN))
        desk.finish()
    revision = revision_in(
        priceclock("inputs", MONDAY, "--db", "store.db", "--json").json["events"]
    )
    assert changes(revision, "values") == [(36, "WKM", "300", "200")]
    # With the line free again, the $50 offer sets every price.
    assert {new for _, _, _, new in changes(revision, "prices")} == {"50.00"}
    assert changes(revision, "prices")[0][:2] == (36, "WKM")
    assert "36 demand: WKM mw 300 200 -100" in priceclock("inputs", MONDAY, "--db", "store.db").text


def test_a_periods_new_value_is_set_against_the_value_that_held_all_day(priceclock, tmp_path):
    with Store(tmp_path / "store.db") as store:
        desk = Desk(store)
        desk.give_input(INFEASIBLE)
        rows = {"branches": [{"period": 36, "branch": "tku_wkm", "in_service": False}]}
        desk.give("2006-07-11 09:30", "revised_data", by="grid_owner", rows=rows)
    revision = revision_in(
        priceclock("inputs", MONDAY, "--db", "store.db", "--json").json["events"]
    )
    assert changes(revision, "values") == [(36, "TKU_WKM", "true", "false")]


def test_a_relaxation_shows_the_limit_before_and_after(inputs):
    revision = revision_in(inputs("nz-electricity/relaxed-by-1000"))
    assert changes(revision, "values") == [(36, "TKU_WKM", "200", "202")]


def test_revised_dispatch_prices_are_set_beside_the_published_prices(inputs):
    revision = revision_in(inputs("nz-realtime/claim-upheld"))
    assert revision["prices_are_published"]
    assert changes(revision, "values") == [(36, "OTA2201 at 17:35:00", "5000", None)]
    # $200 for 5 minutes, $5,000 for 5 and $220 for 20, and then without the $5,000.
    assert changes(revision, "prices") == [(36, "OTA2201", "1013.33", "213.33")]


def test_revised_gas_prices_are_set_beside_the_recommended_price(inputs):
    revision = revision_in(inputs("nz-gas/submissions-and-revised-data"))
    assert changes(revision, "values") == [(28, "HLY2201 on 2012-03-03", "116.00", "140.00")]
    assert (None, "price", "12.00", "13.00") in changes(revision, "prices")


def test_a_revised_loss_factor_is_set_beside_the_limits(inputs):
    revision = revision_in(inputs("wa-price-limits/review-2016"))
    assert changes(revision, "values") == [(None, "", "1.0298", "1.0322")]
    assert (None, "gas_before_margin", "195.54", "195.08") in changes(revision, "prices")


def test_one_table_prints_as_csv(priceclock, demo_db):
    printed = priceclock("inputs", "2006-07-11", "--table", "demand", "--db", demo_db).out
    assert "WKM,338,36" in printed.splitlines()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--table", "demand"), "each have a table demand: choose one with --event"),
        (("--table", "offer"), "did you mean offers?"),
        (("--event", "1"), "unknown event of 2006-07-12 '1'"),
        (("--out", "."), "is not an empty folder"),
    ],
)
def test_a_slip_is_named(priceclock, demo_db, options, message):
    assert message in priceclock("inputs", "2006-07-12", *options, "--db", demo_db, status=2).err
