"""Energy scarcity: the tranches in which a node's load may be left short, each at a price."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rules.grid.linear import Draft, Floats, Ints
from rules.nz_realtime.spd.interval import Interval


class Shortfalls(NamedTuple):
    """The tranches of all nodes, which are consecutive columns."""

    nodes: list[str]
    columns: Ints
    mw: Floats
    prices: Floats


def add_shortfalls(draft: Draft, interval: Interval, load: Mapping[str, float]) -> Shortfalls:
    tranches = _tranches(interval, load) if interval.settings.energy_scarcity else {}
    kept = sorted((key, mw, price) for key, (mw, price) in tranches.items() if mw > 0)
    nodes = [node for (node, _), _, _ in kept]
    mw, prices = np.array([figures for _, *figures in kept], float).reshape(-1, 2).T
    draft.about_each("shortfall", nodes, columns=range(len(nodes)))
    first = draft.columns(prices, np.zeros(len(nodes)), mw)
    return Shortfalls(nodes, np.arange(first, first + len(nodes)), mw, prices)


def _tranches(
    interval: Interval, load: Mapping[str, float]
) -> dict[tuple[str, int], tuple[float, float]]:
    """A node's own factor, and then its own limit, replace the national figures."""
    tables = interval.tables
    tranches = {
        (node, tranche): (factor * mw, price)
        for node, mw in load.items()
        if mw > 0
        for tranche, factor, price in tables.scarcity
    }
    national = {row.tranche: row.price for row in tables.scarcity}
    own = [
        (node, tranche, factor * max(0.0, load.get(node, 0.0)), price)
        for node, tranche, factor, price in tables.node_scarcity_factors
    ]
    for node, tranche, mw, price in (*own, *tables.node_scarcity_limits):
        if node in load:
            before = tranches.get((node, tranche), (0.0, national.get(tranche, 0.0)))
            tranches[node, tranche] = (mw or before[0], price or before[1])
    return tranches
