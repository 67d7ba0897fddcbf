"""A price as energy, losses and congestion, with the congestion shared among its constraints.

Energy is the price at a reference node. The rest is the cost of carrying one MW from there.
"""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from rules.grid.cents import to_cents
from rules.grid.explaining.redispatch import cheapest_step
from rules.grid.explaining.solved import SolvedGrid
from rules.grid.explaining.transfer import marginal_piece, transfer
from rules.grid.linear import NEGLIGIBLE_MW, NEGLIGIBLE_PRICE, Floats, sums
from workflow.rulebook import ConstraintEffect, PriceParts

# An offer sets its node's price if the two are this close, in dollars.
_SETS_PRICE = 0.005


@dataclass
class Binding:
    """A limit on flow that has a price."""

    kind: str
    lines: list[int] = field(default_factory=list)
    limit_mw: float | None = None
    price: float | None = None
    effect: float = 0.0


class Split(NamedTuple):
    reference: str
    has_marginal_offer: bool
    """Whether an offer at the reference node is partly cleared."""
    parts: PriceParts
    constraints: list[ConstraintEffect]
    lines: dict[str, list[int]]
    """The lines of each constraint."""


def split(grid: SolvedGrid, node: str) -> Split:
    reference, has_marginal_offer = _reference(grid, node)
    carried = transfer(grid, reference, node)
    binding = _binding_lines(grid, carried) | _binding_rows(grid, carried)
    exact_price, exact_energy = grid.price_at(node), grid.price_at(reference)
    exact_losses = exact_price - exact_energy - sum(each.effect for each in binding.values())
    price, energy, losses = to_cents([exact_price, exact_energy, exact_losses])

    constraints = _effects(grid, binding)
    parts = balanced_parts(price, energy, losses, constraints)
    numbers = {line.name: [number] for number, line in enumerate(grid.flows.lines)}
    lines = {
        each.name: binding[each.name].lines if each.name in binding else numbers.get(each.name, [])
        for each in constraints
    }
    return Split(reference, has_marginal_offer, parts, constraints, lines)


def balanced_parts(
    price: Decimal, energy: Decimal, losses: Decimal, constraints: list[ConstraintEffect]
) -> PriceParts:
    """Make rounded figures sum to the price. This may move the greatest effect by a cent or two."""
    congestion = sum((each.effect for each in constraints), Decimal("0.00"))
    if congestion:
        # The odd cent of rounding goes to the greatest effect, so a lossless grid shows no losses.
        constraints[0].effect += price - energy - losses - congestion
        congestion = price - energy - losses
    return PriceParts(energy=energy, losses=price - energy - congestion, congestion=congestion)


def _reference(grid: SolvedGrid, node: str) -> tuple[str, bool]:
    """Choose the marginal offer's node whose price is nearest the mean that demand pays.

    It is the same for every node of one connected grid, so that their parts can be compared.
    """
    root = grid.forest.root
    part = root[max(grid.nodes[node], key=grid.nodes[node].__getitem__)]
    joined = {
        name for name, at in grid.nodes.items() if at and all(root[bus] == part for bus in at)
    }
    demand = np.where(np.array(root) == part, grid.bounds.lower[grid.balances].clip(0), 0)
    mean = float(demand @ grid.bus_prices / demand.sum()) if demand.any() else 0.0

    values, bounds = grid.optimum.values, grid.bounds
    is_inside = (values - bounds.lower > NEGLIGIBLE_MW) & (bounds.upper - values > NEGLIGIBLE_MW)
    partly_cleared = {
        column: at
        for column, (_, _, at) in grid.products.items()
        if at is not None and at in joined and is_inside[column]
    }
    setting = {
        at
        for column, at in partly_cleared.items()
        if abs(grid.price_at(at) - grid.matrix.cost[column]) < _SETS_PRICE
    }
    if partly_cleared and not setting and demand.any():
        # Reserve can part a marginal offer from its node's price. An offer that only the wind or
        # a ramp holds partly cleared is not marginal, and does not move with demand.
        moved = cheapest_step(grid, demand / demand.sum())
        setting = {at for column, at in partly_cleared.items() if moved[column] > NEGLIGIBLE_MW}
    candidates = sorted(setting or joined or [node])
    return min(candidates, key=lambda at: round(abs(grid.price_at(at) - mean), 4)), bool(setting)


def _binding_lines(grid: SolvedGrid, carried: Floats) -> dict[str, Binding]:
    lines = grid.flows.lines
    one_way = {(line.start, line.end) for line in lines if not line.is_ac}
    binding = {}
    for number, line in enumerate(lines):
        mw, limit = abs(grid.flow_mw[number]), grid.limit_mw(number)
        cannot_reverse = not line.is_ac and (line.end, line.start) not in one_way
        if mw < limit - NEGLIGIBLE_MW:
            if not (cannot_reverse and mw < NEGLIGIBLE_MW):
                continue
            limit = 0.0
        piece = marginal_piece(grid, number)
        worth = float(grid.matrix.cost[piece] - grid.duals[piece])
        if abs(worth) > NEGLIGIBLE_PRICE:
            effect = worth * float(carried[piece])
            binding[line.name] = Binding("branch", [number], limit, abs(worth), effect)
    return binding


def _binding_rows(grid: SolvedGrid, carried: Floats) -> dict[str, Binding]:
    """Find the group constraints and the reserve risks that put a price on flow."""
    matrix, count = grid.matrix, grid.column_count
    on_flow = matrix.columns < len(carried)
    rows, pieces = matrix.rows[on_flow], matrix.columns[on_flow]
    moved = sums(rows, matrix.coefficients[on_flow] * carried[pieces], matrix.row_count)
    binding: dict[str, Binding] = {}
    for row in np.unique(rows).tolist():
        variable = count + row
        dual = float(grid.duals[variable])
        named = grid.name_limit(grid.draft.topic(variable))
        if named is None or abs(dual) < NEGLIGIBLE_PRICE:
            continue
        own = binding.setdefault(named.name, Binding(named.kind))
        if named.kind == "group":
            own.lines = np.unique(grid.flows.piece_line[pieces[rows == row]]).tolist()
            own.limit_mw = float((grid.bounds.lower if dual > 0 else grid.bounds.upper)[variable])
            own.price = abs(dual)
        own.effect -= dual * float(moved[row])
    return binding


def _effects(grid: SolvedGrid, binding: dict[str, Binding]) -> list[ConstraintEffect]:
    """Give each constraint with the figures that the model reports, the greatest effect first."""
    found = {}
    for name, each in binding.items():
        effect, price = to_cents([each.effect, each.price or 0])
        if effect or price:
            limit = None if each.limit_mw is None else Decimal(f"{each.limit_mw:.10g}")
            found[name] = ConstraintEffect(
                name=name, kind=each.kind, limit_mw=limit, price=price or None, effect=effect
            )
    branches = {line.name for line in grid.flows.lines}
    for name, (limit, price) in grid.published.items():
        kind = "branch" if name in branches else "group"
        own = found.setdefault(name, ConstraintEffect(name=name, kind=kind, effect=Decimal("0.00")))
        own.limit_mw, own.price = limit, price
    return by_effect(list(found.values()))


def by_effect(constraints: list[ConstraintEffect]) -> list[ConstraintEffect]:
    return sorted(constraints, key=lambda each: (-abs(each.effect), -(each.price or 0), each.name))
