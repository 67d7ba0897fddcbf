import pickle
from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rules.nz_gas.parameters import LIMB_A_BANDS
from rules.nz_gas.pricing.floor import floor_window
from rules.nz_gas.pricing.netback import Plant
from rules.nz_gas.pricing.other_floors import OtherFloorsRequest, other_floors
from rules.nz_gas.pricing.recommendation import (
    RecommendationRequest,
    highest_value,
    same_allocation,
)
from rules.nz_gas.pricing.settlement import Imbalance, SettlementRequest, settle
from rules.nz_gas.pricing.trades import Trade
from workflow.errors import BadInput

DAY = date(2021, 3, 31)


def request(*plants, **fields):
    """Each plant is its role, status and netback."""
    costs = {"node": "N", "heat_rate": 8, "variable_cost": 0, "transmission": 0}
    return RecommendationRequest(
        plants=[
            Plant(name=f"P{at}", role=role, status=status, **costs)
            for at, (role, status, _) in enumerate(plants)
        ],
        netbacks={f"P{at}": netback for at, (*_, netback) in enumerate(plants)},
        uplift="0.1",
        limb_a_bands=LIMB_A_BANDS.built_in(DAY),
        **fields,
    )


def trade(days_ago, price, gj=1, **flags):
    return Trade(day=DAY - timedelta(days=days_ago), price=price, gj=gj, **flags)


def floors(trades, carbon=None, **fields):
    carbon = {each.day: 1 for each in trades} if carbon is None else carbon
    return other_floors(OtherFloorsRequest(day=DAY, trades=trades, carbon=carbon, **fields))


def test_peakers_and_idle_plants_never_set_the_price():
    plants = [("peaker", "ran", 20), ("baseload", "idle", 15), ("baseload", "ran", 9)]
    assert highest_value(request(*plants)).price == 9


def test_the_market_price_counts_and_the_marginal_buy_price_is_only_shown():
    found = highest_value(request(("baseload", "ran", 9), gas_market_price=10))
    assert (found.price, found.marginal_buy_price) == (10, 11)


def test_with_no_value_of_gas_nothing_is_recommended():
    assert highest_value(request(("peaker", "ran", 9))).price is None


@pytest.mark.parametrize(
    ("plants", "price", "said"),
    [
        ([("curtailed", 5), ("curtailed", 7), ("ran", 8), ("ran", 9)], 8, "above $7"),
        ([("curtailed", 8), ("ran", 8)], None, "The range is empty"),
        ([("curtailed", 8), ("idle", 9)], None, "no top"),
        ([("ran", 8), ("idle", 1)], 8, "Any price up to $8"),
    ],
)
def test_the_range_lies_between_curtailed_and_running_plants(plants, price, said):
    found = same_allocation(request(*(("peaker", *each) for each in plants), bands=["0"]))
    assert found.price == price
    assert said in found.reasons[0]


def test_with_curtailment_no_plant_is_taken_to_have_run():
    with pytest.raises(BadInput, match=r"must give the status .* of P0"):
        same_allocation(request(("baseload", None, 9), bands=["0"]))


@pytest.mark.parametrize(
    ("bands", "limb"),
    [
        *((bands, "a") for bands in ("0 1a", "0 1a 1b", "0 1", "0 1 2")),
        *((bands, "b") for bands in ("0", "1a", "0 1b", "0 1a 1b 2", "0 1 2 3")),
    ],
)
def test_the_curtailed_bands_select_the_limb(bands, limb):
    found = same_allocation(request(("baseload", "ran", 9), bands=bands.split()))
    assert found.limb == f"71(3)({limb})"
    assert ("wider reading" in found.reasons[1]) == (bands in ("0", "1a", "0 1b"))


@pytest.mark.parametrize(
    ("days_ago", "last_day"),
    [(0, "2021-03-31"), (6, "2021-03-31"), (7, "2021-03-30"), (37, "2021-02-28"), (38, None)],
)
def test_the_floors_seven_days_are_the_latest_with_a_trade(days_ago, last_day):
    ignored = [trade(-1, 9), trade(0, 9, balancing=True)]
    window = floor_window([trade(days_ago, 9), *ignored], DAY)
    assert (window and str(window.last)) == last_day


def test_percentiles_take_spot_trades_of_21_days():
    ignored = [trade(21, 90), trade(0, 90, spot=False), trade(0, 90, balancing=True)]
    found = floors([trade(20, 4, gj=30), trade(3, 8, gj=9), trade(0, 20, gj=1), *ignored])
    assert (found["percentile_75"].as_traded, found["percentile_75"].less_carbon) == (14, 13)
    assert found["percentile_75_by_volume"].as_traded == 4


def test_the_twelve_highest_prices_are_those_of_twelve_months():
    trades = [trade(365, 500), trade(364, 24), *(trade(n, n) for n in range(24))]
    found = floors(trades, netback=17)
    # 13 to 24 average 18.50.
    assert found["highest_12"].as_traded == Decimal("18.50")
    assert found["higher_of"].less_carbon == Decimal("17.50")


def test_a_day_without_carbon_leaves_only_the_price_as_traded():
    found = floors([trade(0, 10), trade(5, 20)], carbon={DAY: 1}, premium="0.2", netback=3)
    assert (found["vwap_1_day"].less_carbon, found["vwap_7_day"].less_carbon) == (9, None)
    assert found["premium"].as_traded == 18
    assert found["higher_of"].less_carbon is None


def settled(price, *quantities):
    imbalances = [Imbalance(party=f"P{at % 3}", gj=gj) for at, gj in enumerate(quantities)]
    return settle(SettlementRequest(price=price, imbalances=imbalances))


def test_more_gas_given_than_taken_puts_linepack_with_the_invoices():
    totals = settled("2.50", 10, -4, 0).totals
    assert (totals.linepack_gj, totals.linepack_amount) == (-6, -15)
    assert totals.invoices == totals.credits == 25


def test_linepack_takes_up_the_rounding_of_the_lines():
    totals = settled("0.01", "0.5", "0.5", "-1").totals
    assert (totals.linepack_gj, totals.linepack_amount) == (0, Decimal("-0.01"))


@given(st.decimals(0, 100, places=2), st.lists(st.decimals(-9999, 9999, places=3), max_size=9))
def test_the_two_sides_always_agree_to_the_cent(price, quantities):
    settlement = settled(price, *quantities)
    totals = settlement.totals
    signed = sum(bill.amount * (1 if bill.gj > 0 else -1) for bill in settlement.bills)
    assert totals.invoices == totals.credits
    assert signed + totals.linepack_amount == 0
    assert abs(totals.linepack_amount - price * totals.linepack_gj) <= Decimal("0.005") * len(
        quantities
    )


def test_requests_and_results_can_cross_to_another_process():
    asked = request(("baseload", "ran", 9))
    for each in (asked, highest_value(asked), settled(1, 5), floors([trade(0, 9)])):
        assert pickle.loads(pickle.dumps(each)) == each
