"""The 2006 model's rulings on prices where the optimum allows more than one set of duals."""

from collections.abc import Iterable
from functools import cache

from rules.grid.linear import (
    NEGLIGIBLE_PRICE,
    Floats,
    Ints,
)
from rules.grid.margin import Neighbourhood, uneven
from rules.nz_electricity.pricing.network import Limit
from rules.nz_electricity.pricing.programme import Programme, widen

# Room given to a binding constraint, against about 1 MW for a bus: its price is lowered first.
CONSTRAINT_ROOM_MW = 1e5
RESERVE_ROOM_MW = 1e-2


class Margin(Neighbourhood):
    def duals(self, programme: Programme, binding: list[Limit], ignored: Ints) -> Floats:
        """Choose the duals with the lowest constraint prices, and then with prices nearest zero.

        So demand exactly on a step pays for the last MW cleared, and no price holds a penalty
        that another choice would avoid. The prices of the `ignored` buses do not count.
        """
        if self.has_one_answer or self._are_lowest(programme, binding, ignored):
            return self.optimum.duals
        step = self.step()
        room = uneven(len(programme.network.buses))
        room[ignored] = 0
        step.lower[programme.balances], step.upper[programme.balances] = -room, room
        covers = list(programme.covers.values())
        step.lower[covers] -= RESERVE_ROOM_MW * uneven(len(covers))
        for limit, weight in zip(binding, uneven(len(binding)), strict=True):
            widen(step, limit, CONSTRAINT_ROOM_MW * weight)
        return self.solve(step).duals

    def _are_lowest(self, programme: Programme, binding: list[Limit], ignored: Ints) -> bool:
        """Whether each price that could be otherwise is zero already, which saves a solve."""
        could_fall = self.has_free_dual() & (self.optimum.duals != 0)
        could_fall[programme.balances.start + ignored] = False
        others = [*programme.covers.values(), *(limit.variable for limit in binding)]
        return not (could_fall[programme.balances].any() or could_fall[others].any())

    def constraint_prices(self, binding: list[Limit]) -> list[float]:
        """Part A: the fall in cost from relaxing each constraint by a minute amount.

        Constraints that bind together, as parallel lines do, save nothing when relaxed alone.
        They share equally what they save together, so that rule 2B.2.3 relaxes them all.
        """
        duals = [max(0.0, -limit.side * self.optimum.duals[limit.variable]) for limit in binding]
        if self.has_one_answer or not any(duals):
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
        """Share what is saved by relaxing all these limits, none of which saves anything alone."""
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
        step = self.step()
        for limit in relaxed:
            widen(step, limit, 1.0)
        return max(0.0, -self.solve(step).cost)
