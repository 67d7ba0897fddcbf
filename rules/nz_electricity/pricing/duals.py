"""Choosing prices where the optimum allows more than one set of duals.

Every question here is put to the programme as it looks a minute step from its optimum: bounds
that are met become zero and the rest vanish. Its duals are exactly the optimal duals, and giving
a row or bound a little free room there selects the duals that value that room least.
"""

from collections.abc import Iterable
from functools import cache

import numpy as np

from rules.nz_electricity.pricing.linear import (
    NEGLIGIBLE_MW,
    NEGLIGIBLE_PRICE,
    Bounds,
    Flags,
    Floats,
    Ints,
)
from rules.nz_electricity.pricing.network import Limit
from rules.nz_electricity.pricing.programme import Programme, widen
from rules.nz_electricity.pricing.solver import Optimum, Solver

# Room given to a binding constraint, against about 1 MW for a bus: its price is lowered first.
CONSTRAINT_ROOM_MW = 1e5
RESERVE_ROOM_MW = 1e-2
GOLDEN_RATIO = (1 + 5**0.5) / 2


class Margin:
    """The neighbourhood of the optimum that the solver holds."""

    def __init__(self, solver: Solver, bounds: Bounds, optimum: Optimum, row_count: int) -> None:
        self._solver = solver
        self._optimum = optimum
        self.at_lower = optimum.values - bounds.lower < NEGLIGIBLE_MW
        self.at_upper = bounds.upper - optimum.values < NEGLIGIBLE_MW
        self.is_inside: Flags = ~(self.at_lower | self.at_upper)
        """Variables strictly between their bounds."""
        self._has_one_answer = np.count_nonzero(self.is_inside) == row_count

    def duals(self, programme: Programme, binding: list[Limit], ignored: Ints) -> Floats:
        """Those with the lowest constraint prices, then energy and reserve prices nearest zero.

        So demand exactly on a step pays for the last MW cleared, and no price holds a penalty
        that another choice would avoid. The prices of the `ignored` buses do not count.
        """
        if self._has_one_answer:
            return self._optimum.duals
        step = self._step()
        # Unequal weights leave no tie between one bus's price and another's.
        room = 1 + _spread(len(programme.network.buses)) / 10
        room[ignored] = 0
        step.lower[programme.balances], step.upper[programme.balances] = -room, room
        covers = list(programme.covers.values())
        step.lower[covers] -= RESERVE_ROOM_MW * (1 + _spread(len(covers)) / 10)
        for limit, spread in zip(binding, _spread(len(binding)), strict=True):
            widen(step, limit, CONSTRAINT_ROOM_MW * (1 + spread / 10))
        return self._solve(step).duals

    def constraint_prices(self, binding: list[Limit]) -> list[float]:
        """Part A: the fall in cost from relaxing each constraint by a minute amount.

        Constraints that bind together, as parallel lines do, save nothing when relaxed alone.
        They share equally what they save together, so that rule 2B.2.3 relaxes them all.
        """
        duals = [max(0.0, -limit.side * self._optimum.duals[limit.variable]) for limit in binding]
        if self._has_one_answer or not any(duals):
            return duals
        prices = [
            self._saving([limit]) if dual else 0.0
            for limit, dual in zip(binding, duals, strict=True)
        ]
        idle = [n for n, price in enumerate(prices) if price < NEGLIGIBLE_PRICE]
        for number, share in zip(idle, self._shares([binding[n] for n in idle]), strict=True):
            prices[number] = share
        return prices

    def _shares(self, limits: list[Limit]) -> list[float]:
        """Each limit's part of what is saved by relaxing them all, none saving anything alone."""
        together = self._saving(limits) if len(limits) > 1 else 0.0
        if together < NEGLIGIBLE_PRICE:
            return [0.0] * len(limits)

        @cache
        def lost_without(left_out: frozenset[Limit]) -> float:
            return together - self._saving(each for each in limits if each not in left_out)

        # Leave one out, and all that its group saves is lost. Leave out another, and no more is.
        stakes = {limit: lost_without(frozenset([limit])) for limit in limits}
        shares = []
        for limit, stake in stakes.items():
            alike = [other for other in limits if abs(stakes[other] - stake) < NEGLIGIBLE_PRICE]
            group = [
                other
                for other in (alike if stake > NEGLIGIBLE_PRICE else [])
                if lost_without(frozenset([limit, other])) - stake < NEGLIGIBLE_PRICE
            ]
            shares.append(max(stakes[other] for other in group) / len(group) if group else 0.0)
        return shares

    def _saving(self, relaxed: Iterable[Limit]) -> float:
        step = self._step()
        for limit in relaxed:
            widen(step, limit, 1.0)
        return max(0.0, -self._solve(step).cost)

    def _step(self) -> Bounds:
        return Bounds(np.where(self.at_lower, 0, -np.inf), np.where(self.at_upper, 0, np.inf))

    def _solve(self, step: Bounds) -> Optimum:
        self._solver.set_bounds(step)
        return self._solver.solve()


def _spread(count: int) -> Floats:
    """Numbers between 0 and 1, all different."""
    return np.arange(count, dtype=np.float64) * GOLDEN_RATIO % 1
