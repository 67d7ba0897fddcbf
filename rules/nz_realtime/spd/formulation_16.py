"""Two additions of 23 June 2026: tied tranches share what clears, and a battery has one mode."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations
from math import inf

from rules.grid.choices import Choice, Option, held_at_zero
from rules.grid.linear import NEGLIGIBLE_MW, Draft
from rules.nz_realtime.spd import penalties
from rules.nz_realtime.spd.interval import Interval
from rules.nz_realtime.spd.network import Network
from rules.nz_realtime.spd.offers import Buyer, Unit, by_owner, rise_mw
from rules.nz_realtime.spd.rows import Battery

# SPD pairs these by name, since their nodes do not match as other batteries' do.
_NAMED_BATTERIES = (
    Battery("BRB0331 RUK99", "BRB0331 RUK0"),
    Battery("HLY0331 RHO99", "HLY0331 RHO0"),
    Battery("GLN0332 GLB99", "GLN0332 GLB0"),
)


def add_ties(draft: Draft, interval: Interval, network: Network, units: Mapping[str, Unit]) -> None:
    """Push tranches of different offers, at one price and one bus, to clear the same share."""
    members = by_owner(tuple(network.members))
    tied = defaultdict(list)
    for name, unit in units.items():
        for column, mw in _reachable_mw(interval, unit):
            for member in members[unit.offer.node]:
                tied[member.bus, unit.energy[column].price].append((name, column, mw))
    pairs = {pair for tranches in tied.values() for pair in combinations(tranches, 2)}
    for (name, column, mw), (other, other_column, other_mw) in sorted(pairs):
        if name != other:
            draft.about("tie", name, other)
            ahead, behind = (draft.column(penalties.UNEQUAL_SHARES) for _ in range(2))
            shares = {column: 1 / mw, other_column: -1 / other_mw}
            draft.row({**shares, ahead: -1.0, behind: 1.0}, 0.0, 0.0)


def _reachable_mw(interval: Interval, unit: Unit) -> Iterator[tuple[int, float]]:
    """Each tranche's column, and its MW cut to what the offer can reach after earlier tranches."""
    offer = unit.offer
    potential = offer.potential_mw if offer.potential_mw or unit.is_capped else inf
    left = min(offer.max_mw, potential, unit.start_mw + rise_mw(interval, unit))
    for column, tranche in unit.energy.items():
        if (mw := min(tranche.mw, left)) > NEGLIGIBLE_MW:
            yield column, mw
        left -= tranche.mw


def battery_modes(
    interval: Interval, units: Mapping[str, Unit], buyers: Mapping[str, Buyer]
) -> Iterator[Choice]:
    """A battery may buy and offer interruptible load, or it may generate."""
    for load_node, generation_node in _batteries(interval, units, buyers):
        charging = [
            c for buyer in buyers.values() if buyer.bid.node == load_node for c in buyer.tranches
        ]
        charging += [
            column
            for unit in units.values()
            if unit.offer.node == load_node
            for column, tranche in unit.reserve.items()
            if tranche.type == "ILRO"
        ]
        output = [
            c for unit in units.values() if unit.offer.node == generation_node for c in unit.output
        ]
        options = [
            Option("charging", held_at_zero(*output)),
            Option("generating", held_at_zero(*charging)),
        ]
        yield Choice(f"the battery at {generation_node}", options)


def _batteries(
    interval: Interval, units: Mapping[str, Unit], buyers: Mapping[str, Buyer]
) -> list[Battery]:
    """The linked nodes that have one trader. A node with several partners is left unpaired."""
    tables = interval.tables
    buying, selling = defaultdict(set), defaultdict(set)
    for bid, trader in tables.bid_traders:
        if bid in buyers:
            buying[buyers[bid].bid.node].add(trader)
    for offer, trader in tables.offer_traders:
        if offer in units and units[offer].output:
            selling[units[offer].offer.node].add(trader)
    linked = sorted({*tables.batteries, *_NAMED_BATTERIES})
    pairs = [pair for pair in linked if buying[pair.load_node] & selling[pair.generation_node]]
    uses = Counter(node for pair in pairs for node in set(pair))
    return [pair for pair in pairs if all(uses[node] == 1 for node in pair)]
