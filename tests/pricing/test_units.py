"""Offers, ramps and group constraints. Every expected figure is worked by hand."""

import pytest

from tests.pricing.cases import constraint_prices, floats, group, line, reserve, risk, solve, unit

CHEAP, DEAR = unit("A", (500, 10)), unit("B", (500, 50))


def output(units, mw, **tables):
    return solve(units, {"B": mw}, [line("AB")], **tables).dispatch.generation_mw


def test_tranches_clear_cheapest_first_whatever_their_numbers():
    solution = solve([unit("A", (50, 30), (50, 10), (50, 20))], {"A": 70})
    assert (solution.prices["A"], solution.cost) == (20, 50 * 10 + 20 * 20)


def test_a_price_is_rounded_half_up():
    assert str(solve([unit("A", (50, 1.005))], {"A": 1}).prices["A"]) == "1.01"


def test_an_intermittent_units_offer_is_removed():
    assert output([unit("A", (500, 0), intermittent=True), DEAR], 80) == {"B": 80}


def test_max_mw_caps_output():
    assert output([unit("A", (500, 10), max_mw=60), DEAR], 80) == {"A": 60, "B": 20}


def test_output_rises_by_at_most_half_an_hours_ramp():
    slow = unit("A", (500, 10), initial_mw=40, ramp_up_mw_per_h=30)
    assert output([slow, DEAR], 80) == {"A": 55, "B": 25}


def test_output_falls_by_at_most_half_an_hours_ramp_without_setting_the_price():
    slow = unit("B", (500, 50), initial_mw=40, ramp_down_mw_per_h=30)
    solution = solve([CHEAP, slow], {"B": 80}, [line("AB")])
    assert solution.dispatch.generation_mw == {"A": 55, "B": 25}
    assert floats(solution.prices) == {"A": 10, "B": 10}


def test_a_ramp_rate_is_no_limit_without_an_initial_output():
    assert output([unit("A", (500, 10), ramp_up_mw_per_h=1), DEAR], 80) == {"A": 80, "B": 0}


def test_a_secondarys_output_and_initial_mw_count_with_its_primary():
    primary = unit("A1", (20, 10), initial_mw=10, ramp_up_mw_per_h=20)
    secondary = unit("A2", (500, 20), initial_mw=30, ramp_up_mw_per_h=0, primary="A1")
    assert output([primary, secondary, DEAR], 80) == {"A": 10 + 30 + 20 / 2, "B": 30}


@pytest.mark.parametrize(
    ("sense", "limit", "factor"), [("<=", 120, 2), (">=", -120, -2), ("=", 120, 2)]
)
def test_a_constraint_on_ac_flow_is_a_security_constraint(sense, limit, factor):
    constraint = group(sense, limit, ("flow", "AB", factor))
    solution = solve([CHEAP, DEAR], {"B": 80}, [line("AB")], **constraint)
    assert solution.dispatch.flow_mw == {"AB": 60}
    assert constraint_prices(solution) == {"G": 20}
    assert solution.constraints["G"].limit_mw == limit


@pytest.mark.parametrize(("sense", "factor"), [("<=", 1), (">=", -1), ("=", 1), ("=", -1)])
def test_a_relaxation_widens_a_constraint_of_any_sense(sense, factor):
    constraint = group(sense, 60 * factor, ("flow", "AB", factor))
    solution = solve([CHEAP, DEAR], {"B": 80}, [line("AB")], relax={"G": 1}, **constraint)
    assert solution.dispatch.flow_mw == {"AB": 61}
    assert solution.constraints["G"].limit_mw == 61 * factor


def test_a_constraint_on_the_hvdc_link_is_no_security_constraint():
    constraint = group("<=", 60, ("flow", "AB", 1))
    solution = solve([CHEAP, DEAR], {"B": 80}, [line("AB", kind="hvdc")], **constraint)
    assert (solution.dispatch.flow_mw, solution.constraints) == ({"AB": 60}, {})


def test_a_constraint_on_energy_is_no_security_constraint():
    solution = solve([CHEAP, DEAR], {"B": 80}, [line("AB")], **group(">=", 30, ("energy", "B", 1)))
    assert (solution.dispatch.generation_mw, solution.constraints) == ({"A": 50, "B": 30}, {})


def test_a_reserve_term_counts_only_its_own_class_and_type():
    offers = [reserve("A", 20, 1, "TWDR"), reserve("A", 5, 1), reserve("A", 7, 1, "TWDR", "SIR")]
    risks = [risk("manual", minimum_mw=25), risk("manual", reserve_class="SIR", minimum_mw=7)]
    constraint = group("<=", 70, ("energy", "A", 1), ("reserve", "A", 1, "FIR", "TWDR"))
    cleared = output([CHEAP, DEAR], 80, reserve_offers=offers, risks=risks, **constraint)
    assert cleared == {"A": 50, "B": 30}
