"""Flows, losses and limits. Every expected figure is worked by hand."""

import pytest

from tests.pricing.cases import constraint_prices, floats, line, lossy, solve, unit

CHEAP, DEAR = unit("A", (500, 10)), unit("B", (500, 50))


def test_a_line_with_room_gives_both_ends_one_price():
    solution = solve([CHEAP, DEAR], {"B": 80}, [line("AB", 100)])
    assert floats(solution.prices) == {"A": 10, "B": 10}
    assert (solution.cost, solution.constraints, solution.violations) == (800, {}, [])


@pytest.mark.parametrize(("name", "flow"), [("AB", 100), ("BA", -100)])
def test_a_full_line_parts_the_prices_whichever_way_it_is_written(name, flow):
    solution = solve([CHEAP, DEAR], {"B": 130}, [line(name, 100)])
    assert floats(solution.prices) == {"A": 10, "B": 50}
    assert constraint_prices(solution) == {name: 40}
    assert solution.constraints[name].limit_mw == 100
    assert solution.dispatch.flow_mw == {name: flow}


def test_flow_divides_by_susceptance():
    lines = [line("AB", susceptance=2), line("AC"), line("CB")]
    assert solve([CHEAP], {"B": 100}, lines).dispatch.flow_mw == {"AB": 80, "AC": 20, "CB": 20}


def test_a_negative_susceptance_keeps_its_sign():
    # By C the reactance is 1 − 0.75, a quarter of the direct line's.
    lines = [line("AB", susceptance=3), line("AC", susceptance=3), line("CB", susceptance=-4)]
    assert solve([CHEAP], {"B": 100}, lines).dispatch.flow_mw == {"AB": 20, "AC": 80, "CB": 80}


def test_a_loop_can_price_a_bus_above_every_offer():
    # One more MW at C takes 2 more from B and 1 less from A, to keep AC at its limit.
    solution = solve([CHEAP, DEAR], {"C": 90}, [line("AB"), line("BC"), line("AC", 50)])
    assert floats(solution.prices) == {"A": 10, "B": 50, "C": 90}
    assert constraint_prices(solution) == {"AC": 120}


def test_a_branch_out_of_service_carries_nothing_and_loses_nothing():
    out = line("AB", in_service=False, fixed_loss_mw=4)
    solution = solve([CHEAP, DEAR], {"A": 10, "B": 10}, [out])
    assert floats(solution.prices) == {"A": 10, "B": 50}
    assert (solution.dispatch.flow_mw, solution.dispatch.losses_mw) == ({"AB": 0}, 0)


def test_a_node_shares_its_demand_and_weights_its_price_by_factor():
    shares = [("A", "A", 1), ("B", "B", 1), ("N", "A", 0.25), ("N", "B", 0.75)]
    nodes = [{"node": node, "bus": bus, "factor": factor} for node, bus, factor in shares]
    solution = solve([CHEAP, DEAR], {"N": 200}, [line("AB", 100)], nodes=nodes)
    assert solution.prices["N"] == 0.25 * 10 + 0.75 * 50
    assert solution.dispatch.generation_mw == {"A": 150, "B": 50}


def test_a_node_shares_its_generation_by_factor():
    shares = [("B", "B", 1), ("N", "A", 0.25), ("N", "B", 0.75)]
    nodes = [{"node": node, "bus": bus, "factor": factor} for node, bus, factor in shares]
    solution = solve([unit("N", (500, 10))], {"B": 200}, [line("AB")], nodes=nodes)
    assert solution.dispatch.flow_mw == {"AB": 50}


@pytest.mark.parametrize("name", ["AB", "BA"])
@pytest.mark.parametrize(
    ("sent", "lost", "price"),
    [
        (20, 20 * 0.01163, 101.18),
        (50, 31.01 * 0.01163 + 18.99 * 0.05, 105.26),
        (90, 31.01 * 0.01163 + 37.98 * 0.05 + 21.01 * 0.08835, 109.69),
    ],
)
def test_losses_fill_three_segments_and_fall_on_the_receiving_end(name, sent, lost, price):
    solution = solve([unit("A", (500, 100))], {"B": round(sent - lost, 7)}, [lossy(name)])
    assert floats(solution.prices) == {"A": 100, "B": price}
    assert abs(solution.dispatch.flow_mw[name]) == pytest.approx(sent)
    assert solution.dispatch.losses_mw == pytest.approx(lost, abs=1e-6)


@pytest.mark.parametrize(
    ("mw", "price"),
    [(7, 100.55), (23, 102.39), (40, 104.29), (57, 106.26), (73, 108.3), (88, 110.44)],
)
def test_each_of_six_segments_has_its_own_marginal_loss(mw, price):
    solution = solve([unit("A", (500, 100))], {"B": mw}, [lossy("AB", loss_segments=6)])
    assert float(solution.prices["B"]) == price


def test_resistance_loses_nothing_without_segments():
    assert solve([CHEAP], {"B": 50}, [lossy("AB", loss_segments=0)]).dispatch.losses_mw == 0


def test_half_of_a_fixed_loss_is_demand_at_each_end():
    solution = solve([CHEAP], {"B": 50}, [line("AB", fixed_loss_mw=4)])
    assert solution.dispatch.generation_mw == {"A": 54}
    assert solution.dispatch.flow_mw == {"AB": 52}
    assert solution.dispatch.losses_mw == 4


def test_a_full_hvdc_link_parts_the_prices_but_is_no_security_constraint():
    solution = solve([CHEAP, DEAR], {"B": 130}, [line("AB", 100, kind="hvdc")], south="A")
    assert floats(solution.prices) == {"A": 10, "B": 50}
    assert solution.constraints == {}


def test_an_hvdc_link_never_flows_backwards():
    solution = solve([CHEAP, DEAR], {"A": 5, "B": 30}, [line("BA", kind="hvdc")])
    assert floats(solution.prices) == {"A": 10, "B": 50}
    assert solution.dispatch.flow_mw == {"BA": 0}


def test_an_hvdc_link_beside_a_line_is_free_of_the_angles():
    solution = solve([CHEAP, DEAR], {"B": 130}, [line("AB", 30), line("AB2", 100, kind="hvdc")])
    assert solution.dispatch.flow_mw == {"AB": 30, "AB2": 100}


def test_identical_parallel_lines_are_tied():
    solution = solve([CHEAP, DEAR], {"B": 130}, [line("AB1", 50), line("AB2", 50)])
    assert constraint_prices(solution) == {"AB1": 40, "AB2": 40}


def test_identical_lossy_parallel_lines_are_tied():
    solution = solve([CHEAP, DEAR], {"B": 300}, [lossy("AB1"), lossy("BA2")])
    saved = pytest.approx(50 * (1 - 0.08835) - 10, abs=0.005)
    assert constraint_prices(solution) == {"AB1": saved, "BA2": saved}


def test_two_pairs_of_parallel_lines_each_share_their_own_saving():
    lines = [line(name, 50) for name in ("AB1", "AB2", "AC1", "AC2")]
    solution = solve([CHEAP, DEAR, unit("C", (500, 50))], {"B": 130, "C": 130}, lines)
    assert constraint_prices(solution) == dict.fromkeys(["AB1", "AB2", "AC1", "AC2"], 40)


def test_only_the_fuller_of_two_unlike_parallel_lines_binds():
    solution = solve([CHEAP, DEAR], {"B": 130}, [line("AB1", 50), line("AB2", 60)])
    assert constraint_prices(solution) == {"AB1": 80}


def test_a_line_that_is_just_full_binds_at_no_price():
    solution = solve([CHEAP, DEAR], {"B": 100}, [line("AB", 100)])
    assert floats(solution.prices) == {"A": 10, "B": 10}
    assert constraint_prices(solution) == {"AB": 0}


@pytest.mark.parametrize("name", ["AB", "BA"])
def test_a_relaxation_widens_a_limit_in_both_directions(name):
    solution = solve([CHEAP, DEAR], {"B": 130}, [line(name, 100)], relax={name: 1})
    assert solution.dispatch.generation_mw == {"A": 101, "B": 29}
    assert solution.constraints[name].limit_mw == 101


def test_a_relaxed_branch_keeps_its_loss_curve():
    solution = solve([CHEAP, DEAR], {"B": 300}, [lossy("AB")], relax={"AB": 10})
    lost = 31.01 * 0.01163 + 37.98 * 0.05 + 41.01 * 0.08835
    assert solution.dispatch.losses_mw == pytest.approx(lost, abs=1e-6)
