"""Reserve, bought together with energy. Every expected figure is worked by hand."""

import pytest

from tests.pricing.cases import floats, line, lossy, reserve, risk, solve, unit

CHEAP, DEAR = unit("A", (500, 10)), unit("A2", (500, 50))
LOAD = unit("AL")


def priced(units, offers, risks, mw=100):
    """The energy price, the NI FIR price and the cost, on one bus."""
    solution = solve([*units, LOAD], {"A": mw}, reserve_offers=offers, risks=risks)
    assert solution.violations == []
    return solution.prices["A"], solution.reserve_prices["NI"]["FIR"], solution.cost


def test_a_case_without_reserves_has_no_reserve_prices():
    assert solve([CHEAP], {"A": 10}).reserve_prices == {}


def test_a_manual_risk_is_adjusted_after_free_reserve_is_taken_off():
    manual = risk("manual", minimum_mw=50, free_reserve_mw=10, adjustment_factor=0.5)
    assert priced([CHEAP], [reserve("AL", 500, 3)], [manual]) == (10, 3, 1000 + 20 * 3)


def test_reserve_that_no_risk_needs_has_no_price():
    covered = risk("manual", minimum_mw=50, free_reserve_mw=60)
    assert priced([CHEAP], [reserve("AL", 500, 3)], [covered]) == (10, 0, 1000)


def test_the_same_reserve_covers_every_risk():
    risks = [risk("manual", minimum_mw=50), risk("manual", "ECE", minimum_mw=70)]
    assert priced([CHEAP], [reserve("AL", 500, 3)], risks) == (10, 3, 1000 + 70 * 3)


def test_a_risk_setter_adds_the_reserve_price_to_the_energy_price():
    setter = unit("A", (500, 10), risk_setter=True)
    assert priced([setter], [reserve("AL", 500, 3)], [risk("generator")]) == (13, 3, 1300)


def test_a_risk_setters_own_reserve_cannot_cover_it():
    setter = unit("A", (500, 10), risk_setter=True)
    offers = [reserve("A", 500, 1, "TWDR"), reserve("AL", 500, 3)]
    assert priced([setter], offers, [risk("generator")]) == (13, 3, 1300)


def test_a_secondarys_output_and_reserve_are_lost_with_its_primary():
    units = [unit("A", (60, 10), risk_setter=True), unit("A2", (500, 20), primary="A")]
    offers = [reserve("A2", 500, 1, "TWDR"), reserve("AL", 500, 3)]
    assert priced(units, offers, [risk("generator")]) == (23, 3, 600 + 800 + 300)


def test_partly_loaded_reserve_is_a_share_of_output():
    # Each MW of reserve needs two of the dear unit's output in place of the cheap one's.
    offers = [reserve("A2", 500, 1, "PLSR", percent=50)]
    assert priced([CHEAP, DEAR], offers, [risk("manual", minimum_mw=10)]) == (10, 81, 1810)


@pytest.mark.parametrize(("kind", "more"), [("TWDR", {}), ("PLSR", {"percent": 100})])
def test_spinning_reserve_is_paid_for_the_energy_it_displaces(kind, more):
    units = [unit("A", (500, 10), max_mw=100), DEAR]
    offers = [reserve("A", 500, 1, kind, **more)]
    assert priced(units, offers, [risk("manual", minimum_mw=10)]) == (50, 41, 900 + 500 + 10)


def test_interruptible_load_takes_none_of_a_units_capacity():
    units = [unit("A", (500, 10), max_mw=105), DEAR]
    assert priced(units, [reserve("A", 500, 1)], [risk("manual", minimum_mw=10)]) == (10, 1, 1010)


def test_the_two_classes_use_the_same_spare_capacity():
    units = [unit("A", (500, 10), max_mw=100), DEAR]
    offers = [reserve("A", 500, 1, "TWDR"), reserve("A", 500, 2, "TWDR", "SIR")]
    risks = [risk("manual", minimum_mw=10), risk("manual", reserve_class="SIR", minimum_mw=8)]
    solution = solve(units, {"A": 100}, reserve_offers=offers, risks=risks)
    assert floats(solution.reserve_prices["NI"]) == {"FIR": 41, "SIR": 2}
    assert solution.cost == 900 + 500 + 10 + 16


def test_the_hvdc_risk_is_what_the_island_receives_after_losses():
    solution = solve(
        [CHEAP, LOAD, unit("BL")],
        {"B": 20},
        [lossy("AB", kind="hvdc")],
        south="A",
        reserve_offers=[reserve("AL", 500, 1), reserve("BL", 500, 3)],
        risks=[risk("hvdc"), risk("hvdc", island="SI")],
    )
    assert floats(solution.prices) == {"A": 10, "B": 13.12}
    assert solution.reserve_prices == {"NI": {"FIR": 3}, "SI": {"FIR": 0}}
    assert float(solution.cost) == pytest.approx(10 * 20 / (1 - 0.01163) + 3 * 20, abs=0.005)


def test_one_islands_reserve_does_not_cover_the_other():
    solution = solve(
        [CHEAP, LOAD, unit("BL")],
        {"B": 20},
        [line("AB", kind="hvdc")],
        south="A",
        reserve_offers=[reserve("AL", 500, 1), reserve("BL", 500, 3)],
        risks=[risk("manual", minimum_mw=5)],
    )
    assert solution.reserve_prices == {"NI": {"FIR": 3}, "SI": {"FIR": 0}}
