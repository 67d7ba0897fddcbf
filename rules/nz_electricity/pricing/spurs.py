"""Dead-end spurs with no flow, whose buses take the price of the bus they hang from."""

from heapq import heapify, heappop, heappush

import numpy as np

from rules.nz_electricity.pricing.linear import NEGLIGIBLE_MW, Flags, Floats
from rules.nz_electricity.pricing.programme import Programme


def idle_spurs(programme: Programme, flows: Floats, is_inside: Flags) -> dict[int, int]:
    """The bus that each spur bus hangs from, tips first."""
    network = programme.network
    idle = set(np.flatnonzero(np.abs(flows) < NEGLIGIBLE_MW).tolist())
    hangs_from: dict[int, int] = {}
    # Buses without offers go first, so that of two ends the one that can set a price is left.
    ends = {bus for branch in idle for bus in network.branches[branch].ends}
    waiting = [(programme.has_offer[bus], bus) for bus in ends]
    heapify(waiting)
    while waiting:
        has_offer, bus = heappop(waiting)
        links = {n: far for n, far in network.forest.neighbours[bus] if far not in hangs_from}
        if bus in hangs_from or len(set(links.values())) != 1 or not idle.issuperset(links):
            continue
        # A part-cleared tranche or a penalty sets the bus's price, flow or no flow.
        if any(is_inside[column] for column in programme.supplies[bus]):
            continue
        # An offer that has no way out says nothing of the price beyond it, nor that price of it.
        branches = [network.branches[number] for number in links]
        if has_offer and not any(branch.is_ac and branch.capacity_mw for branch in branches):
            continue
        hangs_from[bus] = parent = next(iter(links.values()))
        heappush(waiting, (programme.has_offer[parent], parent))
    return hangs_from
