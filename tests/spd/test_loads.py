"""The real-time load calculation and shortfall transfer, on cases worked by hand."""

import pytest

from rules.nz_realtime.spd.rows import Branch, IslandFigures, Node, Outage, Settings
from tests.spd.small import SCARCITY, buses, checks, dollars, line, priced, unit
from workflow.errors import BadInput

GRID = [
    *buses("ABC"),
    line("AB"),
    line("BC"),
    *unit("G", "A", (310, 10), (500, 90), initial_mw=300),
]
SUPPLY = IslandFigures("NI", supply_mw=290, change_mw=10)
A, B = Node("A", initial_load_mw=100, conforming_mw=30), Node("B", 0, 50, conforming_mw=10)


def real_time(*parts, mode=101):
    return priced(*parts, mode=mode, minutes=5)


@pytest.mark.parametrize(
    ("third", "settings", "loads"),
    [
        (Node("C", 0, 60, is_non_conforming=True), Settings(), [160, 80, 60]),
        (Node("C", 0, -30), Settings(), [220, 110, -30]),
        (Node("C", 0, 90, max_load_mw=75, is_override=True), Settings(), [150, 75, 75]),
        # Without actual loads an override has no cap, and the rest share 3 to 1, as estimated.
        (
            Node("C", 0, 100, max_load_mw=75, is_override=True),
            Settings(use_actual_load=False),
            [150, 50, 100],
        ),
        # The estimate is 290 × 18 ÷ 58 = 90 MW, and all three then rise by a quarter.
        (Node("C", 0, 999, conforming_mw=18, is_bad=True), Settings(), [125, 62.5, 112.5]),
    ],
)
def test_metered_loads_are_scaled_to_the_islands_supply(third, settings, loads):
    found = real_time(GRID, SUPPLY, A, B, third, settings)
    assert list(found.dispatch.load_mw.values()) == pytest.approx(loads)


def test_the_second_pass_uses_the_losses_that_the_first_found():
    grid = [*buses("AB"), line("AB", fixed_loss_mw=6, loss_segments=3), *unit("G", "A", (500, 10))]
    found = real_time(grid, SUPPLY._replace(losses_mw=30), A, B)
    assert found.dispatch.load_mw == pytest.approx({"A": 196, "B": 98})


@pytest.mark.parametrize(("active", "mw", "price"), [(True, 125, 90), (False, 100, 10)])
def test_the_pricing_schedule_adds_back_load_that_was_shed(active, mw, price):
    found = real_time(GRID, SUPPLY, A, B._replace(shed_mw=25, is_shedding=active), mode=201)
    assert (found.dispatch.load_mw["B"], found.prices["B"]) == (mw, price)


def test_loads_with_no_supply_to_scale_to_are_refused():
    with pytest.raises(BadInput, match="NI has no supply_mw"):
        real_time(GRID, IslandFigures("NI"), A, B)


TRANSFER = Settings(energy_scarcity=True, shortfall_transfer=True, shortfall_margin_mw=1)
CUT_OFF = [
    *buses("AB"),
    line("AB", 30),
    Branch("SPARE", "A", "B", 30, 30, -10, is_open=True),
    *unit("G", "A", (500, 10), initial_mw=100),
    *SCARCITY,
    TRANSFER,
    Node("A", 50),
    Node("B", 40, stand_in="A"),
]


def test_a_shortfall_behind_an_outage_moves_to_the_stand_in_with_a_margin():
    found = priced(CUT_OFF, Outage("B", "SPARE"))
    assert found.dispatch.load_mw == {"A": 61, "B": 29}
    assert found.prices == dollars(A=10, B=10)


def test_a_real_shortfall_stays_and_sets_a_scarcity_price():
    assert priced(CUT_OFF).prices == dollars(A=10, B=20_000)


def test_a_real_time_demand_is_a_result_and_is_not_moved_again():
    assert real_time(CUT_OFF, Outage("B", "SPARE")).shortfall_mw == {"B": 10}


def test_an_interval_without_load_or_starting_output_is_priced_with_warnings():
    found = priced(buses("A"), unit("G", "A", (500, 10), ramp_up_mw_per_h=60))
    assert checks(found) == ["no_start", "no_load"]
