"""Reserve prices travel through the timeline beside the nodes' prices, under names of their own."""

from collections.abc import Mapping
from decimal import Decimal

ISLANDS = ("NI", "SI")
CLASSES = ("FIR", "SIR")

ReservePrices = dict[int, dict[str, dict[str, Decimal]]]
"""Prices by period, island and class of reserve."""


def reserve_name(island: str, reserve_class: str) -> str:
    return f"{island} {reserve_class}"


RESERVES = {reserve_name(island, each): (island, each) for island in ISLANDS for each in CLASSES}


def separate_reserves(
    mixed: Mapping[int, Mapping[str, Decimal]],
) -> tuple[dict[int, dict[str, Decimal]], ReservePrices]:
    """Give the energy prices and the reserve prices apart, as they are published.

    >>> separate_reserves({1: {"OTA2201": 90, "NI FIR": 2}})
    ({1: {'OTA2201': 90}}, {1: {'NI': {'FIR': 2}}})
    """
    energy: dict[int, dict[str, Decimal]] = {}
    reserves: ReservePrices = {}
    for period, prices in mixed.items():
        for name, price in prices.items():
            if name in RESERVES:
                island, reserve_class = RESERVES[name]
                reserves.setdefault(period, {}).setdefault(island, {})[reserve_class] = price
            else:
                energy.setdefault(period, {})[name] = price
    return energy, reserves
