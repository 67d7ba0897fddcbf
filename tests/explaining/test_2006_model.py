"""Explanations of the 2006 model's prices, against the paper, hand sums and a second solver."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from rules.nz_electricity.unpublished import CasePricer
from tests.explaining.sums import assert_sums, cost_of, moves, parts
from tests.pricing.cases import (
    DAY,
    case_of,
    group,
    line,
    lossy,
    pricer_of,
    reserve,
    risk,
    unit,
    with_rows,
)
from tests.pricing.test_properties import cases, with_negative_offers
from tests.pricing.textbook import Textbook

STEP_MW = 0.001
TWO_UNITS = [unit("A", (500, 50)), unit("B", (500, 120))]


def why_of(case, node, period=1):
    pricer = pricer_of(case)
    finding = pricer.findings([period])[period]
    why = pricer.explain(period, node, finding)
    assert why.price == finding.solution.prices[node]
    assert_sums(why)
    return why


def cost_of_more(case, period, node, mw):
    """What each MW of a small rise in demand costs in the separately written programme."""
    now = float(case.rows("demand", period).get((node,), {}).get("mw", 0))
    more = with_rows(case, demand=[{"period": period, "node": node, "mw": now + mw}])
    return (Textbook(more, period).cost - Textbook(case, period).cost) / mw


def next_cost(why):
    return cost_of(why) if why.next_price is None else float(why.next_price)


@pytest.fixture(scope="module")
def appendix_5(fixtures):
    return CasePricer.read(fixtures / "nz-electricity" / "appendix-5", DAY).case


@pytest.fixture(scope="module")
def real(public_data):
    return CasePricer.read(public_data / "nz-2013-10-20" / "case", DAY).case


def test_appendix_5_is_explained_as_the_paper_explains_it(appendix_5):
    wkm, tku = why_of(appendix_5, "WKM"), why_of(appendix_5, "TKU")
    assert moves(wkm) == {("B", "energy", 120): 2, ("A", "energy", 50): -1}
    assert moves(tku) == {("A", "energy", 50): 2, ("B", "energy", 120): -1}
    assert wkm.sentences[0] == (
        "One more MW at WKM would take 2 MW more from B's $120.00 offer and 1 MW less from A's "
        "$50.00 offer, so its price is $190.00."
    )
    assert (parts(wkm), parts(tku)) == ((120, 0, 70), (120, 0, -140))
    assert wkm.is_spring_washer is False
    assert (
        "$190.00 at WKM, is under 5 times the highest cleared offer ($120.00)" in wkm.sentences[-1]
    )


def test_the_sketch_goes_round_the_loop_from_the_dearest_bus_to_the_cheapest(appendix_5):
    (sketch,) = why_of(appendix_5, "WKM").sketches
    prices = {point.name: point.price for point in sketch.points}
    assert [(name, prices[name]) for name in sketch.loop] == [
        ("WKM", 190), ("OTA", 120), ("BPE", 50), ("TKU", -20)
    ]  # fmt: skip
    assert [(it.start, it.end) for it in sketch.lines if it.is_binding] == [("TKU", "WKM")]
    assert [point.name for point in sketch.points if point.is_asked] == ["WKM"]


def test_a_long_loop_is_drawn_with_its_middle_as_one_line():
    buses = "ABCDEFGHIJKLMN"
    ring = [line("AB", 50), *(line(a + b) for a, b in zip(buses[1:], buses[2:] + "A", strict=True))]
    (sketch,) = why_of(case_of(TWO_UNITS, {"B": 200}, ring), "B").sketches
    assert sketch.loop == [*"BCDEF", *"KLMNA"]
    shortcut = sketch.lines[-1]
    # The long way round has 13 times the reactance, so it carries a thirteenth of the 50 MW.
    assert (shortcut.name, shortcut.start, shortcut.end) == ("5 lines in a row", "K", "F")
    assert shortcut.flow_mw == pytest.approx(50 / 13, abs=0.001)


def test_losses_are_the_extra_power_that_must_be_sent():
    why = why_of(case_of(TWO_UNITS, {"B": 50}, [lossy("AB")]), "B")
    assert moves(why) == {("A", "energy", 50): round(1 / 0.95, 4)}
    assert parts(why) == (50, 2.63, 0)
    assert "no transmission security constraint binds" in why.sentences[-1]


@pytest.mark.parametrize(
    ("branch", "tables", "name"),
    [
        (line("AB", 60), {}, "AB"),
        (line("AB", 60, kind="hvdc"), {}, "AB"),
        (line("AB"), group("<=", 60, ("flow", "AB", 1)), "G"),
    ],
)
def test_a_radial_limit_is_congestion_and_has_no_loop(branch, tables, name):
    why = why_of(case_of(TWO_UNITS, {"B": 100}, [branch], **tables), "A")
    (binding,) = why.constraints
    assert (binding.name, binding.limit_mw, binding.price, binding.effect) == (name, 60, 70, -70)
    assert why.sketches[0].loop == []
    assert "spring washer effect" not in " ".join(why.sentences)


def test_reserve_that_covers_the_hvdc_link_is_part_of_the_price():
    case = case_of(
        TWO_UNITS,
        {"B": 100},
        [line("AB", kind="hvdc")],
        south="A",
        reserve_offers=[reserve("B", 200, 7)],
        risks=[risk("hvdc")],
    )
    why = why_of(case, "B")
    assert moves(why) == {("A", "energy", 50): 1, ("B", "FIR", 7): 1}
    assert [(each.name, each.effect) for each in why.constraints] == [("NI FIR reserve", 7)]


def test_demand_on_a_step_is_explained_by_its_last_mw_beside_the_cost_of_the_next():
    why = why_of(case_of([unit("A", (100, 50), (100, 80))], {"A": 100}), "A")
    assert (moves(why), why.next_price) == ({("A", "energy", 50): 1}, 80)
    assert why.sentences[0].startswith("The last MW at A took")


@pytest.mark.parametrize("offer", [50, -20])
def test_an_idle_spur_is_explained_by_the_bus_that_it_hangs_from(offer):
    why = why_of(case_of([unit("A", (100, offer))], {"A": 10}, [lossy("AB")]), "B")
    assert moves(why) == {("A", "energy", offer): 1}
    assert float(why.next_price) == round(offer / (1 - 0.01163), 2)


def test_a_penalty_price_names_the_node_and_not_the_number_of_its_bus():
    nodes = [{"node": "OTA2201", "bus": "527"}]
    units = [{"unit": "G", "node": "OTA2201", "tranches": [(10, 50)]}]
    why = why_of(case_of(units, {"OTA2201": 15}, buses=["527"], nodes=nodes), "OTA2201")
    assert [(row.unit, row.product) for row in why.redispatch] == [
        ("node OTA2201 has a deficit", "penalty")
    ]
    assert "infeasibility situation (node OTA2201 has a deficit (5 MW))" in why.sentences[-1]


@settings(max_examples=120)
@given(cases(), st.data())
def test_an_explanation_sums_to_its_price_and_agrees_with_solving_again(case, data):
    node = data.draw(st.sampled_from(sorted(key[0] for key in case.rows("buses", 1))))
    why = why_of(case, node)
    assert "adjustment" not in {row.product for row in why.redispatch}
    branches = case.rows("branches", 1).values()
    if all(row["loss_segments"] == "0" for row in branches) and why.next_price is None:
        assert why.parts.losses == 0
    # Where the plain programme burns power, its costs are not those of the grid.
    assume(min(Textbook(case, 1).prices.values()) > 0)
    assert next_cost(why) == pytest.approx(cost_of_more(case, 1, node, STEP_MW), abs=0.02)


@settings(max_examples=40)
@given(with_negative_offers)
def test_an_explanation_sums_to_a_negative_price_too(case):
    assert "adjustment" not in {row.product for row in why_of(case, "A").redispatch}


@pytest.mark.parametrize(("period", "node"), [(16, "OTA2201"), (37, "INV2201")])
def test_the_real_day_is_explained_and_agrees_with_solving_again(real, period, node):
    why = why_of(real, node, period)
    assert next_cost(why) == pytest.approx(cost_of_more(real, period, node, 0.01), abs=0.01)


def test_a_real_spring_washer_is_explained_with_its_loop(real):
    case = with_rows(real, **group("<=", 73, ("flow", "LIV_WTK.1", -1)))
    prices = pricer_of(case).findings([16])[16].solution.prices
    node = max(prices, key=prices.get)
    why = why_of(case, node, 16)
    assert (float(why.price), why.is_spring_washer) == (66.76, True)
    assert cost_of(why) == pytest.approx(cost_of_more(case, 16, node, 0.001), abs=0.01)
    assert why.constraints[0].name == why.sketches[0].constraint == "G"
    assert len(why.sketches[0].loop) > 2
