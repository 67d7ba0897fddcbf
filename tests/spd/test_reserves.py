"""Risks, reserve sharing and the changes of June 2026, each on a case worked by hand."""

from decimal import Decimal

import pytest

from rules.nz_realtime.spd.rows import (
    Battery,
    Bid,
    BidTrader,
    BidTranche,
    GroupBranch,
    IslandFigures,
    Node,
    NodeBus,
    OfferTrader,
    ReserveScarcity,
    Risk,
    Settings,
    Sharing,
)
from tests.spd.small import (
    AFTER,
    BEFORE,
    SCARCITY,
    buses,
    checks,
    dollars,
    fir,
    interruptible,
    line,
    link,
    priced,
    unit,
)

ISLES = buses("N") + buses("S", "SI")
# The link loses no energy, but its curve for sharing loses 0.76%, 3.27% and 5.76% in the
# segments that end at 101.465, 225.729 and 350 MW.
SHARING = [
    *ISLES,
    *link(resistance_pu=0.01),
    Sharing(True, False, False, False, 190, 0, 35, 30, 30, 250, 250),
]


def test_forward_reserve_pays_the_losses_that_it_adds_to_the_link():
    risk = Risk("NI", "FIR", "MANUAL", minimum_mw=50)
    found = priced(
        SHARING, unit("G", "S", (500, 10)), Node("N", 200), risk, interruptible("S", 99, 10)
    )
    # 25.729 MW goes in the second segment and 26.647 MW in the third. One more MW of power
    # pushes a MW of reserve from the one to the other.
    assert fir(found) == dollars(NI=10.61, SI=10)
    assert found.prices == dollars(N=10.26, S=10)
    assert found.objective == Decimal("-2523.76")


@pytest.mark.parametrize(
    ("load", "reserve_price", "energy_price"),
    [
        (200, 9.67, 100),
        # Only 100 − 35 − 30 MW may come back, so one more MW of power saves $50 − $9.92.
        (100, 50, 59.92),
        (60, 50, 100),
    ],
)
def test_reverse_reserve_needs_power_on_the_link_to_turn_down(load, reserve_price, energy_price):
    offers = unit("G", "S", (500, 100)) + interruptible("N", 99, 10) + interruptible("S", 99, 50)
    found = priced(SHARING, offers, Node("N", load), Risk("SI", "FIR", "MANUAL", minimum_mw=50))
    assert fir(found)["SI"] == Decimal(str(reserve_price))
    assert found.prices["N"] == Decimal(str(energy_price))


SECONDARY = [
    *ISLES,
    *link(),
    *interruptible("N", 500, 5),
    Node("N", 200),
    Sharing(modulation_ce_mw=30),
    Risk("NI", "FIR", "HVDCSECRISK", minimum_mw=50),
]
ENABLED = IslandFigures("NI", hvdc_secondary_offset_mw=100, hvdc_secondary_ce=True)
SOUTH = unit("SOUTH", "S", (500, 10))


def test_the_hvdc_secondary_risk_adds_the_manual_risk_to_the_link():
    found = priced(SECONDARY, ENABLED, SOUTH)
    assert found.objective == -(200 * 10 + (200 + 30 - 100 + 50) * 5)
    assert found.prices == dollars(N=15, S=10)
    assert priced(SECONDARY, SOUTH).objective == -2000


def test_the_hvdc_secondary_risk_adds_each_risk_generator_to_the_link():
    north = unit("NORTH", "N", (60, 1), is_risk=True, frequency_keeping_mw=10)
    found = priced(SECONDARY, ENABLED, SOUTH, north)
    assert found.objective == -(60 * 1 + 140 * 10 + (140 + 30 - 100 + 60 + 10) * 5)


def test_the_hvdc_secondary_risk_is_lifted_when_no_power_is_sent_to_the_island():
    # Importing would save $1 a MW, but would bring a risk of at least 80 MW at $5.
    enabled = ENABLED._replace(hvdc_secondary_offset_mw=0)
    found = priced(SECONDARY, enabled, SOUTH, unit("NORTH", "N", (500, 11)))
    assert (found.objective, fir(found)["NI"]) == (-2200, 0)


TWO_RISKS = [
    *buses("N"),
    *unit("ONE", "N", (100, 10), is_risk=True),
    *unit("TWO", "N", (100, 10), is_risk=True),
    *interruptible("N", 60, 5),
    Node("N", 200),
    Risk("NI", "FIR", "GENRISK"),
    ReserveScarcity("NI", "FIR", 1, 50, 3_500),
]


@pytest.mark.parametrize(("start", "shortfalls"), [(BEFORE, 2), (AFTER, 1)])
def test_each_risk_has_its_own_reserve_shortfall_until_june_2026(start, shortfalls):
    found = priced(TWO_RISKS, Settings(reserve_scarcity=True), start=start)
    assert fir(found)["NI"] == shortfalls * 3_500
    assert found.objective == -(200 * 10 + 60 * 5 + shortfalls * 40 * 3_500)
    assert "scarcity" in checks(found)


@pytest.mark.parametrize(
    ("start", "violation"),
    [
        (BEFORE, "NI FIR does not cover a contingent event (40 MW)"),
        (AFTER, "bus N has a deficit (80 MW)"),
    ],
)
def test_from_june_2026_a_contingent_event_has_no_deficit(start, violation):
    assert priced(TWO_RISKS, start=start).violations == [violation]


@pytest.mark.parametrize(("start", "cover"), [(BEFORE, 80), (AFTER, 40)])
def test_from_june_2026_a_group_with_branches_has_its_own_risk_class(start, cover):
    risks = [Risk("NI", "FIR", "GENRISK"), Risk("NI", "FIR", "ACCELINK", adjustment_factor=0.5)]
    group = GroupBranch("EXPORT", "AB", "ACCELINK" if start == AFTER else "GENRISK")
    offers = unit("G", "A", (500, 10)) + interruptible("B", 500, 4)
    found = priced(buses("AB"), line("AB"), offers, Node("B", 80), risks, group, start=start)
    assert found.objective == -(80 * 10 + cover * 4)


@pytest.mark.parametrize(("start", "price"), [(BEFORE, 7.24), (AFTER, 0)])
def test_from_june_2026_an_island_that_clears_no_reserve_is_priced_by_its_own_risks(start, price):
    # A MW from the North would arrive as 1 ÷ (1 − 3.27%) MW, and replace reserve at $7.
    offers = unit("G", "S", (500, 10)) + interruptible("S", 99, 7)
    risk = Risk("SI", "FIR", "MANUAL", minimum_mw=50)
    found = priced(SHARING, offers, Node("N", 200), risk, start=start)
    assert fir(found) == dollars(NI=price, SI=7)


def test_from_june_2026_tied_tranches_clear_the_same_share_of_what_they_can_reach():
    # After its first tranche, SLOW can reach only 10 + 40 − 20 = 30 MW of its second.
    slow = unit("SLOW", "A", (20, 1), (100, 50), initial_mw=10, ramp_up_mw_per_h=80)
    found = priced(buses("A"), slow, unit("FAST", "A", (90, 50)), Node("A", 60), start=AFTER)
    assert found.dispatch.generation_mw == {"SLOW": 20 + 10, "FAST": 30}
    assert found.prices == dollars(A=50)


def battery(load="L", output="G", seller="ONE"):
    """Buying 30 MW gains $50 each, and selling 20 MW gains $60 each."""
    return [
        *buses("A"),
        *(NodeBus(node, "A") for node in (load, output)),
        *unit("MARKET", "A", (500, 100)),
        Node("A", 100),
        *(Bid("BUY", load), BidTranche("BUY", 1, 30, 150), BidTrader("BUY", "ONE")),
        *unit("SELL", output, (20, 40)),
        OfferTrader("SELL", seller),
    ]


@pytest.mark.parametrize(
    ("parts", "start", "sold"),
    [
        ([battery(), Battery("L", "G")], AFTER, 0),
        ([battery("HLY0331 RHO99", "HLY0331 RHO0")], AFTER, 0),
        ([battery(), Battery("L", "G")], BEFORE, 20),
        ([battery()], AFTER, 20),
        ([battery(seller="OTHER"), Battery("L", "G")], AFTER, 20),
    ],
)
def test_from_june_2026_a_battery_either_buys_or_sells(parts, start, sold):
    dispatch = priced(*parts, start=start).dispatch
    assert (dispatch.purchase_mw["BUY"], dispatch.generation_mw["SELL"]) == (30, sold)


def test_a_battery_that_sells_offers_no_interruptible_load():
    # Charging gains $1,500 and saves $10 on 5 MW of reserve. Selling 90 MW gains $5,400.
    parts = [row._replace(mw=90) if row == ("SELL", 1, 20, 40) else row for row in battery()]
    reserve = interruptible("L", 5, 0) + interruptible("A", 99, 10)
    risk = Risk("NI", "FIR", "MANUAL", minimum_mw=5)
    found = priced(parts, Battery("L", "G"), reserve, risk, start=AFTER)
    assert found.objective == -(90 * 40 + 10 * 100 + 5 * 10)


@pytest.mark.parametrize(("start", "price"), [(BEFORE, -80_000), (AFTER, 0)])
def test_from_june_2026_a_price_is_bad_beyond_three_times_the_top_scarcity_price(start, price):
    stuck = unit("STUCK", "A", (100, 5), initial_mw=100, ramp_down_mw_per_h=0)
    offers = stuck + unit("EAGER", "S", (50, -80_000))
    parts = buses("A"), buses("S", "SI"), offers, Node("A", 60), Node("S", 10), SCARCITY
    assert priced(*parts, Settings(replace_surplus_price=True), start=start).prices["S"] == price


def test_a_day_from_june_2026_warns_that_no_published_case_has_checked_it():
    parts = buses("A"), unit("G", "A", (50, 10)), Node("A", 5)
    assert checks(priced(*parts, start=BEFORE)) == []
    assert checks(priced(*parts, start=AFTER)) == ["unchecked_formulation"]
