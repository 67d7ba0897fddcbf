"""Small intervals whose answers can be worked by hand. Each bus has one node of the same name."""

from collections import defaultdict
from datetime import UTC, datetime
from decimal import Decimal

from rules.nz_realtime.spd.contract import IntervalRequest
from rules.nz_realtime.spd.interval import Interval
from rules.nz_realtime.spd.plugin import SPD_PRICES
from rules.nz_realtime.spd.rows import (
    ROW_TYPES,
    Branch,
    Bus,
    EnergyTranche,
    NodeBus,
    Offer,
    ReserveTranche,
    ScarcityTranche,
    Tables,
)

BEFORE = datetime(2026, 6, 22, 11, 55, tzinfo=UTC)
"""The last interval before formulation 16."""
AFTER = datetime(2026, 6, 22, 12, 0, tzinfo=UTC)
SCARCITY = [
    ScarcityTranche(1, 0.05, 10_000),
    ScarcityTranche(2, 0.15, 15_000),
    ScarcityTranche(3, 0.8, 20_000),
]
_TABLE_OF = {kind: table for table, kind in ROW_TYPES.items()}


def interval(*parts, start=BEFORE, mode=132, minutes=30, case="TEST"):
    """The parts are rows and lists of rows, in any order."""
    tables = defaultdict(list)
    for part in parts:
        for row in part if isinstance(part, list) else [part]:
            tables[_TABLE_OF[type(row)]].append(row)
    return Interval(case=case, start=start, mode=mode, minutes=minutes, tables=Tables(**tables))


def priced(*parts, **heading):
    request = IntervalRequest(interval(*parts, **heading), with_ranges=True, with_dispatch=True)
    return SPD_PRICES.function(request)


def buses(names, island="NI", part=None):
    part = {"NI": 1, "SI": 2}[island] if part is None else part
    return [row for name in names for row in (Bus(name, island, part), NodeBus(name, name))]


def line(ends, mw=1000, **more):
    return Branch(ends, *ends, mw, **{"backward_mw": mw, "susceptance_pu": -10} | more)


def link(mw=700, **more):
    """One HVDC pole between the buses S and N."""
    return [Branch(ends, *ends, mw, is_hvdc=True, **more) for ends in ("SN", "NS")]


def unit(name, node, *tranches, **more):
    """Each tranche is its MW and its price."""
    rows = [EnergyTranche(name, number, *each) for number, each in enumerate(tranches, 1)]
    return [Offer(name, node, **more), *rows]


def interruptible(node, mw, price, name=None):
    """An offer of FIR from load."""
    name = name or f"IL {node}"
    return [Offer(name, node), ReserveTranche(name, "FIR", "ILRO", 1, mw, price)]


def dollars(**prices):
    return {name: Decimal(str(price)) for name, price in prices.items()}


def fir(solution):
    return {island: prices["FIR"] for island, prices in solution.reserve_prices.items()}


def checks(solution):
    return [check for check, _ in solution.warnings]
