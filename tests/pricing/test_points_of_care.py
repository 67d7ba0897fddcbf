"""Where the plain programme's duals are not unique, or its losses are not physical."""

import pytest

from rules.nz_electricity.pricing import physical_flows
from tests.pricing.cases import case_of, floats, line, lossy, pricer_of, solve, unit

OFFER = unit("A", (500, 100))
NEGATIVE = unit("A", (500, -100))


def test_a_bus_cut_off_from_everything_has_price_zero_and_is_no_infeasibility():
    solution = solve([OFFER], {"A": 10}, buses="Z")
    assert (floats(solution.prices), solution.violations) == ({"A": 100, "Z": 0}, [])


def test_a_dead_part_of_the_grid_has_no_fixed_losses():
    solution = solve([OFFER], {"A": 10, "Y": 0}, [lossy("YZ", fixed_loss_mw=1)])
    assert (floats(solution.prices), solution.violations) == ({"A": 100, "Y": 0, "Z": 0}, [])


def test_demand_cut_off_from_generation_is_an_infeasibility():
    solution = solve([OFFER], {"A": 10, "Z": 3})
    assert floats(solution.prices) == {"A": 100, "Z": 500_000}
    assert solution.violations == ["bus Z has a deficit (3 MW)"]


def test_each_part_of_a_split_grid_has_its_own_price():
    solution = solve([OFFER, unit("Y", (50, 7))], {"B": 10, "Z": 3}, [line("AB"), line("YZ")])
    assert floats(solution.prices) == {"A": 100, "B": 100, "Y": 7, "Z": 7}


@pytest.mark.parametrize(
    "spur",
    [["BC"], ["CB"], ["BC1", "CB2"], ["BC", "CD", "CE"], ["BC1", "BC2", "DC1", "DC2"]],
    ids="+".join,
)
def test_an_idle_spur_takes_the_price_of_the_bus_it_hangs_from(spur):
    prices = floats(solve([OFFER], {"B": 20}, [lossy(name) for name in ["AB", *spur]]).prices)
    assert prices.pop("A") == 100
    assert set(prices.values()) == {101.18}


def test_an_idle_spur_with_an_offer_that_is_too_dear_takes_that_price_too():
    solution = solve([OFFER, unit("C", (50, 900))], {"B": 20}, [lossy("AB"), lossy("BC")])
    assert floats(solution.prices) == {"A": 100, "B": 101.18, "C": 101.18}


def test_a_spur_that_supplies_itself_keeps_the_price_of_its_own_offer():
    # 100.50 is too dear to export at 100, and too cheap to be displaced at 101.18.
    solution = solve([OFFER, unit("B", (50, 100.5))], {"A": 5, "B": 20}, [lossy("AB")])
    assert floats(solution.prices) == {"A": 100, "B": 100.5}


def test_an_idle_spurs_price_stops_at_an_offer_that_only_the_loss_keeps_idle():
    branches = [lossy("AB"), lossy("BC")]
    solution = solve([OFFER, unit("B", (50, 99.5))], {"A": 5}, branches)
    assert floats(solution.prices) == {"A": 100, "B": 99.5, "C": 99.5}


def test_an_offer_that_cannot_run_does_not_hold_down_an_idle_spurs_price():
    solution = solve([OFFER, unit("B", (50, 5), max_mw=0)], {"A": 5}, [lossy("AB")])
    assert floats(solution.prices) == {"A": 100, "B": 100}


@pytest.mark.parametrize("name", ["AB", "BA"])
def test_a_negative_price_burns_no_power(name):
    solution = solve([NEGATIVE], {"B": 20}, [lossy(name)])
    assert floats(solution.prices) == {"A": -100, "B": -101.18}
    assert solution.dispatch.generation_mw["A"] == pytest.approx(20 / (1 - 0.01163))


def test_a_price_of_zero_burns_no_power():
    solution = solve([unit("A", (500, 0))], {"B": 20}, [lossy("BA")])
    assert solution.dispatch.generation_mw["A"] == pytest.approx(20 / (1 - 0.01163))


def test_opposed_hvdc_links_do_not_burn_power_between_them():
    links = [lossy("AB", kind="hvdc"), lossy("BA", kind="hvdc")]
    flows = solve([NEGATIVE], {"B": 20}, links).dispatch.flow_mw
    assert flows == {"AB": pytest.approx(20 / (1 - 0.01163)), "BA": 0}


def test_a_negative_resistance_makes_no_power_from_flow_both_ways():
    solution = solve([OFFER], {"B": 20}, [lossy("AB", resistance_pu=-0.05)])
    assert solution.dispatch.generation_mw["A"] == pytest.approx(20 / (1 + 0.01163))


def test_the_integer_search_finds_choices_that_no_small_shift_reaches(monkeypatch):
    # Paid to generate, the programme is drawn to the large pole, whose first MW loses more.
    # But the small pole reaches its last segment, and so loses more in all.
    poles = [lossy("AB1", kind="hvdc"), lossy("AB2", 1000, kind="hvdc", resistance_pu=0.006)]
    arguments = [NEGATIVE], {"B": 90}, poles
    by_small_pole = 68.99 + (90 - 31.01 * 0.98837 - 37.98 * 0.95) / 0.91165
    assert float(solve(*arguments).cost) == pytest.approx(-100 * by_small_pole, abs=0.005)
    monkeypatch.setattr(physical_flows, "MOST_CORRIDORS_SEARCHED", 0)
    assert float(solve(*arguments).cost) > -100 * by_small_pole + 1


@pytest.mark.parametrize(("mw", "price"), [(0, 0), (50, 10), (100, 20)])
def test_demand_exactly_on_a_step_pays_for_the_last_mw_cleared(mw, price):
    solution = solve([unit("A", (50, 10), (50, 20))], {"B": mw}, [line("AB")])
    assert (floats(solution.prices), solution.violations) == ({"A": price, "B": price}, [])


def test_tied_offers_give_their_common_price():
    solution = solve([unit("A", (50, 10)), unit("B", (50, 10))], {"B": 50}, [line("AB")])
    assert floats(solution.prices) == {"A": 10, "B": 10}


def test_a_period_without_offers_is_infeasible_and_leaves_the_others_alone():
    offers = [{"period": 1, "unit": "A", "tranche": 1, "mw": 50, "price": 10}]
    findings = pricer_of(case_of([unit("A")], {"A": 5}, offers=offers)).findings([2, 1])
    assert (findings[1].solution.prices, findings[1].situations) == ({"A": 10}, [])
    assert (findings[2].solution.prices, findings[2].situations) == (
        {"A": 500_000},
        ["infeasibility"],
    )


def test_demand_that_is_all_negative_is_a_surplus():
    solution = solve([OFFER], {"A": -1, "B": -2}, [line("AB")])
    assert floats(solution.prices) == {"A": -500_000, "B": -500_000}
    assert solution.cost == 3 * 500_000
