"""The search of the integer choices, against HiGHS's own integer solver."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rules.grid.solver import PLAIN, Method, Solver
from rules.nz_realtime.spd.rows import (
    RESERVE_CLASSES,
    Bid,
    BidTranche,
    Node,
    ReserveTranche,
    Risk,
    Sharing,
)
from rules.nz_realtime.spd.solving import solve_interval
from tests.spd.small import buses, interval, line, link, unit

EXACT = Method({"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-9})


@st.composite
def intervals(draw):
    def number(low, high):
        return draw(st.integers(low, high))

    flags = [draw(st.booleans()) for _ in range(2)]
    rows = [
        *buses("NA"),
        *buses("S", "SI"),
        Sharing(True, True, *flags, 190, 0, 35, 30, 30, 250, 250),
    ]
    rows += [
        *link(resistance_pu=0.01, loss_segments=6),
        line("NA", 300, resistance_pu=0.02, loss_segments=3),
    ]
    rows += [
        Bid("MILL", "A", is_discrete=True),
        BidTranche("MILL", 1, number(1, 150), number(0, 200)),
    ]
    for node, island in (("N", "NI"), ("S", "SI")):
        tranches = (number(50, 400), number(-20, 100)), (900, number(100, 200))
        rows += [*unit(node, node, *tranches), Node(node, number(10, 400))]
        for each in RESERVE_CLASSES:
            rows.append(ReserveTranche(node, each, "TWRO", 1, 300, number(1, 90)))
            rows.append(Risk(island, each, "MANUAL", minimum_mw=number(0, 200)))
    return interval(rows)


def least_cost(matrix, bounds, method):
    solver = Solver()
    solver.load(matrix, bounds, method)
    return solver.solve().cost


@settings(max_examples=25)
@given(intervals())
def test_the_search_finds_the_integer_optimum_and_fixes_it(case):
    solved = solve_interval(case)
    cost, plain = solved.found.optimum.cost, solved.programme.with_binaries()
    assert least_cost(plain.matrix(), plain.bounds(), EXACT) == pytest.approx(cost, abs=1e-3)
    fixed = least_cost(solved.programme.matrix, solved.fixed_bounds, PLAIN)
    assert fixed == pytest.approx(cost, abs=1e-3)
