import shutil
from datetime import datetime
from decimal import Decimal

import pytest

from rules.new_zealand import ZONE
from rules.nz_gas.pricing.floor import Floor
from workflow.clock import SystemClock
from workflow.engine import Engine, take_in
from workflow.errors import BadInput
from workflow.plugins import PLUGINS, Plugin
from workflow.replay import replay
from workflow.store import Store
from workflow.views import subject_status

PRICES = "TradingDate,TradingPeriod,PointOfConnection,DollarsPerMegawattHour"
PLANTS = "plant,node,role,heat_rate_gj_per_mwh,variable_cost_per_mwh,transmission_per_gj"
PROPOSED = ("2012-03-07 10:00", "price_proposed", {"price": "12"})


def figures(result, kind):
    return [notice["figures"] for notice in result.notices if notice["kind"] == kind]


def duties(store):
    standing = subject_status(store, "nz-gas", "test").standing
    return {
        duty.what: (duty.due and f"{duty.due.astimezone(ZONE):%Y-%m-%d}", duty.assumed)
        for duty in standing.duties
    }


def test_only_the_two_reports_have_a_time_in_law(play, store, made_up):
    play(*made_up[:2])
    assert duties(store) == {
        "the incident report": ("2012-03-09", False),
        "the performance report": ("2012-04-17", False),
        "the expert's appointment": (None, True),
    }


def test_the_experts_times_are_targets_counted_from_the_step_before(play, store, made_up):
    play(*made_up, PROPOSED, appointment_days=2, proposal_days=3, determination_days=4)
    assert list(duties(store).items())[2:] == [
        ("the expert's appointment", ("2012-03-06", True)),
        ("a proposed price", ("2012-03-08", True)),
        ("the final price", ("2012-03-13", True)),
    ]


def test_a_declared_non_business_day_moves_a_running_deadline(play, made_up):
    change = {"parameter": "non_business_days", "value": ["2012-03-08"], "since": "2012-03-05"}
    result = play(*made_up[:2], ("2012-03-05 09:00", "parameter_change", change | {"source": "A"}))
    overdue = [notice["at"] for notice in result.notices if notice["kind"] == "report_overdue"]
    assert overdue == ["2012-03-12T23:59:59+13:00", "2012-04-18T23:59:59+12:00"]


def test_a_regional_contingency_ends_with_its_reports_and_no_price(gas, store):
    kinds = {notice["kind"] for notice in replay(gas / "regional.yaml", store).notices}
    assert not kinds & {"floor_price", "recommended_price", "final_price", "settlement"}
    assert not subject_status(store, "nz-gas", "2021-03-24").is_open


def test_curtailment_is_remembered_through_a_regional_spell(play, store):
    play(
        ("2021-03-24 08:00", "declared", {}),
        ("2021-03-24 08:10", "regional_status", {"regional": True}),
        ("2021-03-24 08:20", "curtailed", {"bands": [0, 1]}),
        ("2021-03-24 08:25", "curtailed", {"bands": ["1A"], "refused": "not both"}),
        ("2021-03-24 08:30", "regional_status", {"regional": False}),
    )
    assert subject_status(store, "nz-gas", "test").standing.state == "curtailing"


def test_the_engine_sets_no_price_of_its_own(play, made_up):
    notices = play(*made_up).published()
    assert "recommended_price" in [notice.kind for notice in notices]
    assert not any(notice.price_status for notice in notices)


def test_a_second_proposal_opens_submissions_again(play, made_up):
    again = ("2012-03-20 10:00", "price_proposed", {"price": "11"})
    notices = play(*made_up, PROPOSED, again, submission_days=2).notices
    closes = [notice["at"][:10] for notice in notices if notice["kind"] == "submissions_closed"]
    assert closes == ["2012-03-09", "2012-03-22"]


def test_events_given_twice_publish_nothing_twice(play, made_up):
    report = ("2012-03-06 11:00", "incident_report", {})
    revision = ("2012-03-06 12:00", "revised_data", {"carbon_cost": "0.50"})
    result = play(*made_up, made_up[-1], report, report, revision, PROPOSED, PROPOSED)
    kinds = [notice["kind"] for notice in result.notices]
    assert "proposed_price" in kinds
    assert len(kinds) == len(set(kinds))


def test_revised_data_changes_only_what_it_gives(play, made_up):
    result = play(
        *made_up,
        ("2012-03-07 10:00", "revised_data", {"nzu_price": "40", "emission_factor": "0.05"}),
        ("2012-03-07 11:00", "revised_data", {"surrender_obligation": "1"}),
        ("2012-03-07 12:00", "revised_data", {"carbon_cost": "0"}),
        ("2012-03-07 13:00", "revised_data", {"emission_factor": "0.05", "refused": "whole cost"}),
        ("2012-03-07 14:00", "revised_data", {"refused": "it revises nothing"}),
    )
    # Carbon is 0.50, then 40 × 1/2 × 0.05, then twice that, and then nothing.
    prices = [each["price"] for each in figures(result, "recommended_price")]
    assert prices == ["12.00", "11.50", "10.50", "12.50"]


def test_a_refusal_leaves_the_store_as_it_was(play, store, made_up, gas):
    when = datetime(2012, 3, 7, tzinfo=ZONE)
    play(*made_up, until=when)
    head = store.head()
    bad = ("2012-03-06 11:00", "revised_data", {"plants": gas / "plants-at-unknown-node.csv"})
    with pytest.raises(BadInput, match=r"unknown node HLY2210 for e3p.*did you mean HLY2201"):
        play(*made_up, bad, until=when)
    assert store.head() == head


def one_plant(write, start, end, node, **data):
    plants = write("plants.csv", PLANTS, f"Unit,{node},baseload,10,0,0")
    return [
        (start, "declared", {}),
        (end, "terminated", {}),
        (f"{int(end[:4]) + 1}-01-05 10:00", "market_data", {"plants": plants, **data}),
    ]


def test_every_period_counts_across_the_end_of_daylight_saving(play, write):
    rows = ["2024-04-06,48,N,100", *(f"2024-04-07,{n},N,{10 * n}" for n in range(1, 51))]
    data = {"electricity_prices": write("prices.csv", PRICES, *rows), "carbon_cost": "0"}
    result = play(*one_plant(write, "2024-04-06 23:59", "2024-04-07 03:01", "N", **data))
    # 03:00 starts period 9 that day: (100 + 10 + 20 + ... + 90) ÷ 10 periods ÷ 10.
    assert figures(result, "recommended_price")[0]["price"] == "5.50"


def test_each_day_of_a_contingency_has_its_own_carbon(play, write):
    prices = write("prices.csv", PRICES, "2018-12-31,48,N,100", "2019-01-01,1,N,100")
    data = {"electricity_prices": prices, "nzu_price": "24", "emission_factor": "0.05"}
    result = play(*one_plant(write, "2018-12-31 23:40", "2019-01-01 00:10", "N", **data))
    # The obligation goes from 5/6 to 1, so carbon from 1.00 to 1.20.
    assert figures(result, "recommended_price")[0]["price"] == "8.90"


def test_prices_can_be_this_stores_final_prices_of_2006(play, store, write, fixtures):
    replay(fixtures / "nz-electricity/clean-day.yaml", store)
    data = {"electricity_prices_from": "nz-electricity", "carbon_cost": "1"}
    result = play(*one_plant(write, "2006-07-10 11:00", "2006-07-10 15:00", "WKM", **data))
    [notice] = [each for each in result.published() if each.kind == "recommended_price"]
    assert notice.details["figures"]["price"] == "4.00"
    assert len(notice.basis.notices) == 1


def test_prices_can_be_this_stores_final_real_time_prices(play, write):
    rows = ["2024-05-01 11:00,HLY2201,100", "2024-05-01 11:30,HLY2201,140"]
    dispatch = {"file": write("dispatch.csv", "time,node,price", *rows)}
    play(
        ("2024-05-01 11:45", "dispatch_prices", dispatch),
        rulebook="nz-realtime",
        subject="2024-05-01",
    )
    data = {"electricity_prices_from": "nz-realtime", "carbon_cost": "1"}
    result = play(*one_plant(write, "2024-05-01 11:10", "2024-05-01 11:50", "HLY2201", **data))
    assert figures(result, "recommended_price")[0]["price"] == "11.00"


def test_a_day_with_no_final_prices_in_the_store_is_refused(play, write):
    data = {"electricity_prices_from": "nz-electricity", "carbon_cost": "1"}
    with pytest.raises(BadInput, match="no final prices of nz-electricity for 2006-07-10"):
        play(*one_plant(write, "2006-07-10 11:00", "2006-07-10 15:00", "WKM", **data))


def test_a_parameter_puts_another_plug_in_in_place(play):
    def flat(request):
        return Floor(price=Decimal("7.77"), netback=None, vwap=None, set_by=None, reason="Flat.")

    declared = ("2021-03-24 08:00", "declared", {"floor_inputs": {"huntly5_generating": False}})
    with PLUGINS.using("flat-floor", Plugin("3", flat)):
        notice = play(declared, floor_price=True, floor_plugin="flat-floor").published()[-1]
    assert (notice.details["figures"]["price"], notice.basis.plugins) == (
        "7.77",
        {"flat-floor": "3"},
    )


@pytest.mark.parametrize("name", ["may-2017", "floor-from-trades", "submissions-and-revised-data"])
def test_the_trail_recomputes(priceclock, gas, name):
    priceclock("replay", gas / f"{name}.yaml", "--db", "gas.db")
    assert "no difference" in priceclock("audit", "recompute", "--db", "gas.db").text


def test_an_auditor_sees_the_proposed_price_beside_the_final_one(priceclock, gas):
    scenario = gas / "submissions-and-revised-data.yaml"
    final = priceclock("replay", scenario, "--db", "gas.db", "--json").json["notices"][-1]
    shown = priceclock("audit", "show", final["id"], "--db", "gas.db").text
    assert "price 12.00 13.00" in shown


@pytest.mark.parametrize("row", ["2012-03-03,28,HLY2210,130", "2012-03-04,28,HLY2201,130"])
def test_revised_prices_that_no_plant_uses_are_refused(play, write, made_up, row):
    revised = {"electricity_prices": write("revised.csv", PRICES, row)}
    with pytest.raises(BadInput, match="the revised electricity prices have none at"):
        play(*made_up, ("2012-03-07 10:00", "revised_data", revised))


def test_a_price_may_be_typed_with_its_dollar_sign(play, made_up):
    result = play(*made_up, ("2012-03-07 10:00", "price_proposed", {"price": "$1,250.50"}))
    assert figures(result, "proposed_price")[0]["price"] == "1250.50"


def test_prices_that_another_scenario_made_final_later_are_not_seen(play, write, store, fixtures):
    # Periods 36 and 37 were claimed against, and are not final until 20 May.
    replay(fixtures / "nz-realtime" / "claim-upheld.yaml", store)
    plants = write("plants.csv", PLANTS, "Alpha,OTA2201,baseload,8,5,0")
    data = {"plants": plants, "electricity_prices_from": "nz-realtime", "carbon_cost": 1}
    with pytest.raises(BadInput, match=r"no final prices|no electricity price"):
        play(
            ("2024-05-10 17:40", "declared", {}),
            ("2024-05-10 18:10", "terminated", {}),
            ("2024-05-14 10:00", "market_data", data),
        )


def test_plants_may_be_revised_away_from_the_node_of_an_earlier_revised_price(play, write, made_up):
    prices = [f"2012-03-03,{n},{node},101" for n in (26, 27, 28) for node in ("AAA", "BBB")]
    data = made_up[3][2] | {
        "electricity_prices": write("prices.csv", PRICES, *prices),
        "plants": write("first.csv", PLANTS, "Alpha,AAA,baseload,8,5,0"),
    }
    at_aaa = {"electricity_prices": write("revised.csv", PRICES, "2012-03-03,28,AAA,125")}
    moved = {"plants": write("second.csv", PLANTS, "Alpha,BBB,baseload,8,5,0")}
    result = play(
        *made_up[:3],
        ("2012-03-06 10:00", "market_data", data),
        ("2012-03-07 10:00", "revised_data", at_aaa),
        ("2012-03-08 10:00", "revised_data", moved),
    )
    # (101 − 5) ÷ 8 − 0.50, and a dollar more while the mean price is 109.
    assert [each["price"] for each in figures(result, "recommended_price")] == [
        "11.50",
        "12.50",
        "11.50",
    ]


def test_a_contingency_of_the_first_release_carries_on_with_its_duties(fixtures, tmp_path):
    with Store(shutil.copy(fixtures / "stores" / "0.1.0.db", tmp_path)) as old:
        Engine(old, SystemClock()).submit([take_in("nz-gas", "2017-05-23", "incident_report")])
        standing = subject_status(old, "nz-gas", "2017-05-23").standing
    assert [(duty.rule, duty.status()) for duty in standing.duties] == [
        *[("64", "late"), ("65", "open")],
        *[("68-70", "met"), ("71", "met"), ("71", "met"), ("67", "met")],
    ]
