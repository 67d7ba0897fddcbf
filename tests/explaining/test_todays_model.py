"""Explanations of the prices of today's model, against solving again for a little more demand."""

from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rules.nz_realtime import spd
from rules.nz_realtime.explaining_cases import explain_interval
from rules.nz_realtime.spd.reading import read_intervals
from rules.nz_realtime.spd.solving import solve_interval
from tests.explaining.sums import assert_sums, cost_of, moves

DEMO = Path(spd.__file__).parent / "demo_grid"


def with_demand(interval, node, mw):
    nodes = [
        row._replace(demand_mw=row.demand_mw + mw) if row.node == node else row
        for row in interval.tables.nodes
    ]
    return replace(interval, tables=replace(interval.tables, nodes=tuple(nodes)))


def assert_agrees_with_solving_again(interval, node, mw):
    why = explain_interval(interval, node)
    assert_sums(why)
    before, after = (
        solve_interval(each).found.optimum.cost
        for each in (interval, with_demand(interval, node, mw))
    )
    expected = cost_of(why) if why.next_price is None else float(why.next_price)
    assert (after - before) / mw == pytest.approx(expected, abs=0.02)
    return why


def real_case(public_data, name):
    pytest.importorskip("polars_gdx")
    return next(iter(read_intervals(next((public_data / "spd" / name).glob("*.gdx")))))


@pytest.fixture(scope="module")
def demo():
    return next(iter(read_intervals(DEMO / "corrected")))


@settings(max_examples=25)
@given(st.randoms(use_true_random=False))
def test_an_explanation_sums_to_its_price_and_agrees_with_solving_again(demo, random):
    """The demo's two islands, with random ratings, reactances and offers."""
    tables = demo.tables
    branches = [
        row._replace(
            forward_mw=(mw := row.forward_mw * random.choice((1, 1.2, 0.83, 0.71))),
            backward_mw=mw if row.backward_mw else 0,
            susceptance_pu=row.susceptance_pu * random.choice((1, 0.5, 2)),
        )
        for row in tables.branches
    ]
    offers = [row._replace(price=random.randint(1, 300)) for row in tables.energy_tranches]
    tables = replace(tables, branches=tuple(branches), energy_tranches=tuple(offers))
    node = random.choice([row.node for row in tables.nodes if row.demand_mw])
    assert_agrees_with_solving_again(replace(demo, tables=tables), node, 0.001)


def test_a_real_case_is_explained_and_agrees_with_solving_again(public_data):
    interval = real_case(public_data, "RTD_202502192350")
    why = assert_agrees_with_solving_again(interval, "ALB0331", 0.01)
    # The marginal unit is the island's risk, so its extra output needs more of both reserves.
    assert {row.product for row in why.redispatch} == {"energy", "FIR", "SIR"}
    # A wind farm is partly cleared too, and its price is nearer the mean, but it cannot rise.
    assert why.reference == why.redispatch[0].unit == "HLY2201 HLY5"


def test_a_dead_node_is_explained_by_the_node_whose_price_it_takes(public_data):
    why = explain_interval(real_case(public_data, "RTD_202307311235"), "WWD1102")
    assert why.sentences[0] == "WWD1102 is cut off from the grid, and takes the price of WIL1101."
    assert_sums(why)


def test_load_left_short_is_explained_by_its_scarcity_price(demo):
    why = explain_interval(with_demand(demo, "OTA2201", 5000), "OTA2201")
    assert moves(why) == {("load at OTA2201", "shortfall", 20000): 1}


def test_a_price_that_spd_replaces_is_not_passed_off_as_the_cost_of_a_mw(demo):
    settings = demo.settings._replace(replace_surplus_price=True)
    replacing = replace(demo, tables=replace(demo.tables, settings=(settings,)))
    why = explain_interval(with_demand(replacing, "OTA2201", -5000), "OTA2201")
    assert (why.price, why.method, why.redispatch) == (0, "given", [])
    assert "Solving the case gives -$500,000.00" in why.sentences[0]


def test_realtime_price_explains_the_dearest_interval(priceclock):
    command = ("realtime", "price", DEMO / "dispatched", "--why")
    why = priceclock(*command, "ota2201", "--json").json
    assert (why["period"], why["price"], why["is_spring_washer"]) == (36, "240.00", True)
    assert why["constraints"][0]["name"] == "WKM_OTA"
    assert "did you mean OTA2201" in priceclock(*command, "OTA2210", status=2).err
