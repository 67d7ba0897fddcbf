"""The tables of one interval. A row's first `KEYS` fields identify it.

A default is what a person's empty cell means. A GDX file gives every field, if only as zero.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args, get_type_hints

Island = Literal["NI", "SI"]
ReserveClass = Literal["FIR", "SIR"]
"""Fast and sustained instantaneous reserve."""
ReserveType = Literal["PLRO", "TWRO", "ILRO"]
"""Partly loaded plant, tail-water depressed plant, and interruptible load."""
RiskClass = Literal[
    "GENRISK", "GENRISKECE",
    "MANUAL", "MANUALECE",
    "DCCE", "DCECE",
    "HVDCSECRISK", "HVDCSECRISKECE",
    "ACCELINK", "ACECELINK",
]  # fmt: skip
"""Each pair is a contingent event (CE) and then an extended contingent event (ECE)."""

ISLANDS: tuple[Island, ...] = get_args(Island)
RESERVE_CLASSES: tuple[ReserveClass, ...] = get_args(ReserveClass)
OTHER_ISLAND: dict[Island, Island] = {"NI": "SI", "SI": "NI"}
NO_LIMIT = 99_999.0


class Settings(NamedTuple):
    energy_scarcity: bool = False
    reserve_scarcity: bool = False
    shortfall_transfer: bool = False
    price_transfer: bool = False
    replace_surplus_price: bool = False
    use_actual_load: bool = True
    use_initial_mw: bool = False
    keep_negative_load: bool = False
    commissioning_risk: bool = False
    commissioning_removes_reserve: bool = False
    intermittent_rise_mw: float = NO_LIMIT
    shortfall_margin_mw: float = 0.0
    most_solves: int = 0
    bad_price_factor: float = 0.0


class Sharing(NamedTuple):
    share_fir: bool = False
    share_sir: bool = False
    round_power_fir: bool = False
    round_power_sir: bool = False
    bipole_to_monopole_mw: float = 0.0
    round_power_to_monopole_mw: float = 0.0
    monopole_minimum_mw: float = 0.0
    modulation_ce_mw: float = 0.0
    modulation_ece_mw: float = 0.0
    forward_band_mw: float = 0.0
    backward_band_mw: float = 0.0
    loss_scaling: float = 1.0
    free_reserve_factor: float = 0.0


class IslandFigures(NamedTuple):
    island: Island
    supply_mw: float = 0.0
    change_mw: float = 0.0
    losses_mw: float = 0.0
    solved_losses_mw: float = 0.0
    free_reserve_load_offset_mw: float = 0.0
    shared_fir_limit_mw: float = 0.0
    shared_sir_limit_mw: float = 0.0
    hvdc_secondary_offset_mw: float = 0.0
    hvdc_secondary_ce: bool = False
    hvdc_secondary_ece: bool = False


class Bus(NamedTuple):
    bus: str
    island: Island
    electrical_island: int
    """It is 0 for a dead bus, 1 in the North, 2 in the South, and more for a split-off part."""


class NodeBus(NamedTuple):
    node: str
    bus: str
    factor: float = 1.0


class Node(NamedTuple):
    node: str
    demand_mw: float = 0.0
    initial_load_mw: float = 0.0
    conforming_mw: float = 0.0
    non_conforming_mw: float = 0.0
    max_load_mw: float = NO_LIMIT
    shed_mw: float = 0.0
    dispatched_load_mw: float = 0.0
    dispatched_generation_mw: float = 0.0
    is_reference: bool = False
    is_override: bool = False
    is_bad: bool = False
    is_non_conforming: bool = False
    is_shedding: bool = False
    stand_in: str = ""
    """The node that takes this one's shortfall, and lends it a price when it is dead."""


class Outage(NamedTuple):
    """A branch whose outage could cut a node's supply."""

    node: str
    branch: str


class Branch(NamedTuple):
    branch: str
    from_bus: str
    to_bus: str
    forward_mw: float
    backward_mw: float = 0.0
    susceptance_pu: float = 0.0
    resistance_pu: float = 0.0
    fixed_loss_mw: float = 0.0
    loss_segments: int = 0
    is_hvdc: bool = False
    is_open: bool = False


class BranchConstraint(NamedTuple):
    constraint: str
    sense: int
    """It is −1 for at most, 0 for equal and 1 for at least."""
    limit_mw: float
    is_ramping: bool = False


class BranchTerm(NamedTuple):
    constraint: str
    branch: str
    factor: float = 1.0


class Offer(NamedTuple):
    offer: str
    node: str
    initial_mw: float = 0.0
    solved_initial_mw: float = 0.0
    ramp_up_mw_per_h: float = NO_LIMIT
    ramp_down_mw_per_h: float = NO_LIMIT
    max_mw: float = NO_LIMIT
    potential_mw: float = 0.0
    frequency_keeping_mw: float = 0.0
    secondary_risk_ce_mw: float = 0.0
    secondary_risk_ece_mw: float = 0.0
    fir_factor: float = 1.0
    sir_factor: float = 1.0
    is_dispatchable: bool = True
    is_intermittent: bool = False
    is_price_responsive: bool = False
    is_risk: bool = False
    is_commissioning: bool = False
    is_part_station: bool = False


class Secondary(NamedTuple):
    primary: str
    secondary: str


class OfferTrader(NamedTuple):
    offer: str
    trader: str


class EnergyTranche(NamedTuple):
    offer: str
    tranche: int
    mw: float
    price: float


class ReserveTranche(NamedTuple):
    offer: str
    reserve_class: ReserveClass
    type: ReserveType
    tranche: int
    mw: float
    price: float
    percent: float = 0.0


class Bid(NamedTuple):
    bid: str
    node: str
    is_dispatchable: bool = True
    is_discrete: bool = False
    is_difference: bool = False


class BidTrader(NamedTuple):
    bid: str
    trader: str


class BidTranche(NamedTuple):
    bid: str
    tranche: int
    mw: float
    price: float


class MarketConstraint(NamedTuple):
    constraint: str
    sense: int
    limit_mw: float


class EnergyTerm(NamedTuple):
    constraint: str
    offer: str
    factor: float = 1.0


class ReserveTerm(NamedTuple):
    constraint: str
    offer: str
    reserve_class: ReserveClass
    type: ReserveType
    factor: float = 1.0


class BidTerm(NamedTuple):
    constraint: str
    bid: str
    factor: float = 1.0


class Risk(NamedTuple):
    island: Island
    reserve_class: ReserveClass
    risk_class: RiskClass
    free_reserve_mw: float = 0.0
    minimum_mw: float = 0.0
    hvdc_ramp_mw: float = 0.0
    adjustment_factor: float = 1.0
    sharing_factor: float = 1.0


class GroupOffer(NamedTuple):
    group: str
    offer: str
    risk_class: RiskClass


class GroupBranch(NamedTuple):
    group: str
    branch: str
    risk_class: RiskClass
    factor: float = 1.0


class ScarcityTranche(NamedTuple):
    tranche: int
    factor: float
    price: float


class NodeScarcityFactor(NamedTuple):
    node: str
    tranche: int
    factor: float = 0.0
    price: float = 0.0


class NodeScarcityLimit(NamedTuple):
    node: str
    tranche: int
    mw: float = 0.0
    price: float = 0.0


class ReserveScarcity(NamedTuple):
    island: Island
    reserve_class: ReserveClass
    tranche: int
    mw: float
    price: float


class Battery(NamedTuple):
    load_node: str
    generation_node: str


@dataclass(frozen=True)
class Tables:
    """Rows are held in order of their keys, so that the order of a file cannot move a price."""

    settings: tuple[Settings, ...] = ()
    sharing: tuple[Sharing, ...] = ()
    islands: tuple[IslandFigures, ...] = ()
    buses: tuple[Bus, ...] = ()
    node_buses: tuple[NodeBus, ...] = ()
    nodes: tuple[Node, ...] = ()
    outages: tuple[Outage, ...] = ()
    branches: tuple[Branch, ...] = ()
    branch_constraints: tuple[BranchConstraint, ...] = ()
    branch_terms: tuple[BranchTerm, ...] = ()
    offers: tuple[Offer, ...] = ()
    secondaries: tuple[Secondary, ...] = ()
    offer_traders: tuple[OfferTrader, ...] = ()
    energy_tranches: tuple[EnergyTranche, ...] = ()
    reserve_tranches: tuple[ReserveTranche, ...] = ()
    bids: tuple[Bid, ...] = ()
    bid_traders: tuple[BidTrader, ...] = ()
    bid_tranches: tuple[BidTranche, ...] = ()
    market_constraints: tuple[MarketConstraint, ...] = ()
    energy_terms: tuple[EnergyTerm, ...] = ()
    reserve_terms: tuple[ReserveTerm, ...] = ()
    bid_terms: tuple[BidTerm, ...] = ()
    risks: tuple[Risk, ...] = ()
    group_offers: tuple[GroupOffer, ...] = ()
    group_branches: tuple[GroupBranch, ...] = ()
    scarcity: tuple[ScarcityTranche, ...] = ()
    node_scarcity_factors: tuple[NodeScarcityFactor, ...] = ()
    node_scarcity_limits: tuple[NodeScarcityLimit, ...] = ()
    reserve_scarcity: tuple[ReserveScarcity, ...] = ()
    batteries: tuple[Battery, ...] = ()

    def __post_init__(self) -> None:
        vars(self).update({name: tuple(sorted(rows)) for name, rows in vars(self).items()})


ROW_TYPES = {name: get_args(hint)[0] for name, hint in get_type_hints(Tables).items()}

KEYS = dict.fromkeys(ROW_TYPES, 2) | {
    **dict.fromkeys(("settings", "sharing"), 0),
    **dict.fromkeys(("islands", "buses", "nodes", "branches", "offers", "bids", "scarcity"), 1),
    **dict.fromkeys(("branch_constraints", "market_constraints"), 1),
    **dict.fromkeys(("risks", "group_offers", "group_branches", "reserve_scarcity"), 3),
    **dict.fromkeys(("reserve_tranches", "reserve_terms"), 4),
}
