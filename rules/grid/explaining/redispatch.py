"""What changes in the dispatch when demand at a node rises by a trace."""

from decimal import Decimal
from typing import Literal, NamedTuple

import numpy as np

from rules.grid.explaining.solved import SolvedGrid
from rules.grid.linear import Floats, sums
from rules.grid.margin import Neighbourhood
from rules.grid.solver import PLAIN, SCALED, NotSolved, Solver
from workflow.rulebook import Redispatch

# Two costs are the same price if they are this close, in dollars.
_SAME_PRICE = 0.004
# A penalty of $850,000 needs this many places of its MW to come out right to the cent.
_PLACES = 9
_SMALLEST_MW = 1e-8

Side = Literal["next", "last", "between", "spur"]
"""The price is the cost of the next MW, of the last MW, of a mean of the two, or of a MW where an
idle spur joins the grid."""


class Change(NamedTuple):
    """The redispatch whose cost is the price."""

    rows: list[Redispatch]
    side: Side
    next_cost: float
    """The cost of one more MW."""


def change_for(grid: SolvedGrid, node: str) -> Change:
    price, spread = grid.price_at(node), grid.spread(node)
    rise, change, side = _steps_to(grid, spread, price)
    next_cost = float(grid.matrix.cost @ rise)
    if side == "between" and grid.spur_roots.keys() & grid.nodes[node].keys():
        roots = np.array([grid.spur_roots.get(bus, bus) for bus in range(len(spread))])
        at_roots = sums(roots, spread, len(spread))
        if abs(at_roots @ grid.bus_prices - price) < _SAME_PRICE:
            change, side = _steps_to(grid, at_roots, price)[1], "spur"
    return Change(_rows(grid, change, price), side, next_cost)


def _steps_to(grid: SolvedGrid, demand: Floats, price: float) -> tuple[Floats, Floats, Side]:
    """Give the change for one more MW, and the change whose cost is the price."""
    rise = cheapest_step(grid, demand)
    next_cost = float(grid.matrix.cost @ rise)
    if abs(next_cost - price) < _SAME_PRICE:
        return rise, rise, "next"
    last = -cheapest_step(grid, -demand)
    last_cost = float(grid.matrix.cost @ last)
    if abs(last_cost - price) < _SAME_PRICE:
        return rise, last, "last"
    # Every valid price is a mean of the two costs, and the same mean of the two steps explains it.
    share = np.clip((price - last_cost) / (next_cost - last_cost or 1), 0, 1)
    return rise, share * rise + (1 - share) * last, "between"


def cheapest_step(grid: SolvedGrid, demand: Floats) -> Floats:
    """Give the cheapest change in each column, for each MW of a minute change in demand."""
    solver = Solver()
    step = Neighbourhood(solver, grid.bounds, grid.optimum, grid.matrix.row_count).step()
    step.lower[grid.balances] = step.upper[grid.balances] = demand
    try:
        solver.load(grid.matrix, step, PLAIN)
        return solver.solve().values[: grid.column_count]
    except NotSolved:
        solver.load(grid.matrix, step, SCALED)
        return solver.solve().values[: grid.column_count]


def _rows(grid: SolvedGrid, change: Floats, price: float) -> list[Redispatch]:
    moved = (np.abs(change) > _SMALLEST_MW).nonzero()[0].tolist()
    rows = merged([row for column in moved if (row := _row(grid, column, float(change[column])))])
    rest = price - float(sum(row.cost for row in rows))
    if abs(rest) >= _SAME_PRICE:
        rest_price = Decimal(f"{rest:.4f}")
        rows.append(Redispatch(unit="the model", product="adjustment", mw=1, price=rest_price))
    return rows


def _row(grid: SolvedGrid, column: int, mw: float) -> Redispatch | None:
    price = _money(grid.matrix.cost[column])
    if column in grid.draft.violations:
        return Redispatch(unit=grid.draft.violations[column], product="penalty", mw=mw, price=price)
    if column not in grid.products:
        return None
    unit, product, _ = grid.products[column]
    if product == "bid":
        # A purchase that is given up supplies the node, at the price that was bid.
        mw, price = -mw, 0 - price
    return Redispatch(unit=unit, product=product, mw=mw, price=price)


def _money(cost: float) -> Decimal:
    """Give a price as it was offered, with at least its cents."""
    exact = Decimal(repr(round(float(cost), 6) + 0.0))
    return cents if (cents := exact.quantize(Decimal("0.01"))) == exact else exact


def merged(rows: list[Redispatch]) -> list[Redispatch]:
    """Join the rows of one unit, product and price. The greatest cost either way comes first."""
    totals: dict[tuple[str, str, Decimal], float] = {}
    for row in rows:
        key = row.unit, row.product, row.price
        totals[key] = totals.get(key, 0.0) + row.mw
    joined = [
        Redispatch(unit=unit, product=product, mw=round(mw, _PLACES), price=price)
        for (unit, product, price), mw in totals.items()
        if abs(mw) > _SMALLEST_MW
    ]
    return sorted(joined, key=lambda row: (-abs(row.cost), -abs(row.mw), row.unit))
