"""A starting basis for a large programme, from a sketch of it that is far quicker to solve.

From cold, the solver takes a step for every loss segment that fills. The sketch has one column
for each AC line, and its flows say which segments to start with full. It is made from the
programme alone, so a price never depends on what was solved before it.
"""

import numpy as np

from rules.grid.linear import NEGLIGIBLE_MW, Bounds, Flags, Floats, Matrix
from rules.grid.network import Flows
from rules.grid.solver import PLAIN, Basis, NotSolved, Solver, basis_of

# The sketch has almost no AC losses, so it carries about as much again in load.
LOSS_SHARE = 0.03
# A trace of generation at each bus gives an idle line a direction.
TRACE_MW = 1e-4


def sketched_basis(matrix: Matrix, bounds: Bounds, flows: Flows, balances: slice) -> Basis | None:
    """Give a starting basis, or None if the sketch cannot be solved."""
    firsts = np.array(flows.first_piece[:-1], np.intp)[flows.is_ac]
    ac_pieces = flows.is_ac[flows.piece_line].nonzero()[0]
    is_kept = np.ones(len(matrix.cost), bool)
    is_kept[ac_pieces] = False
    is_kept[firsts] = True

    rough = bounds.copy()
    rough.lower[firsts] = -flows.backward_mw[flows.is_ac]
    rough.upper[firsts] = flows.forward_mw[flows.is_ac]
    load = bounds.lower[balances]
    rough.lower[balances] = rough.upper[balances] = load * (1 + LOSS_SHARE) - TRACE_MW
    is_basic = np.arange(len(bounds.lower)) >= len(matrix.cost)
    is_basic[firsts] = True
    is_basic[len(matrix.cost) + flows.loop_rows] = False
    is_basic[balances] = flows.is_ac_root

    solver = Solver()
    start = basis_of(is_basic, np.zeros(len(is_basic), bool), is_kept)
    solver.load(matrix, rough, PLAIN, start, only=is_kept)
    try:
        values = solver.solve().values
    except NotSolved:
        return None
    is_basic, is_full = solver.basic(), rough.upper - values < NEGLIGIBLE_MW
    is_marginal, is_passed = _segments(flows, bounds, values)
    line_is_basic = is_basic[flows.first_piece[:-1]][flows.piece_line]
    is_basic[ac_pieces] = (is_marginal & line_is_basic)[ac_pieces]
    is_full[ac_pieces] = is_passed[ac_pieces]
    return basis_of(is_basic, is_full, np.ones(len(matrix.cost), bool))


def _segments(flows: Flows, bounds: Bounds, values: Floats) -> tuple[Flags, Flags]:
    """Which piece of each line its sketched flow ends in, and which pieces that flow fills."""
    pieces, firsts = len(flows.piece_line), np.array(flows.first_piece[:-1], np.intp)
    mw = values[firsts][flows.piece_line]
    is_two_way = bounds.lower[:pieces] < 0
    is_used = ((flows.piece_direction > 0) == (mw >= 0)) & ~flows.is_overload
    widths = np.where(is_used, bounds.upper[:pieces], 0.0)
    ends = widths.cumsum()
    ends -= (ends - widths)[firsts][flows.piece_line]
    is_passed = is_used & (ends < np.abs(mw) + NEGLIGIBLE_MW)
    reached = np.where((is_used & (ends - widths <= np.abs(mw))) | is_two_way, np.arange(pieces), 0)
    is_marginal = np.zeros(pieces, bool)
    is_marginal[np.maximum(firsts, np.maximum.reduceat(reached, firsts))] = True
    return is_marginal, is_passed
