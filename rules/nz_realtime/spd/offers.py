"""Offers of energy and reserve, and bids to buy, with the limits on each."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby
from math import inf
from operator import itemgetter
from typing import Any, TypeVar

from rules.grid.choices import Choice, Hold, Option, held_at_zero
from rules.grid.linear import Draft, Terms, add, total
from rules.nz_realtime.spd import penalties
from rules.nz_realtime.spd.interval import Interval
from rules.nz_realtime.spd.network import Network
from rules.nz_realtime.spd.rows import (
    RESERVE_CLASSES,
    Bid,
    BidTranche,
    EnergyTranche,
    Island,
    Offer,
    ReserveClass,
    ReserveTranche,
)

Row = TypeVar("Row", bound=tuple[Any, ...])


def by_owner(rows: tuple[Row, ...]) -> dict[str, list[Row]]:
    """A table's rows, grouped by their first column."""
    return {owner: list(its) for owner, its in groupby(rows, itemgetter(0))}


@dataclass
class Unit:
    """An offer that takes part. Its tranches are held by their columns."""

    offer: Offer
    island: Island
    start_mw: float
    output: Terms = field(default_factory=dict)
    """The column of its output, or nothing if it offers no energy."""
    energy: dict[int, EnergyTranche] = field(default_factory=dict)
    reserve: dict[int, ReserveTranche] = field(default_factory=dict)
    secondaries: list["Unit"] = field(default_factory=list)

    @property
    def is_capped(self) -> bool:
        """Whether it is wind or solar plant whose potential limits its output."""
        return self.offer.is_intermittent and self.offer.is_price_responsive

    def cleared(self, reserve_class: ReserveClass, *types: str) -> Terms:
        """Its cleared reserve of one class, of the given types or of all."""
        return {
            column: 1.0
            for column, tranche in self.reserve.items()
            if tranche.reserve_class == reserve_class and (not types or tranche.type in types)
        }


@dataclass
class Buyer:
    """A bid that takes part."""

    bid: Bid
    tranches: dict[int, BidTranche]

    @property
    def purchase(self) -> Terms:
        return total(self.tranches)

    @property
    def mw(self) -> float:
        return sum(tranche.mw for tranche in self.tranches.values())


def add_buyers(draft: Draft, interval: Interval, network: Network) -> dict[str, Buyer]:
    tranches, buyers = by_owner(interval.tables.bid_tranches), {}
    for bid in interval.tables.bids:
        if bid.node in network.connected:
            draft.about("bid", bid.bid)
            columns = {
                draft.column(-tranche.price, min(0.0, tranche.mw), max(0.0, tranche.mw)): tranche
                for tranche in tranches.get(bid.bid, ())
                if tranche.mw and bid.is_dispatchable
            }
            buyers[bid.bid] = Buyer(bid, columns)
    return buyers


def whole_or_nothing(buyers: Mapping[str, Buyer]) -> list[Choice]:
    """A choice for each tranche of a discrete bid."""
    return [
        Choice(
            f"tranche {tranche.tranche} of the discrete bid {name}",
            [
                Option("cleared", [Hold(column, tranche.mw, tranche.mw)]),
                Option("not cleared", held_at_zero(column)),
            ],
        )
        for name, buyer in buyers.items()
        if buyer.bid.is_discrete
        for column, tranche in buyer.tranches.items()
    ]


def add_units(
    draft: Draft,
    interval: Interval,
    network: Network,
    start_mw: Mapping[str, float],
    buyers: Mapping[str, Buyer],
) -> dict[str, Unit]:
    tables, units = interval.tables, {}
    energy, reserve = by_owner(tables.energy_tranches), by_owner(tables.reserve_tranches)
    for offer in tables.offers:
        name = offer.offer
        reserves = [tranche for tranche in reserve.get(name, ()) if tranche.mw]
        takes_part = offer.node in network.connected or any(t.type == "ILRO" for t in reserves)
        if not (takes_part and offer.node in network.node_islands):
            continue
        units[name] = unit = Unit(offer, network.node_islands[offer.node], start_mw.get(name, 0.0))
        if offer.is_dispatchable:
            _add_energy(draft, unit, [tranche for tranche in energy.get(name, ()) if tranche.mw])
        is_wholly_a_risk = offer.is_commissioning and not offer.is_part_station
        if reserves and not (is_wholly_a_risk and interval.settings.commissioning_removes_reserve):
            _add_reserve(draft, unit, reserves, buyers.get(name))

    secondaries = {row.secondary for row in tables.secondaries}
    for primary, secondary in tables.secondaries:
        if primary in units and secondary in units:
            units[primary].secondaries.append(units[secondary])
    for name, unit in units.items():
        if unit.output and name not in secondaries:
            _add_ramp_limits(draft, interval, unit)
        if unit.output and interval.is_real_time:
            draft.about("movement", name)
            up, down = draft.column(penalties.MOVEMENT), draft.column(penalties.MOVEMENT)
            draft.row({**unit.output, up: -1.0, down: 1.0}, unit.start_mw, unit.start_mw)
    return units


def rise_mw(interval: Interval, unit: Unit) -> float:
    """How far a unit may raise its output within the interval."""
    mw = unit.offer.ramp_up_mw_per_h * interval.minutes / 60
    is_limited = interval.is_real_time and unit.is_capped
    return min(mw, interval.settings.intermittent_rise_mw) if is_limited else mw


def _add_energy(draft: Draft, unit: Unit, tranches: list[EnergyTranche]) -> None:
    if not tranches:
        return
    offer = unit.offer
    draft.about("energy", offer.offer)
    unit.energy = {draft.column(tranche.price, upper=tranche.mw): tranche for tranche in tranches}
    most = min(offer.max_mw, offer.potential_mw if unit.is_capped else inf)
    draft.about("output", offer.offer)
    output = draft.column(upper=most)
    unit.output = {output: 1.0}
    draft.row({**total(unit.energy), output: -1.0}, 0.0, 0.0)


def _add_reserve(
    draft: Draft, unit: Unit, tranches: list[ReserveTranche], buyer: Buyer | None
) -> None:
    offer = unit.offer
    draft.about("reserve", offer.offer)
    for tranche in tranches:
        column = draft.column(tranche.price, upper=tranche.mw)
        unit.reserve[column] = tranche
        if tranche.type == "PLRO":
            share = dict.fromkeys(unit.output, -tranche.percent / 100)
            draft.row({column: 1.0, **share}, upper=0.0)
    for reserve_class, factor in zip(
        RESERVE_CLASSES, (offer.fir_factor, offer.sir_factor), strict=True
    ):
        if unit.is_capped and 0 < offer.potential_mw < offer.max_mw:
            factor = offer.max_mw / offer.potential_mw
        if spinning := unit.cleared(reserve_class, "PLRO", "TWRO"):
            draft.about("capacity", offer.offer, reserve_class)
            draft.row({**unit.output, **dict.fromkeys(spinning, factor)}, upper=offer.max_mw)
        if buyer and buyer.mw >= 0 and (interruptible := unit.cleared(reserve_class, "ILRO")):
            draft.about("interruptible load", offer.offer, reserve_class)
            add(interruptible, buyer.purchase, -1.0)
            draft.row(interruptible, upper=0.0)


def _add_ramp_limits(draft: Draft, interval: Interval, unit: Unit) -> None:
    """A limit that the unit's tranches cannot reach is left out."""
    name, together = unit.offer.offer, [unit, *unit.secondaries]
    output = {column: 1.0 for each in together for column in each.output}
    start = sum(each.start_mw for each in together)
    highest = start + rise_mw(interval, unit)
    lowest = start - unit.offer.ramp_down_mw_per_h * interval.minutes / 60
    draft.about("ramp", name)
    if highest < sum(tranche.mw for each in together for tranche in each.energy.values()):
        excess = draft.penalty(penalties.RAMP, f"offer {name} rises faster than its ramp rate")
        draft.row({**output, excess: -1.0}, upper=highest)
    if lowest > 0:
        excess = draft.penalty(penalties.RAMP, f"offer {name} falls faster than its ramp rate")
        draft.row({**output, excess: 1.0}, lower=lowest)
