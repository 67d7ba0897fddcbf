"""How the lines' flows would change to carry one more MW from one node to another."""

import numpy as np

from rules.grid.explaining.solved import SolvedGrid
from rules.grid.linear import NEGLIGIBLE_MW, Floats
from rules.grid.topology import Forest


def transfer(grid: SolvedGrid, source: str, node: str) -> Floats:
    """Give the change in each piece of flow, heeding losses and the loop law but no limit."""
    flows, matrix = grid.flows, grid.matrix
    part = grid.forest.root[next(iter(grid.nodes[source]))]
    is_reached = np.array(grid.forest.root) == part
    paths = [path for path in _paths(grid) if is_reached[flows.starts[path[0]]]]
    unknown, weight = np.full(grid.column_count, -1), np.zeros(grid.column_count)
    for number, path in enumerate(paths):
        pieces = [marginal_piece(grid, line) for line in path]
        unknown[pieces], weight[pieces] = number, 1 / len(path)

    balances = grid.first_balance - grid.column_count + is_reached.nonzero()[0]
    takes_part = unknown[matrix.columns] >= 0
    rows = np.union1d(balances, np.intersect1d(flows.loop_rows, matrix.rows[takes_part]))
    at = takes_part & np.isin(matrix.rows, rows)
    columns = matrix.columns[at]
    laws = np.zeros((len(rows), len(paths) + 1))
    places = rows.searchsorted(matrix.rows[at]), unknown[columns]
    np.add.at(laws, places, matrix.coefficients[at] * weight[columns])
    # The last unknown is what the source must send, which is one MW and the losses.
    laws[rows.searchsorted(balances), -1] = grid.spread(source)[is_reached]
    wanted = np.zeros(len(rows))
    wanted[rows.searchsorted(balances)] = grid.spread(node)[is_reached]
    try:
        solved = np.linalg.solve(laws, wanted)
    except np.linalg.LinAlgError:
        solved = np.linalg.lstsq(laws, wanted)[0]
    change: Floats = (solved[unknown] * weight)[: len(flows.piece_line)]
    return change


def marginal_piece(grid: SolvedGrid, line: int) -> int:
    """Give the last piece of the line that is in use, or its first if it is idle."""
    pieces, values = grid.flows.pieces(line), grid.optimum.values
    return max((each for each in pieces if abs(values[each]) > NEGLIGIBLE_MW), default=pieces[0])


def _paths(grid: SolvedGrid) -> list[list[int]]:
    """Give the lines that take part. Those of one path share its flow equally.

    Each AC line is a path. No law shares flow among HVDC lines, so one path joins each island to
    the rest: the poles that are in use, or else one that is idle.
    """
    lines = grid.flows.lines
    ac = {number: (line.start, line.end) for number, line in enumerate(lines) if line.is_ac}
    island = Forest(len(grid.buses), ac).root
    links: dict[tuple[int, int], list[int]] = {}
    for number in sorted({*range(len(lines))} - ac.keys(), key=lambda n: -grid.flow_mw[n]):
        poles = links.setdefault((island[lines[number].start], island[lines[number].end]), [])
        if not poles or grid.flow_mw[number] > NEGLIGIBLE_MW:
            poles.append(number)
    paths = [[number] for number in ac]
    joined = {each: each for each in island}
    for (start, end), poles in links.items():
        if (one := joined[start]) != (other := joined[end]):
            joined = {each: one if to == other else to for each, to in joined.items()}
            paths.append(poles)
    return paths
