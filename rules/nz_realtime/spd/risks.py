"""The risks that reserve must cover: what an island would lose in each credible event."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from rules.grid.linear import Terms, add
from rules.grid.network import Flows
from rules.nz_realtime.spd.interval import Interval
from rules.nz_realtime.spd.network import Network
from rules.nz_realtime.spd.offers import Unit, by_owner
from rules.nz_realtime.spd.rows import (
    GroupBranch,
    Island,
    IslandFigures,
    ReserveClass,
    Risk,
    RiskClass,
)

GENERATOR = ("GENRISK", "GENRISKECE")
MANUAL = ("MANUAL", "MANUALECE")
HVDC = ("DCCE", "DCECE")
HVDC_SECONDARY = ("HVDCSECRISK", "HVDCSECRISKECE")
LINK = ("ACCELINK", "ACECELINK")
COVERED_BY_SHARING = (*GENERATOR, *MANUAL, *LINK)


def is_extended(risk_class: RiskClass) -> bool:
    return "ECE" in risk_class


class Exposure(NamedTuple):
    """The MW that one event would take away, as a sum of columns and a fixed part."""

    name: str
    terms: Terms
    fixed_mw: float


class Exposures:
    def __init__(
        self, interval: Interval, network: Network, flows: Flows, units: Mapping[str, Unit]
    ) -> None:
        self._interval, self._network, self._flows, self._units = interval, network, flows, units
        self._setters = [unit for unit in units.values() if unit.offer.is_risk]
        self._group_offers = by_owner(interval.tables.group_offers)
        self._group_branches = by_owner(interval.tables.group_branches)
        self._offers = {offer.offer: offer for offer in interval.tables.offers}
        self._given = {row[:3] for row in interval.tables.risks}

    def of(self, risk: Risk) -> Iterator[Exposure]:
        """Each event of one risk class, for one island and class of reserve."""
        if risk.risk_class in GENERATOR:
            for event in self._generators(risk):
                secondary_mw = self._secondary_mw(event.name, risk.risk_class)
                yield event._replace(fixed_mw=event.fixed_mw - secondary_mw)
            yield from self._offer_groups(risk)
        if risk.risk_class in GENERATOR + LINK:
            yield from self._branch_groups(risk)
        elif risk.risk_class in MANUAL:
            yield Exposure("the manual risk", {}, risk.minimum_mw)
        else:
            yield from self._hvdc(risk)

    def _generators(self, risk: Risk) -> Iterator[Exposure]:
        for unit in self._setters:
            if unit.island == risk.island:
                lost = _output_and_reserve([unit, *unit.secondaries], risk.reserve_class)
                yield Exposure(unit.offer.offer, lost, unit.offer.frequency_keeping_mw)

    def _offer_groups(self, risk: Risk) -> Iterator[Exposure]:
        for group, rows in self._group_offers.items():
            offers = [row.offer for row in rows if row.risk_class == risk.risk_class]
            members = self._members(offers, risk.island)
            if members and not self._branches(group, risk):
                band = sum(unit.offer.frequency_keeping_mw for unit in members)
                secondary = sum(self._secondary_mw(offer, risk.risk_class) for offer in offers)
                lost = _output_and_reserve(members, risk.reserve_class)
                yield Exposure(group, lost, band - secondary)

    def _branch_groups(self, risk: Risk) -> Iterator[Exposure]:
        extended = is_extended(risk.risk_class)
        # Formulation 16 gives these groups risk classes of their own, if the case has them.
        has_own = self._interval.is_formulation_16 and (*risk[:2], LINK[extended]) in self._given
        if (risk.risk_class in LINK) != has_own:
            return
        for group in self._group_branches:
            if not (branches := self._branches(group, risk)):
                continue
            rows = self._group_offers.get(group, [])
            offers = sorted({row.offer for row in rows if is_extended(row.risk_class) == extended})
            lost: Terms = {}
            for row in branches:
                add(lost, self._flows.terms(self._network.line_numbers[row.branch]), row.factor)
            for unit in self._members(offers, risk.island):
                add(lost, unit.cleared(risk.reserve_class))
            secondary = sum(self._secondary_mw(offer, risk.risk_class) for offer in offers)
            yield Exposure(group, lost, -secondary)

    def _branches(self, group: str, risk: Risk) -> list[GroupBranch]:
        """A group's AC branches for the risk's event, if any of them starts in its island."""
        network = self._network
        found = {
            row.branch: row
            for row in self._group_branches.get(group, ())
            if row.factor and is_extended(row.risk_class) == is_extended(risk.risk_class)
            if row.branch in network.line_numbers and not network.in_service[row.branch].is_hvdc
        }
        starts = (network.lines[network.line_numbers[branch]].start for branch in found)
        return (
            list(found.values()) if risk.island in map(network.islands.__getitem__, starts) else []
        )

    def _hvdc(self, risk: Risk) -> Iterator[Exposure]:
        sharing, extended = self._interval.sharing, is_extended(risk.risk_class)
        receipts = self._network.hvdc_receipts(self._flows, risk.island)
        mw = sharing.modulation_ece_mw if extended else sharing.modulation_ce_mw
        if risk.risk_class in HVDC:
            yield Exposure("the HVDC link", receipts, mw if extended else mw - risk.hvdc_ramp_mw)
            return
        figures = {row.island: row for row in self._interval.tables.islands}
        own = figures.get(risk.island, IslandFigures(risk.island))
        if own.hvdc_secondary_ece if extended else own.hvdc_secondary_ce:
            mw -= own.hvdc_secondary_offset_mw
            manual = Exposure("the manual risk", {}, risk.minimum_mw)
            for name, lost, fixed_mw in (manual, *self._generators(risk)):
                yield Exposure(f"the HVDC link and {name}", receipts | lost, mw + fixed_mw)

    def _members(self, offers: list[str], island: Island) -> list[Unit]:
        taking_part = (self._units[offer] for offer in offers if offer in self._units)
        return [unit for unit in taking_part if unit.island == island]

    def _secondary_mw(self, name: str, risk_class: RiskClass) -> float:
        """The part of a commissioning unit that free reserve already treats as lost."""
        offer = self._offers.get(name)
        if offer is None or not self._interval.settings.commissioning_risk:
            return 0.0
        return (
            offer.secondary_risk_ece_mw if is_extended(risk_class) else offer.secondary_risk_ce_mw
        )


def _output_and_reserve(units: list[Unit], reserve_class: ReserveClass) -> Terms:
    lost: Terms = {}
    for unit in units:
        lost |= unit.output | unit.cleared(reserve_class)
    return lost
