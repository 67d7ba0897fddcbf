"""Sharing reserve between the islands over the HVDC link.

Reserve that goes the same way as the power is *forward*, and adds to the link's losses. Reserve
that goes the other way is *reverse*: it turns the power down, and so saves losses. Both are
written as the parts of the loss curve's segments that they would fill or empty. Each takes its
best segments of its own accord, so only the power itself must be made to fill them in order.
"""

from collections import defaultdict
from collections.abc import Mapping
from itertools import accumulate
from math import inf

from rules.grid.choices import Choice, Hold, Option, held_at_zero
from rules.grid.linear import Draft, Terms, add, total
from rules.grid.losses import CURVES
from rules.grid.network import Flows
from rules.nz_realtime.spd import penalties
from rules.nz_realtime.spd.interval import Interval
from rules.nz_realtime.spd.network import Network
from rules.nz_realtime.spd.rows import (
    ISLANDS,
    OTHER_ISLAND,
    RESERVE_CLASSES,
    Island,
    ReserveClass,
    Tables,
)

Market = tuple[Island, ReserveClass]

SENDER_STAGE, ZONE_STAGE, SEGMENT_STAGE = 1, 2, 3


class Link:
    """The HVDC link as one island sends on it."""

    def __init__(self, draft: Draft, network: Network, flows: Flows, island: Island) -> None:
        self.poles = [network.lines[number] for number in network.poles(island)]
        self.capacity_mw = sum(pole.forward_mw for pole in self.poles)
        draft.about("HVDC sent", island)
        self.sent = draft.column(upper=self.capacity_mw)
        terms = {self.sent: -1.0}
        for number in network.poles(island):
            add(terms, flows.terms(number))
        draft.row(terms, 0.0, 0.0)

    def segments(self, scaling: float) -> list[tuple[float, float]]:
        """The MW and the loss for each MW of each segment, for the poles in parallel."""
        if not self.poles:
            return []
        resistances = [pole.resistance for pole in self.poles]
        resistance = 1 / sum(1 / each for each in resistances) if all(resistances) else 0.0
        curve, mw = CURVES[6], self.capacity_mw
        return [
            (width * mw, scaling * coefficient * resistance * mw)
            for width, coefficient in zip(curve.widths, curve.coefficients, strict=True)
        ]

    def most_mw(self, tables: Tables) -> float:
        """What the poles can carry together, under the constraints on one pole or on both."""
        most = {pole.name: pole.forward_mw for pole in self.poles}
        weights: dict[str, dict[str, float]] = defaultdict(dict)
        for constraint, branch, factor in tables.branch_terms:
            if branch in most:
                weights[constraint][branch] = factor
        bipole = inf
        for row in tables.branch_constraints:
            on_poles = weights[row.constraint] if row.sense < 0 and not row.is_ramping else {}
            if sum(on_poles.values()) == 2:
                bipole = min(bipole, row.limit_mw)
            elif sum(on_poles.values()) == 1:
                most |= {p: min(most[p], row.limit_mw) for p in on_poles if on_poles[p] == 1}
        return min(bipole, sum(most.values()))


class SharedReserve:
    """Writes what each island can send and receive, and the choices that this rests on."""

    def __init__(
        self,
        draft: Draft,
        interval: Interval,
        links: Mapping[Island, Link],
        held: Mapping[Market, int],
        free_mw: Mapping[Island, float],
    ) -> None:
        """`held` is the column of each island's reserve, and `free_mw` its shareable free FIR."""
        self._draft, self._links, self._tables = draft, links, interval.tables
        self._given = given = interval.sharing
        self._modulation = max(given.modulation_ce_mw, given.modulation_ece_mw)
        is_shared = given.share_fir, given.share_sir
        self.classes = [c for c, shared in zip(RESERVE_CLASSES, is_shared, strict=True) if shared]
        self.choices: list[Choice] = []
        self.received: dict[Market, Terms] = defaultdict(dict)
        self._sent: dict[Market, Terms] = defaultdict(dict)
        self._forward: dict[Market, int] = {}
        """The forward reserve that an island sends, as the sender of power."""
        self._reverse: dict[Market, int] = {}
        """The reverse reserve that an island receives, as the sender of power."""
        if not self.classes:
            return
        for island in ISLANDS:
            self._add_sender(island)
        for market in [(island, each) for island in ISLANDS for each in self.classes]:
            self._add_sources(market, held[market], free_mw[market[0]])
        options = [self._sends(island) for island in ISLANDS]
        self.choices.append(Choice("the HVDC sender", options, SENDER_STAGE))
        self.choices += map(self._zone, self.classes)

    def _add_sender(self, island: Island) -> None:
        draft, link = self._draft, self._links[island]
        segments = link.segments(self._given.loss_scaling)
        draft.about("HVDC loss curve", island)
        filled = [draft.column(upper=mw) for mw, _ in segments]
        draft.row({**total(filled), link.sent: -1.0}, 0.0, 0.0)
        full = [Hold(column, lower=mw) for column, (mw, _) in zip(filled, segments, strict=True)]
        for count, end in enumerate(accumulate(mw for mw, _ in segments[:-1]), 1):
            below = Option("below", held_at_zero(*filled[count:]), Hold(link.sent, upper=end))
            above = Option("above", full[:count], Hold(link.sent, lower=end))
            name = f"HVDC power from {island}, against {end:.0f} MW on its loss curve"
            self.choices.append(Choice(name, [below, above], SEGMENT_STAGE))
        room = max(0.0, link.most_mw(self._tables) - self._modulation)
        for reserve_class in self.classes:
            self._add_forward((island, reserve_class), segments, filled, room)
            self._add_reverse((island, reserve_class), segments, filled)

    def _add_forward(
        self, market: Market, segments: list[tuple[float, float]], filled: list[int], room: float
    ) -> None:
        draft, (island, reserve_class) = self._draft, market
        draft.about("forward reserve", *market)
        band = max(0.0, self._given.forward_band_mw - self._modulation)
        self._forward[market] = forward = draft.column(upper=band)
        self._sent[market][forward] = 1.0
        draft.row({forward: 1.0, self._links[island].sent: 1.0}, upper=room)
        arriving = {}
        for (mw, loss), power in zip(segments, filled, strict=True):
            added = draft.column(upper=mw)
            draft.row({added: 1.0, power: 1.0}, upper=mw)
            arriving[added] = 1.0 - loss
        draft.row({**total(arriving), forward: -1.0}, 0.0, 0.0)
        self.received[OTHER_ISLAND[island], reserve_class] |= arriving

    def _add_reverse(
        self, market: Market, segments: list[tuple[float, float]], filled: list[int]
    ) -> None:
        draft, (island, reserve_class) = self._draft, market
        draft.about("reverse reserve", *market)
        band = max(0.0, self._given.backward_band_mw - self._modulation)
        self._reverse[market] = reverse = draft.column(upper=band)
        self.received[market][reverse] = 1.0
        leaving = {}
        for (mw, loss), power in zip(segments, filled, strict=True):
            emptied = draft.column(upper=mw)
            draft.row({emptied: 1.0, power: -1.0}, upper=0.0)
            leaving[emptied] = 1.0 - loss
        if self._links[OTHER_ISLAND[island]].poles:
            # Past zero the link runs the other way, on the same curve mirrored.
            leaving |= {draft.column(upper=mw): 1.0 + loss for mw, loss in segments}
        draft.row({**total(leaving), reverse: -1.0}, 0.0, 0.0)
        draft.row(leaving, upper=band)
        self._sent[OTHER_ISLAND[island], reserve_class] |= leaving

    def _add_sources(self, market: Market, held: int, free_mw: float) -> None:
        """What an island sends is its own reserve, which still covers its own risks too."""
        draft = self._draft
        draft.about("shared reserve", *market)
        cleared = draft.column(penalties.SHARED_RESERVE)
        draft.row({cleared: 1.0, held: -1.0}, upper=0.0)
        sources = {cleared: -1.0}
        if market[1] == "FIR":
            sources[draft.column(penalties.SHARED_FREE_RESERVE, upper=max(0.0, free_mw))] = -1.0
        draft.row(self._sent[market] | sources, upper=0.0)

    def _sends(self, island: Island) -> Option:
        other = OTHER_ISLAND[island]
        idle = [way[other, each] for way in (self._forward, self._reverse) for each in self.classes]
        sent = self._links[other].sent
        return Option(island, held_at_zero(sent, *idle), Hold(sent, upper=0.0))

    def _zone(self, reserve_class: ReserveClass) -> Choice:
        """Only the sender's columns are in use, so each zone can hold both islands' alike."""
        draft, given = self._draft, self._given
        sent = [link.sent for link in self._links.values()]
        forward = [self._forward[island, reserve_class] for island in ISLANDS]
        reverse = [self._reverse[island, reserve_class] for island in ISLANDS]
        draft.about("HVDC power left after reverse reserve", reserve_class)
        left = draft.column(lower=-sum(map(draft.upper, reverse)))
        draft.row({**total(sent), **dict.fromkeys([*reverse, left], -1.0)}, 0.0, 0.0)

        has_round_power = given.round_power_fir if reserve_class == "FIR" else given.round_power_sir
        zones = [Option("reverse", [Hold(left, given.monopole_minimum_mw + self._modulation)])]
        if has_round_power:
            low = [Hold(column, upper=given.bipole_to_monopole_mw) for column in sent]
            zones.append(Option("round power", low))
        if not (has_round_power and reserve_class == "SIR"):
            stopped = reverse if has_round_power else reverse + forward
            zones.append(Option("no reverse", held_at_zero(*stopped)))
        return Choice(f"the HVDC zone for {reserve_class}", zones, ZONE_STAGE)
