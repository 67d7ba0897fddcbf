"""What holds of any case. Round figures make ties and full lines common."""

import re
from unittest.mock import patch

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from rules.nz_electricity.pricing import day
from rules.nz_electricity.pricing.duals import Margin
from tests.pricing.cases import (
    case_of,
    finding_of,
    line,
    pricer_of,
    reserve,
    risk,
    unit,
    with_rows,
)
from tests.pricing.physics import imbalances
from tests.pricing.textbook import Textbook

STEP_MW = 0.01
PERIODS = [1, 2, 3, 24]


def one_of(*values):
    return st.sampled_from(values)


@st.composite
def cases(draw, prices=(0, 10, 20, 50, 300)):
    """A connected grid of up to six buses."""
    buses = "ABCDEF"[: draw(st.integers(1, 6))]
    ends = [draw(one_of(*buses[:number])) + bus for number, bus in enumerate(buses) if number]
    tree = len(ends)
    if ends:
        ends += ["".join(draw(st.permutations(buses))[:2]) for _ in range(draw(st.integers(0, 3)))]
    branches = [
        line(
            f"{pair}{number}",
            draw(one_of(200, 100, 50, 20)),
            draw(one_of(1, 2, 5)),
            resistance_pu=draw(one_of(0.01, 0.05)),
            loss_segments=draw(one_of(0, 3, 6)),
            fixed_loss_mw=draw(one_of(0, 0, 1)),
            kind="ac" if number < tree else draw(one_of("ac", "ac", "hvdc")),
        )
        for number, pair in enumerate(ends)
    ]
    tranches = st.lists(st.tuples(one_of(100, 50, 20), one_of(*prices)), min_size=1, max_size=2)
    limits = one_of(
        {},
        {"max_mw": 60},
        {"risk_setter": True},
        {"initial_mw": 20, "ramp_up_mw_per_h": 40, "ramp_down_mw_per_h": 20},
    )
    units = [
        unit(f"{draw(one_of(*buses))}{number}", *draw(tranches), **draw(limits))
        for number in range(draw(st.integers(1, 4)))
    ]
    tables = {}
    if draw(st.booleans()):
        kinds = one_of({"kind": "ILR"}, {"kind": "TWDR"}, {"kind": "PLSR", "percent": 50})
        tables["reserve_offers"] = [
            reserve(each["unit"], 50, draw(one_of(0, 1, 5)), **draw(kinds)) for each in units
        ]
        tables["risks"] = [risk("generator", free_reserve_mw=20), risk("manual", minimum_mw=10)]
    demand = [
        {"period": period, "node": bus, "mw": draw(one_of(20, 0, 0, 10, 50, -10))}
        for period in PERIODS
        for bus in buses
    ]
    return case_of(units, demand, branches, **tables)


with_negative_offers = cases(prices=(-20, 0, 10, 50))


def cost_with_more_demand(case, node, mw):
    mw += float(case.rows("demand", 1)[node,]["mw"])
    return Textbook(with_rows(case, demand=[{"period": 1, "node": node, "mw": mw}]), 1).cost


@settings(max_examples=80)
@given(cases())
def test_a_price_lies_between_the_costs_of_a_small_step_down_and_a_small_step_up(case):
    solution, cost = finding_of(case).solution, Textbook(case, 1).cost
    # Where the plain programme burns power, its costs are not those of the grid.
    assume(float(solution.cost) == pytest.approx(cost, abs=0.005))
    for node, price in solution.prices.items():
        down = (cost - cost_with_more_demand(case, node, -STEP_MW)) / STEP_MW
        up = (cost_with_more_demand(case, node, STEP_MW) - cost) / STEP_MW
        assert down - 0.01 <= price <= up + 0.01, node


@settings(max_examples=80)
@given(with_negative_offers)
def test_skipping_the_search_for_lower_duals_changes_no_result(case):
    quick = pricer_of(case).findings(PERIODS)
    with patch.object(Margin, "_are_lowest", return_value=False):
        assert pricer_of(case).findings(PERIODS) == quick


@settings(max_examples=80)
@given(cases())
def test_the_cost_is_the_textbook_programmes_unless_that_burns_power(case):
    solution, textbook = finding_of(case).solution, Textbook(case, 1)
    if min(textbook.prices.values()) > 0:
        assert float(solution.cost) == pytest.approx(textbook.cost, abs=0.006)
    assert float(solution.cost) >= textbook.cost - 0.006


@settings(max_examples=80)
@given(with_negative_offers)
def test_energy_balances_at_every_bus_but_for_the_violations_named(case):
    solution = finding_of(case).solution
    named = re.findall(r"bus (\w) has a (\w+) \((\S+) MW", " ".join(solution.violations))
    expected = {bus: float(mw) * (1 if kind == "surplus" else -1) for bus, kind, mw in named}
    assert imbalances(case, 1, solution) == pytest.approx(expected, abs=1e-3)


@settings(max_examples=25)
@given(with_negative_offers, st.permutations(PERIODS), one_of(1, 50))
def test_a_period_is_the_same_alone_and_in_any_order(case, order, large_grid_buses):
    pricer = pricer_of(case)
    with patch.object(day, "LARGE_GRID_BUSES", large_grid_buses):
        together = pricer.findings(order, with_dispatch=True)
        assert together == {period: finding_of(case, period) for period in PERIODS}


@settings(max_examples=60)
@given(cases())
def test_a_warm_start_changes_no_price(case):
    cold = finding_of(case).solution
    with patch.object(day, "LARGE_GRID_BUSES", 1):
        warm = finding_of(case).solution
    assert (warm.prices, warm.reserve_prices) == (cold.prices, cold.reserve_prices)
