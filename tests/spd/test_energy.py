"""Offers, bids, scarcity and the network, each on a case worked by hand."""

from decimal import Decimal

import pytest

from rules.grid import choices
from rules.nz_realtime.spd.rows import (
    Bid,
    BidTerm,
    BidTranche,
    BranchConstraint,
    BranchTerm,
    MarketConstraint,
    Node,
    NodeScarcityFactor,
    NodeScarcityLimit,
    Secondary,
    Settings,
)
from tests.spd.small import SCARCITY, buses, checks, dollars, line, link, priced, unit

CHEAP, DEAR = unit("CHEAP", "A", (500, 10)), unit("DEAR", "A", (500, 100))
LOSSY = {"resistance_pu": 0.04, "loss_segments": 3}


def test_one_loss_segment_loses_resistance_times_capacity_in_per_cent():
    branch = line("AB", 100, resistance_pu=0.05, loss_segments=1, fixed_loss_mw=8)
    found = priced(buses("AB"), branch, unit("G", "A", (500, 95)), Node("B", 38))
    # It loses 5%, and with one segment its fixed loss does not count.
    assert found.prices == dollars(A=95, B=100)
    assert found.dispatch.generation_mw == {"G": 40}


@pytest.mark.parametrize(("source", "sink", "price"), [("A", "B", "100.94"), ("B", "A", "101.90")])
def test_each_direction_has_the_loss_curve_of_its_own_rating(source, sink, price):
    # The first segment loses 0.232575% × 0.04 × 100 MW forward, and twice that backward.
    branch = line("AB", 100, backward_mw=200, **LOSSY)
    found = priced(buses("AB"), branch, unit("G", source, (500, 100)), Node(sink, 10))
    assert found.prices[sink] == Decimal(price)


def test_a_branch_with_no_loss_segments_cannot_be_overloaded():
    found = priced(buses("AB"), line("AB", 30), CHEAP, Node("B", 50))
    assert found.violations == ["bus B has a deficit (20 MW)"]
    assert checks(found) == ["infeasible"]


def test_two_reference_nodes_have_one_angle_so_nothing_flows_between_them():
    nodes = [Node("A", is_reference=True), Node("B", 50, is_reference=True)]
    found = priced(buses("AB"), line("AB"), CHEAP, unit("DEAR", "B", (500, 100)), nodes)
    assert found.prices["B"] == 100


@pytest.mark.parametrize(("responsive", "mw"), [(True, 30), (False, 80)])
def test_potential_limits_only_price_responsive_wind(responsive, mw):
    wind = unit(
        "WIND", "A", (80, 0), potential_mw=30, is_intermittent=True, is_price_responsive=responsive
    )
    assert priced(buses("A"), wind, DEAR, Node("A", 100)).dispatch.generation_mw["WIND"] == mw


def test_a_secondary_offer_ramps_with_its_primary_and_has_no_limit_of_its_own():
    first = unit("FIRST", "A", (100, 20), initial_mw=30, ramp_up_mw_per_h=40)
    second = unit("SECOND", "A", (60, 10), initial_mw=20, ramp_up_mw_per_h=0)
    found = priced(buses("A"), first, second, Secondary("FIRST", "SECOND"), DEAR, Node("A", 100))
    # Together they start at 50 MW, and may rise by 20 in half an hour.
    assert found.dispatch.generation_mw == {"SECOND": 60, "FIRST": 10, "DEAR": 30}


def test_a_bid_replaces_its_nodes_load_and_may_stand_in_a_constraint():
    bid = [Bid("MILL", "A"), BidTranche("MILL", 1, 80, 300)]
    limit = [MarketConstraint("CAP", -1, 100), BidTerm("CAP", "MILL", 2)]
    found = priced(buses("A"), CHEAP, Node("A", 75), bid, limit)
    assert found.dispatch.purchase_mw == {"MILL": 50}
    assert found.objective == 50 * (300 - 10)


@pytest.mark.parametrize(("value", "mw", "price"), [(60, 100, 100), (50, 0, 10)])
def test_a_discrete_bid_clears_wholly_or_not_at_all(value, mw, price):
    # Its 100 MW would cost 50 × $10 + 50 × $100, which is $55 each.
    bid = [Bid("MILL", "B", is_discrete=True), BidTranche("MILL", 1, 100, value)]
    offers = unit("G", "A", (70, 10), (500, 100))
    found = priced(buses("AB"), line("AB"), offers, Node("A", 20), bid)
    assert (found.dispatch.purchase_mw["MILL"], found.prices["A"]) == (mw, price)


@pytest.mark.parametrize(
    ("own", "price", "objective"),
    [
        # 10 MW is short: 5 at $10,000 and 5 at $15,000. All the load is worth $1,875,000.
        ([], 15_000, 1_875_000 - 125_000),
        ([NodeScarcityFactor("A", 1, 0.2)], 10_000, 2_025_000 - 100_000),
        ([NodeScarcityFactor("A", 1, 0.2, 7_000)], 7_000, 1_965_000 - 70_000),
        (
            [NodeScarcityFactor("A", 1, 0.2, 7_000), NodeScarcityLimit("A", 1, 12, 6_000)],
            6_000,
            1_897_000 - 60_000,
        ),
    ],
)
def test_a_nodes_own_scarcity_figures_replace_the_national_ones(own, price, objective):
    settings = Settings(energy_scarcity=True)
    found = priced(buses("A"), unit("G", "A", (90, 0)), Node("A", 100), settings, SCARCITY, own)
    assert (found.prices["A"], found.objective) == (price, objective)
    assert found.shortfall_mw == {"A": 10}
    assert checks(found) == ["scarcity"]


def test_a_node_with_no_flow_has_a_range_from_a_trace_of_generation_to_a_trace_of_load():
    found = priced(buses("AB"), line("AB", 100, **LOSSY), DEAR, Node("A", 10))
    # The first segment loses 0.9303%.
    assert found.price_ranges == {"B": (Decimal("99.07"), Decimal("100.94"))}
    assert found.prices == dollars(A=100, B=99.07)


NEGATIVE = [*unit("G", "A", (500, -100)), Node("B", 50)]


def test_at_a_negative_price_power_runs_one_way_but_may_take_the_lossiest_segment():
    found = priced(buses("AB"), line("AB", 100, **LOSSY), NEGATIVE)
    # The last segment loses 7.0697%, and SPD does not make the others fill first.
    assert found.prices == dollars(A=-100, B=-107.61)
    assert found.dispatch.flow_mw["AB"] == pytest.approx(50 / 0.929303)
    assert found.objective == Decimal("5380.38")


def test_at_a_negative_price_the_hvdc_link_runs_one_way_on_its_loss_curve():
    grid = buses("S", "SI") + buses("N") + link(100, **LOSSY)
    found = priced(grid, unit("G", "S", (500, -100)), Node("N", 50))
    # 31.01 MW loses 0.9303%, and the rest 4%.
    assert found.prices == dollars(S=-100, N=-104.17)
    assert found.dispatch.flow_mw == pytest.approx({"SN": 51.09176, "NS": 0})


def test_a_bus_that_a_fixed_direction_strands_takes_its_neighbours_price():
    # C can send nothing, so the dual there is the price of its own idle offer.
    blocked = [BranchConstraint("ONE WAY", 1, 0), BranchTerm("ONE WAY", "BC")]
    grid = [*buses("ABC"), line("AB", 100, **LOSSY), line("BC", 100, **LOSSY), *blocked]
    found = priced(grid, NEGATIVE, unit("IDLE", "C", (10, -300)), SCARCITY)
    assert found.prices == dollars(A=-100, B=-107.61, C=-107.61)


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(choices, "MOST_SOLVES", 1)
    assert checks(priced(buses("AB"), line("AB", 100, **LOSSY), NEGATIVE)) == ["search_cut_short"]


@pytest.mark.parametrize(("replace", "price"), [(True, 0), (False, -500_000)])
def test_a_price_that_comes_from_surplus_generation_is_set_to_zero(replace, price):
    stuck = unit("G", "A", (100, 5), initial_mw=100, ramp_down_mw_per_h=0)
    settings = Settings(replace_surplus_price=replace)
    found = priced(buses("A"), stuck, Node("A", 60), settings, SCARCITY)
    assert (found.prices["A"], found.violations) == (price, ["bus A has a surplus (40 MW)"])


def test_load_left_on_a_dead_bus_has_the_top_scarcity_price():
    grid = buses("A") + buses("DE", part=0)
    found = priced(grid, CHEAP, Node("A", 10), Node("D", 4), Settings(True), SCARCITY)
    assert found.prices == dollars(A=10, D=20_000, E=0)
    assert found.dead_nodes == ["D", "E"]


@pytest.mark.parametrize(("mode", "price"), [(130, 10), (132, 0)])
def test_a_dead_node_takes_the_first_live_stand_ins_price_in_schedules_that_settle(mode, price):
    grid = buses("A") + buses("DEL", part=0)
    nodes = [
        Node("A", 10),
        Node("D", stand_in="E"),
        Node("E", stand_in="A"),
        Node("L", stand_in="L"),
    ]
    found = priced(grid, CHEAP, nodes, Settings(price_transfer=True), mode=mode)
    assert found.prices == dollars(A=10, D=price, E=price, L=0)
