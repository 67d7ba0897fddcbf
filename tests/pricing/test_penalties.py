"""Each way of breaking the programme, where it is the cheapest way."""

import pytest

from tests.pricing.cases import floats, group, line, lossy, reserve, risk, solve, unit


def test_a_deficit_costs_500_000():
    solution = solve([unit("A", (50, 10))], {"A": 52.5})
    assert solution.violations == ["bus A has a deficit (2.5 MW)"]
    assert (solution.prices["A"], solution.cost) == (500_000, 500 + 2.5 * 500_000)


def test_a_surplus_costs_500_000():
    solution = solve([unit("A", (50, 10))], {"A": -2})
    assert solution.violations == ["bus A has a surplus (2 MW)"]
    assert (solution.prices["A"], solution.cost) == (-500_000, 1_000_000)


def test_load_is_shed_before_a_line_is_overloaded_mw_for_mw():
    solution = solve([unit("A", (500, 10))], {"B": 101}, [line("AB", 100)])
    assert solution.violations == ["bus B has a deficit (1 MW)"]
    assert floats(solution.prices) == {"A": 10, "B": 500_000}


@pytest.mark.parametrize("weak", ["AB1", "BA1"])
def test_an_overload_costs_600_000(weak):
    # The weak line takes a tenth of the flow, so 1 MW over its limit serves 10 MW.
    solution = solve([unit("A", (500, 10))], {"B": 110}, [line(weak, 10), line("AB2", 500, 9)])
    assert solution.violations == [f"branch {weak} is overloaded (1 MW)"]
    assert (solution.prices["B"], solution.cost) == (60_010, 1100 + 600_000)


def test_the_last_loss_segment_goes_on_past_the_limit():
    solution = solve([unit("A", (5000, 10))], {"B": 1100}, [lossy("AB1"), line("AB2", 5000, 9)])
    flow = solution.dispatch.flow_mw["AB1"]
    assert flow > 110
    lost = 31.01 * 0.01163 + 37.98 * 0.05 + (flow - 68.99) * 0.08835
    assert solution.dispatch.losses_mw == pytest.approx(lost, abs=1e-5)


def test_a_constraint_with_flow_terms_costs_650_000():
    constraint = group("<=", 9, ("flow", "AB", 0.1))
    solution = solve([unit("A", (500, 10))], {"B": 100}, [line("AB")], **constraint)
    assert solution.violations == ["constraint G is over its limit (1 MW)"]
    assert (solution.prices["B"], solution.cost) == (65_010, 1000 + 650_000)


def test_any_other_constraint_costs_700_000():
    solution = solve([unit("A", (50, 10))], {"A": 50}, **group(">=", 51, ("energy", "A", 1)))
    assert solution.violations == ["constraint G is under its limit (1 MW)"]
    assert solution.cost == 500 + 700_000


def test_a_ramp_costs_850_000():
    solution = solve([unit("A", (50, 10), initial_mw=61, ramp_down_mw_per_h=20)], {"A": 50})
    assert solution.violations == ["unit A ramps down too fast (1 MW)"]
    assert solution.cost == 500 + 850_000


@pytest.mark.parametrize(("event", "penalty"), [("CE", 100_000), ("ECE", 800_000)])
def test_a_reserve_shortfall_costs_by_its_event(event, penalty):
    tables = {
        "reserve_offers": [reserve("A", 8, 1)],
        "risks": [risk("manual", event, minimum_mw=10)],
    }
    solution = solve([unit("A", (50, 10))], {"A": 20}, **tables)
    assert solution.violations == [f"NI FIR reserve is short of its {event} risk (2 MW)"]
    assert (solution.reserve_prices["NI"]["FIR"], solution.cost) == (penalty, 208 + 2 * penalty)
