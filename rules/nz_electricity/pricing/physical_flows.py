"""Keeping flows physical, so that the programme has no losses that no wire would have.

Where a price is negative the programme gains by wasting power, and so sends it both ways at once
or fills a branch's dearer loss segments first. Each such branch is held to one direction and one
segment, and the duals come from the linear programme that is left.
"""

from rules.grid.linear import NEGLIGIBLE_MW, NEGLIGIBLE_PRICE, Bounds
from rules.grid.solver import Optimum, Solver
from rules.nz_electricity.pricing.corridors import Choice, Choices, Corridor
from rules.nz_electricity.pricing.integer_choices import best_choices
from rules.nz_electricity.pricing.programme import Programme

# At a price of zero, waste is free. This cost, in dollars a MW lost, is enough to stop it.
LOSS_TIE_BREAK = 1e-3
# Beyond this, proving that no other choices are cheaper takes minutes or hours.
MOST_CORRIDORS_SEARCHED = 16


def make_physical(solver: Solver, programme: Programme, bounds: Bounds) -> tuple[Optimum, Bounds]:
    """Give the loaded programme's optimum without waste, and its bounds with the choices fixed."""
    optimum = _with_least_losses(solver, programme)
    if not programme.corridors.wasting_power(bounds, optimum.values):
        return optimum, bounds
    optimum, choices = _descend(solver, programme, bounds, {})
    least_cost, cheapest = optimum.cost, choices
    searched = 0
    while searched < len(choices) <= MOST_CORRIDORS_SEARCHED:
        searched = len(choices)
        # The best choices on these corridors can move the waste to others.
        best = best_choices(programme, bounds, choices)
        optimum, choices = _descend(solver, programme, bounds, best)
        if optimum.cost < least_cost + NEGLIGIBLE_PRICE:
            least_cost, cheapest = optimum.cost, choices
    if choices != cheapest:
        optimum, choices = _descend(solver, programme, bounds, cheapest)
    return optimum, programme.corridors.fixed(bounds, choices)


def _descend(
    solver: Solver, programme: Programme, bounds: Bounds, choices: Choices
) -> tuple[Optimum, Choices]:
    """Give each wasteful corridor a choice, and shift choices while that lowers the cost."""
    corridors = programme.corridors
    tried = []
    while True:
        tried.append(choices)
        solver.set_bounds(corridors.fixed(bounds, choices))
        optimum = solver.solve()
        if corridors.wasting_power(bounds, optimum.values):
            optimum = _with_least_losses(solver, programme)
        shifted = {
            number: _shifted(corridors.all[number], choice, bounds, optimum)
            for number, choice in choices.items()
        }
        for number in sorted(corridors.wasting_power(bounds, optimum.values)):
            shifted[number] = corridors.carrying(number, bounds, optimum.values)
        if shifted in tried:
            return optimum, choices
        choices = shifted


def _with_least_losses(solver: Solver, programme: Programme) -> Optimum:
    cost, losses = programme.matrix.cost.copy(), programme.network.flows.piece_loss
    cost[: len(losses)] += LOSS_TIE_BREAK * abs(losses)
    solver.set_cost(cost)
    solver.solve()
    solver.set_cost(programme.matrix.cost)
    return solver.solve()


def _shifted(corridor: Corridor, choice: Choice, bounds: Bounds, optimum: Optimum) -> Choice:
    """The next choice along, if flow is at the edge of this one and it pays to go on."""
    values, duals = optimum.values, optimum.duals
    ways, opposed = corridor[choice.direction], corridor[1 - choice.direction]
    is_idle = all(values[way.segments[0]] < NEGLIGIBLE_MW for way in ways)
    if is_idle and any(duals[way.segments[0]] < -NEGLIGIBLE_PRICE for way in opposed):
        return Choice(1 - choice.direction, (0,) * len(opposed))
    segments = []
    for way, segment in zip(ways, choice.segments, strict=True):
        column = way.segments[segment]
        if column != way.segments[-1] and bounds.upper[column] - values[column] < NEGLIGIBLE_MW:
            segment += bool(duals[way.segments[segment + 1]] < -NEGLIGIBLE_PRICE)
        elif segment and values[column] < NEGLIGIBLE_MW:
            segment -= bool(duals[way.segments[segment - 1]] > NEGLIGIBLE_PRICE)
        segments.append(segment)
    return Choice(choice.direction, tuple(segments))
