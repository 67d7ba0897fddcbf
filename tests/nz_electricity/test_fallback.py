from datetime import date

import pytest

from rules.new_zealand import trading_day
from rules.nz_electricity.fallback.reserve_means import corresponding_period
from tests.support.desk import CLEAN, INFEASIBLE, demand


def fallback_prices(desk, rows):
    desk.give_input(CLEAN, rows=rows, scada=[36])
    desk.finish()
    assert desk.rules()[-1] == "3.23.2"
    return desk.notices()[-1].tables["prices"]["36"]


@pytest.mark.parametrize(
    ("offered_by_a", "injection", "exit_point"),
    [("210.01", "50.00", "52.50"), ("210", "120.00", "126.00")],
)
def test_demand_exactly_on_a_step_takes_the_higher_tranche(
    desk, offered_by_a, injection, exit_point
):
    prices = fallback_prices(desk, {"offers": [{"unit": "A", "tranche": 1, "mw": offered_by_a}]})
    assert prices == {"BPE": injection, "OTA": injection, "TKU": exit_point, "WKM": exit_point}


def test_demand_beyond_the_stack_takes_the_highest_offer(desk):
    assert fallback_prices(desk, demand(5000))["BPE"] == "120.00"


def test_intermittent_offers_are_left_out_of_the_stack(desk):
    prices = fallback_prices(desk, {"units": [{"unit": "A", "intermittent": "yes"}]})
    assert (prices["OTA"], prices["BPE"]) == ("120.00", "126.00")


def test_reserve_prices_without_history_stay_owed(desk):
    desk.give_input(INFEASIBLE, case="ring-with-reserves")
    desk.finish()
    assert desk.status().standing.periods["reserve_owed"] == [36]
    assert desk.duties()["pricing_manager", "3.23.3"] == "overdue"
    assert str(date(2006, 6, 12)) in desk.notices()[-1].text


@pytest.mark.parametrize(
    ("day", "period", "other", "expected"),
    [
        ("2024-04-14", 36, "2024-04-07", 38),  # 1730 comes two periods later on the long day.
        ("2024-04-14", 5, "2024-04-07", 5),  # 0200 comes twice: the first.
        ("2024-04-07", 7, "2024-03-31", 5),
        ("2018-10-07", 36, "2018-09-30", 34),
        ("2018-10-07", 5, "2018-09-30", 5),  # 0200 never comes: 0300.
    ],
)
def test_history_is_matched_by_clock_time(day, period, other, expected):
    assert corresponding_period(trading_day(day), period, trading_day(other)) == expected
