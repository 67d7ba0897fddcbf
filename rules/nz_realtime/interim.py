"""The `time-weighted-prices` plug-in, and the contract of any that takes its place."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from workflow.plugins import Plugin

PERIOD_SECONDS = 1800
DISPATCH_SECONDS = 300
"""The market is dispatched about this often."""


class Spell(NamedTuple):
    """A dispatch price, and the part of its period for which it stood."""

    start: int
    """The spell starts this many seconds into the period."""
    seconds: int
    price: Decimal


InterimRequest = Mapping[int, Mapping[str, Sequence[Spell]]]
"""Spells by period and node, in order of time. Every node has at least one.

A reserve price is weighted like a node's, under a name such as `NI FIR`. A forecast price that
stands in at the start of a period is the first spell.
"""
Prices = dict[int, dict[str, Decimal]]


def spells(published: Mapping[int, Decimal]) -> list[Spell]:
    """Each price stands until the next. They are keyed by seconds from the period's start.

    >>> [spell.seconds for spell in spells({-40: 1, -15: 2, 300: 3})]
    [300, 1500]
    """
    starts = {max(second, 0): published[second] for second in sorted(published)}
    return [
        Spell(start, end - start, starts[start])
        for start, end in pairwise([*starts, PERIOD_SECONDS])
    ]


def time_weighted_prices(request: InterimRequest) -> Prices:
    """Give the unrounded means of clause 13.134A. Time that no spell covers is left out.

    >>> time_weighted_prices({36: {"OTA2201": spells({0: Decimal(90), 1200: Decimal(300)})}})
    {36: {'OTA2201': Decimal('160')}}
    """
    return {
        period: {node: _mean(own) for node, own in nodes.items()}
        for period, nodes in request.items()
    }


def _mean(own: Sequence[Spell]) -> Decimal:
    weighted = sum((spell.price * spell.seconds for spell in own), Decimal(0))
    return weighted / sum(spell.seconds for spell in own)


TIME_WEIGHTED_PRICES = Plugin(version="1", function=time_weighted_prices)
