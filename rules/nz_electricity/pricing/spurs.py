"""Dead-end spurs with no flow, whose buses take the price of the bus they hang from."""

from heapq import heapify, heappop, heappush

import numpy as np

from rules.nz_electricity.pricing.linear import Flags, Ints
from rules.nz_electricity.pricing.network import Network


class Spurs:
    def __init__(self, network: Network, has_offer: Flags) -> None:
        self._network = network
        self._has_offer: list[bool] = has_offer.tolist()
        self._found: dict[bytes, Ints] = {}

    def price_sources(self, is_idle: Flags, sets_price: Flags) -> Ints:
        """For each bus, the bus whose price it takes: itself, unless it is on an idle spur.

        `is_idle` is by branch. `sets_price` marks the buses whose own price stands, flow or no
        flow, because a tranche is part cleared or a penalty is paid there.
        """
        key = is_idle.tobytes() + sets_price.tobytes()
        if key not in self._found:
            sources = np.arange(len(sets_price))
            hangs_from = self._pruned(set(is_idle.nonzero()[0].tolist()), sets_price)
            for bus in reversed(hangs_from):
                sources[bus] = sources[hangs_from[bus]]
            self._found[key] = sources
        return self._found[key]

    def _pruned(self, idle: set[int], sets_price: Flags) -> dict[int, int]:
        """The bus that each spur bus hangs from, tips first."""
        branches, neighbours = self._network.branches, self._network.forest.neighbours
        hangs_from: dict[int, int] = {}
        # Buses without offers go first, so that of two ends the one that can set a price is left.
        ends = {bus for branch in idle for bus in branches[branch].ends}
        waiting = [(self._has_offer[bus], bus) for bus in ends]
        heapify(waiting)
        while waiting:
            has_offer, bus = heappop(waiting)
            links = {n: far for n, far in neighbours[bus] if far not in hangs_from}
            is_tip = idle.issuperset(links) and len(set(links.values())) == 1
            if not is_tip or bus in hangs_from or sets_price[bus]:
                continue
            # An offer with no way out has nothing to do with the price beyond it.
            if has_offer and not any(branches[n].is_ac and branches[n].capacity_mw for n in links):
                continue
            hangs_from[bus] = parent = next(iter(links.values()))
            heappush(waiting, (self._has_offer[parent], parent))
        return hangs_from
