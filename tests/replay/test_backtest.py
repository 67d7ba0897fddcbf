"""`backtest`: what other parameters would have changed, against figures worked by hand."""

import shutil
from pathlib import Path

import pytest
import yaml

from rules.nz_electricity.market import NODAL_PLUGIN
from rules.nz_realtime.interim import time_weighted_prices
from tests.support.desk import CASES, MONDAY
from workflow.plugins import PLUGINS, Plugin
from workflow.rulebook import RULEBOOKS

FIXTURES = Path(__file__).parents[2] / "fixtures"


@pytest.fixture
def stored(priceclock):
    """Replays a fixture into store.db, with any further events."""

    def replay(name, *more_events):
        path = FIXTURES / f"{name}.yaml"
        if more_events:
            scenario = yaml.safe_load(path.read_text())
            scenario["events"] += more_events
            (path := Path("longer.yaml")).write_text(yaml.safe_dump(scenario))
        priceclock("replay", path, "--db", "store.db")

    return replay


@pytest.fixture
def backtest(priceclock):
    def run(setting, *options, db="store.db", status=0):
        command = ("backtest", "--set", setting, *options, "--db", db, "--json")
        return priceclock(*command, status=status).json

    return run


def largest(finding):
    return [(each["name"], each["was"], each["would_be"]) for each in finding["largest"]]


def notices(finding):
    return [(each["change"], each["kind"], each["rule"]) for each in finding["notices"]]


def test_a_higher_trigger_ratio_lets_a_spring_washers_price_stand(stored, backtest):
    stored("nz-electricity/relaxed-by-1000")
    result = backtest("trigger_ratio=7")
    # $750 is 6.25 times the $120 offer. All demand is at WKM: 241 MW × ½ h × ($750 − $50).
    [day] = result["changed"]
    assert (result["subjects"], result["dollars"]) == (1, "84350.00")
    assert (day["subject"], day["periods"], day["dollars"]) == (MONDAY, [36], "84350.00")
    assert largest(day)[0] == ("WKM", "50.00", "750.00")
    assert notices(day) == [("dropped", "situation", "3.6"), ("changed", "final_prices", "3.4")]
    [note] = day["notes"]
    assert "would refuse event 5 (revised_data)" in note


def test_a_ratio_that_the_price_still_reaches_changes_nothing(stored, backtest):
    stored("nz-electricity/relaxed-by-1000")
    result = backtest("trigger_ratio=6.25")
    assert (result["changed"], result["otherwise_changed"], result["warnings"]) == ([], [], [])
    assert result["dollars"] == "0.00"


def test_a_lower_ratio_calls_for_a_relaxation_that_nobody_gave(stored, backtest):
    stored("nz-electricity/new-trigger-ratio")
    result = backtest("trigger_ratio=5")
    [day] = result["otherwise_changed"]
    assert (result["changed"], day["subject"]) == ([], "2006-07-11")
    assert ("added", "provisional_prices", "3.11.2") in notices(day)
    assert "The system operator would have owed" in day["notes"][0]


def test_a_gas_floor_lifts_a_lower_determination(stored, backtest):
    Path("imbalances.csv").write_text("party,pipeline,gj\nA,Maui,-1000\nB,Maui,400\n")
    imbalances = {"at": "2016-07-20 10:00", "event": "imbalances", "file": "imbalances.csv"}
    stored("nz-gas/floor-is-off", imbalances)
    [contingency] = backtest("floor_price=true")["changed"]
    # The floor is the VWAP of $5.58, and 1,000 GJ were invoiced at $5.00.
    assert largest(contingency) == [("price", "5.00", "5.58")]
    assert contingency["dollars"] == "580.00"
    assert "assumed that the expert would have determined the floor" in contingency["notes"][0]
    assert ("changed", "invoice") in [each[:2] for each in notices(contingency)]


def test_a_gas_floor_that_does_not_bind_changes_only_notices(stored, backtest):
    stored("nz-gas/may-2017")
    result = backtest("floor_price=false")
    assert result["changed"] == []
    assert notices(result["otherwise_changed"][0])[0] == ("dropped", "floor_price", "NZIER 6.7")


def test_another_percentile_gives_another_risk_margin(stored, backtest):
    approval = {"at": "2016-06-21 09:00", "event": "approved", "effective": "2016-07-01 08:00"}
    stored("wa-price-limits/simulated-margin", approval)
    result = backtest("risk_percentile=55")
    # Gas is uniform from 5 to 10 and capped at 8, so its mean is 7.1. The 80th percentile is 8 and
    # the 55th is 7.75, so the margin falls from 20 × 0.9 = 18 to 20 × 0.65 = 13.
    [review] = result["changed"]
    assert largest(review) == [("maximum", "218", "213")]
    assert (review["dollars"], result["dollars"]) == (None, None)
    assert "holds no quantity" in review["notes"][0]


def test_another_risk_margin_replaces_those_that_the_2016_report_states(stored, backtest):
    stored("wa-price-limits/review-2016")
    [review] = backtest("risk_margin=0.1")["changed"]
    # Before their margins, the limits are $195.08 and $312.39. A tenth more is $214.59 and $343.63.
    assert largest(review) == [("maximum", "240", "215"), ("alternative_maximum", "346", "344")]


def test_a_value_that_no_decision_reads_is_not_passed_off_as_no_change(stored, backtest):
    stored("wa-price-limits/review-2016")
    [warning] = backtest("risk_percentile=90")["warnings"]
    assert warning["text"] == "No decision in range reads risk_percentile, so it had no effect."


def test_another_plug_in_is_weighed_by_the_dispatch_cases_load(priceclock, backtest):
    def dearer(request):
        means = time_weighted_prices(request).items()
        return {period: {node: mean + 1 for node, mean in own.items()} for period, own in means}

    priceclock("replay", RULEBOOKS["nz-realtime"].demo, "--db", "store.db")
    with PLUGINS.using("dearer", Plugin("1", dearer)):
        [day] = backtest("interim_plugin=dearer")["changed"]
    # The mean loads are 495 + 640 + 400 + 1,160 MW, and then 531 + 640 + 400 + 1,232 MW.
    assert (day["periods"], day["dollars"]) == ([35, 36], "2749.00")


def test_dispatch_prices_alone_give_prices_but_no_dollars(stored, backtest):
    stored("nz-realtime/forecast-covers-the-gap")
    [day] = backtest("forecast_stands_in=false")["changed"]
    assert largest(day) == [("OTA2201", "97.00", "100.00"), ("OTA2201", "98.00", "100.00")]
    assert (day["periods"], day["dollars"]) == ([36, 37], None)


def test_a_price_that_would_never_be_final_is_a_change(stored, backtest):
    stored("nz-electricity/clean-day")
    [day] = backtest("review=hold_all")["changed"]
    assert (len(day["periods"]), day["dollars"]) == (48, None)
    assert day["notes"][0].startswith("Nobody approved event")
    assert "There would be no final price for periods 1-48" in day["notes"][-1]


def test_an_open_day_is_named_as_having_no_final_price(priceclock, backtest):
    scenario = CASES / "relaxed-by-1000.yaml"
    priceclock("replay", scenario, "--until", "2006-07-11 08:00", "--db", "store.db")
    assert [each["subject"] for each in backtest("trigger_ratio=6")["not_final"]] == [MONDAY]


@pytest.mark.parametrize("name", ["outage-across-cut-offs", "slip-held-and-voided"])
def test_outages_and_corrections_come_out_as_they_did(stored, backtest, name):
    stored(f"nz-electricity/{name}")
    result = backtest("trigger_ratio=5")
    assert (result["changed"], result["otherwise_changed"], result["failed"]) == ([], [], [])


def with_dearer_reserves(request):
    def dearer(solution):
        reserves = {
            island: {name: price + 4 for name, price in own.items()}
            for island, own in solution.reserve_prices.items()
        }
        return solution.model_copy(update={"reserve_prices": reserves})

    return {period: dearer(each) for period, each in PLUGINS["real"].function(request).items()}


@pytest.fixture
def dearer_reserves():
    with PLUGINS.using("real", PLUGINS[NODAL_PLUGIN]):
        yield Plugin("2", with_dearer_reserves)


def test_a_change_reaches_the_later_day_that_used_the_price(stored, backtest, dearer_reserves):
    stored("nz-electricity/reserve-fallback-from-the-store")
    with PLUGINS.using("dearer", dearer_reserves):
        both = backtest("pricing_plugin=dearer")["changed"]
        [alone] = backtest("pricing_plugin=dearer", "--since", MONDAY)["changed"]
    # Period 36 takes the mean of four weeks, of which only 3 July is priced in this store.
    assert (36 in both[1]["periods"], 36 in alone["periods"]) == (True, False)
    fallback = next(each for each in both[1]["notices"] if each["rule"] == "3.23.2")
    assert 'reserve_prices.36.NI.FIR: was "2.00", would be "3.00"' in fallback["values"]


def test_a_plug_in_that_has_changed_since_is_not_blamed_on_the_value(
    stored, backtest, dearer_reserves
):
    stored("nz-electricity/reserve-fallback-from-the-store")
    with PLUGINS.using(NODAL_PLUGIN, dearer_reserves):
        result = backtest("trigger_ratio=6", "--until", "2006-07-03")
    [day] = result["otherwise_changed"]
    assert (result["changed"], day["notices"]) == ([], [])
    assert "Even with nothing set, a rerun differs from the record" in day["notes"][0]


def test_a_plug_in_that_fails_is_no_answer(stored, backtest):
    stored("nz-electricity/clean-day")
    [failure] = backtest("pricing_plugin=gas-floor", status=1)["failed"]
    assert failure["subject"] == MONDAY
    assert "gas-floor" in failure["error"]


def test_a_released_store_is_only_read(backtest):
    shutil.copy(FIXTURES / "stores" / "0.1.0.db", "store.db")
    before = Path("store.db").read_bytes()
    assert backtest("trigger_ratio=7")["subjects"] == 3
    assert Path("store.db").read_bytes() == before


def test_it_reads_either_database(priceclock, backtest, location):
    priceclock("replay", CASES / "relaxed-by-1000.yaml", "--db", location)
    assert backtest("trigger_ratio=7", db=location)["dollars"] == "84350.00"
    priceclock("audit", "scenario", MONDAY, "made", "--db", location)


def test_the_range_goes_by_trading_day_and_an_empty_one_is_said_to_be(backtest, demo_db):
    def tested(*options):
        result = backtest("trigger_ratio=7", *options, db=demo_db)
        return result["subjects"], [each["check"] for each in result["warnings"]]

    assert tested("--since", "2006-07-11", "--until", "2006-07-11") == (1, [])
    assert tested("--since", "2006-07-13") == (0, ["no_subjects"])


def test_several_processes_give_the_same_answer(backtest, demo_db):
    alone = backtest("trigger_ratio=7", db=demo_db)
    assert alone["changed"]
    assert backtest("trigger_ratio=7", "--jobs", "2", db=demo_db) == alone


def test_the_report_reads_at_80_columns(priceclock, demo_db, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    ran = priceclock("backtest", "--set", "review=hold_all", "--db", demo_db)
    assert max(map(len, ran.out.splitlines())) <= 80
    assert "final prices would differ in 3 of 3 subjects" in ran.text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["trigger_ration=7"], "did you mean trigger_ratio?"),
        (["trigger_ratio=seven"], "parameter trigger_ratio"),
        (["trigger_ratio"], "write NAME=VALUE"),
        (["pricing_plugin=nodal"], "unknown plug-in 'nodal'"),
        (["trigger_ratio=6", "--set", "trigger_ratio=7"], "trigger_ratio is set twice"),
        (["floor_price=true", "--rulebook", "nz-electricity"], "unknown parameter 'floor_price'"),
        (["trigger_ratio=7", "--subject", "2006-07-20"], "has nothing about '2006-07-20'"),
        (["trigger_ratio=7", "--since", "2006-07-12", "--until", "2006-07-10"], "is after until"),
    ],
)
def test_a_slip_is_named(priceclock, demo_db, options, message):
    assert message in priceclock("backtest", "--set", *options, "--db", demo_db, status=2).err
