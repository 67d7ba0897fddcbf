"""Dead-end spurs with no flow, whose buses take the price of the bus they hang from."""

from dataclasses import dataclass
from heapq import heapify, heappop, heappush

import numpy as np

from rules.grid.linear import NEGLIGIBLE_PRICE, Flags, Floats, Ints
from rules.nz_electricity.pricing.generation import Tranches
from rules.nz_electricity.pricing.network import Network


@dataclass(frozen=True)
class IdleSpurs:
    hangs_from: dict[int, int]
    """It gives the bus that each spur bus hangs from, with the tips of spurs first."""
    buses: Ints
    """The keys of `hangs_from`."""
    roots: Ints
    """Each of those buses is on a spur that joins the grid at the bus given here."""

    def prices(self, duals: Floats, tranches: Tranches, is_empty: Flags, is_full: Flags) -> Floats:
        """Each bus's price, from the duals of the balances.

        A spur's loss can keep idle an offer that is just under the price beyond the spur. One more
        MW there would be bought from that offer, so the spur's price stops at it.
        """
        if not self.hangs_from:
            return duals
        prices = duals.copy()
        prices[self.buses] = duals[self.roots]
        dual, taken = duals[tranches.buses], prices[tranches.buses]
        under = (dual - NEGLIGIBLE_PRICE <= tranches.prices) & (tranches.prices < taken)
        over = (taken < tranches.prices) & (tranches.prices <= dual + NEGLIGIBLE_PRICE)
        is_passed = (under & ~is_full[tranches.columns]) | (over & ~is_empty[tranches.columns])
        if is_passed.any():
            stopping = set(tranches.buses[is_passed].tolist())
            for bus, parent in reversed(self.hangs_from.items()):
                prices[bus] = prices[parent]
                if bus in stopping:
                    here = is_passed & (tranches.buses == bus)
                    lowered = tranches.prices[here & under].min(initial=prices[parent])
                    prices[bus] = tranches.prices[here & over].max(initial=lowered)
        return prices


class SpurFinder:
    """Remembers what it finds, since most periods have the same idle branches."""

    def __init__(self, network: Network, has_offer: Flags) -> None:
        self._network = network
        self._has_offer: list[bool] = has_offer.tolist()
        self._found: dict[bytes, IdleSpurs] = {}

    def find(self, is_idle: Flags, sets_price: Flags) -> IdleSpurs:
        """`is_idle` is by branch. A bus that `sets_price` keeps its own, flow or no flow."""
        key = is_idle.tobytes() + sets_price.tobytes()
        if key not in self._found:
            hangs_from = self._pruned(set(is_idle.nonzero()[0].tolist()), sets_price)
            roots = np.arange(len(sets_price))
            for bus, parent in reversed(hangs_from.items()):
                roots[bus] = roots[parent]
            buses = np.array(list(hangs_from), np.intp)
            self._found[key] = IdleSpurs(hangs_from, buses, roots[buses])
        return self._found[key]

    def _pruned(self, idle: set[int], sets_price: Flags) -> dict[int, int]:
        """The bus that each spur bus hangs from, tips first."""
        lines, neighbours = self._network.lines, self._network.forest.neighbours
        hangs_from: dict[int, int] = {}
        # Buses without offers go first, so that of two ends the one that can set a price is left.
        ends = {bus for line in idle for bus in (lines[line].start, lines[line].end)}
        waiting = [(self._has_offer[bus], bus) for bus in ends]
        heapify(waiting)
        while waiting:
            has_offer, bus = heappop(waiting)
            links = {n: far for n, far in neighbours[bus] if far not in hangs_from}
            is_tip = idle.issuperset(links) and len(set(links.values())) == 1
            if not is_tip or bus in hangs_from or sets_price[bus]:
                continue
            # An offer with no way out has nothing to do with the price beyond it.
            if has_offer and not any(lines[n].is_ac and lines[n].forward_mw for n in links):
                continue
            hangs_from[bus] = parent = next(iter(links.values()))
            heappush(waiting, (self._has_offer[parent], parent))
        return hangs_from
