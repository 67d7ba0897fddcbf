"""Each island's reserve, and the rows that make it cover every risk."""

from collections.abc import Mapping
from datetime import date

from rules.grid.choices import GREATEST_MW, Choice, Option, held_at_zero
from rules.grid.linear import Draft, Terms
from rules.grid.network import Flows
from rules.nz_realtime.spd import penalties
from rules.nz_realtime.spd.interval import Interval
from rules.nz_realtime.spd.network import Network
from rules.nz_realtime.spd.offers import Buyer, Unit
from rules.nz_realtime.spd.risks import (
    COVERED_BY_SHARING,
    HVDC_SECONDARY,
    Exposure,
    Exposures,
    is_extended,
)
from rules.nz_realtime.spd.rows import ISLANDS, OTHER_ISLAND, RESERVE_CLASSES, Island, Risk
from rules.nz_realtime.spd.sharing import SENDER_STAGE, Link, Market, SharedReserve

MARKETS: list[Market] = [(island, each) for island in ISLANDS for each in RESERVE_CLASSES]
_PRSS = 130
_LAST_DAY_WITHOUT_BIDS = date(2023, 4, 27)


def shareable_free_mw(
    interval: Interval, network: Network, load: Mapping[str, float], buyers: Mapping[str, Buyer]
) -> dict[Island, float]:
    """The free FIR that each island's load lends, as it falls with the frequency."""
    if interval.mode == _PRSS and interval.day <= _LAST_DAY_WITHOUT_BIDS:
        flexible = [(row.node, row.non_conforming_mw) for row in interval.tables.nodes]
    else:
        flexible = [(buyer.bid.node, buyer.mw) for buyer in buyers.values()]
    loads = [*load.items(), *flexible]
    free = dict.fromkeys(ISLANDS, 0.0)
    for row in interval.tables.islands:
        island_mw = sum(mw for node, mw in loads if network.node_islands.get(node) == row.island)
        lent = interval.sharing.free_reserve_factor * (island_mw - row.free_reserve_load_offset_mw)
        free[row.island] = min(row.shared_fir_limit_mw, lent)
    return free


class Reserves:
    def __init__(
        self,
        draft: Draft,
        interval: Interval,
        network: Network,
        flows: Flows,
        units: Mapping[str, Unit],
        free_mw: Mapping[Island, float],
    ) -> None:
        self._draft, self._interval, self._free_mw = draft, interval, free_mw
        self.cleared: dict[Market, Terms] = {market: {} for market in MARKETS}
        for unit in units.values():
            for column, tranche in unit.reserve.items():
                self.cleared[unit.island, tranche.reserve_class][column] = 1.0
        self._held: dict[Market, int] = {}
        self.supply_rows: dict[Market, int] = {}
        """The rows whose duals are the reserve prices."""
        for market, cleared in self.cleared.items():
            draft.about("island reserve", *market)
            self._held[market] = held = draft.column()
            self.supply_rows[market] = draft.row({**cleared, held: -1.0}, lower=0.0)
        self.cover_rows: dict[Market, list[int]] = {market: [] for market in MARKETS}
        self.shortfalls: dict[int, str] = {}
        """What each column of reserve scarcity leaves uncovered."""

        self._links = {island: Link(draft, network, flows, island) for island in ISLANDS}
        self._shared = SharedReserve(draft, interval, self._links, self._held, free_mw)
        self.choices = list(self._shared.choices)
        self._deficits: dict[tuple[Market, bool], int] = {}
        self._most_shared: dict[tuple[Market, bool], int] = {}
        self._lifts: dict[Island, int] = {}
        exposures = Exposures(interval, network, flows, units)
        for risk in interval.tables.risks:
            if risk.adjustment_factor and (events := list(exposures.of(risk))):
                self._add_risk_class(risk, events)

    def _add_risk_class(self, risk: Risk, events: list[Exposure]) -> None:
        draft, market = self._draft, (risk.island, risk.reserve_class)
        draft.about("cover", *market, risk.risk_class)
        cover = {self._held[market]: 1.0, **self._shared_cover(risk), **self._deficit(risk)}
        if risk.risk_class in HVDC_SECONDARY:
            cover[self._lift(risk.island)] = 1.0
        rows = self.cover_rows[market]
        if self._interval.is_formulation_16:
            # One row covers the largest event of the class, so they all share one shortfall.
            largest = draft.column()
            shortfall = self._shortfall(risk, f"the risk class {risk.risk_class}")
            rows.append(draft.row({**cover, **shortfall, largest: -1.0}, lower=0.0))
            for event in events:
                draft.about("risk", *market, risk.risk_class, event.name)
                self._add_event(risk, event, {largest: 1.0})
        else:
            for event in events:
                draft.about("risk", *market, risk.risk_class, event.name)
                rows.append(self._add_event(risk, event, cover | self._shortfall(risk, event.name)))

    def _add_event(self, risk: Risk, event: Exposure, cover: Terms) -> int:
        free_mw, factor = risk.free_reserve_mw, risk.adjustment_factor
        if risk.reserve_class == "FIR" and risk.risk_class in COVERED_BY_SHARING:
            # The other island's part of the free reserve now counts only if it is sent.
            free_mw -= self._free_mw[OTHER_ISLAND[risk.island]]
        lost = {column: -factor * weight for column, weight in event.terms.items()}
        return self._draft.row(cover | lost, lower=factor * (event.fixed_mw - free_mw))

    def _shared_cover(self, risk: Risk) -> Terms:
        draft, market = self._draft, (risk.island, risk.reserve_class)
        if market[1] not in self._shared.classes or risk.risk_class not in COVERED_BY_SHARING:
            return {}
        if (event := (market, is_extended(risk.risk_class))) not in self._most_shared:
            self._most_shared[event] = draft.column(penalties.SHARED_COVER)
        effective, received = draft.column(), self._shared.received[market]
        counted = {column: -risk.sharing_factor * share for column, share in received.items()}
        draft.row({effective: 1.0, **counted}, upper=0.0)
        draft.row({effective: 1.0, self._most_shared[event]: -1.0}, upper=0.0)
        return {effective: 1.0}

    def _deficit(self, risk: Risk) -> Terms:
        extended = is_extended(risk.risk_class)
        if self._interval.is_formulation_16 and not extended:
            return {}
        if (event := ((risk.island, risk.reserve_class), extended)) not in self._deficits:
            kind = "an extended contingent event" if extended else "a contingent event"
            self._deficits[event] = self._draft.penalty(
                penalties.RESERVE_ECE if extended else penalties.RESERVE_CE,
                f"{risk.island} {risk.reserve_class} does not cover {kind}",
            )
        return {self._deficits[event]: 1.0}

    def _shortfall(self, risk: Risk, name: str) -> Terms:
        if is_extended(risk.risk_class) or not self._interval.settings.reserve_scarcity:
            return {}
        columns = [
            self._draft.column(row.price, upper=row.mw)
            for row in self._interval.tables.reserve_scarcity
            if row.island == risk.island and row.reserve_class == risk.reserve_class
        ]
        self.shortfalls |= dict.fromkeys(columns, f"{risk.island} {risk.reserve_class} for {name}")
        return dict.fromkeys(columns, 1.0)

    def _lift(self, island: Island) -> int:
        """A column that covers an island's HVDC secondary risks if no power is sent to it.

        vSPD asks instead whether the island itself sends none. That is always so for the island
        that receives, which is the one at risk, so it is taken to be a slip.
        """
        if island not in self._lifts:
            self._lifts[island] = lift = self._draft.column(upper=GREATEST_MW)
            sent = self._links[OTHER_ISLAND[island]].sent
            options = [Option("counts", held_at_zero(lift)), Option("lifted", held_at_zero(sent))]
            self.choices.append(Choice(f"{island}'s HVDC secondary risk", options, SENDER_STAGE))
        return self._lifts[island]
