"""Where vSPD's GDX layout keeps each column of an interval's tables."""

from collections.abc import Mapping
from typing import NamedTuple

from rules.market_files.gdx import GdxFile

PREFIX = "i_dateTime"


class Source(NamedTuple):
    """A symbol that feeds a table. Its labels begin with the case and the date-time."""

    symbol: str
    """The symbol's name, without the prefix."""
    labels: str
    """The columns that its further labels fill."""
    value: str | Mapping[str, str] = ""
    """The column that its value fills, or that column for each field that its last label names."""


_LIMIT = {"cnstrSense": "sense", "cnstrLimit": "limit_mw"}
_TRANCHE = {"limitMW": "mw", "price": "price"}
_SHARE = {"factor": "factor", "price": "price"}
_SETTINGS = {
    "enrgScarcity": "energy_scarcity",
    "resrvScarcity": "reserve_scarcity",
    "enrgShortfallTransfer": "shortfall_transfer",
    "priceTransfer": "price_transfer",
    "replaceSurplusPrice": "replace_surplus_price",
    "useActualLoad": "use_actual_load",
    "useGenInitialMW": "use_initial_mw",
    "dontScaleNegLoad": "keep_negative_load",
    "CommRiskDoRiskAdjustment": "commissioning_risk",
    "CommRiskDoCheckResOffers": "commissioning_removes_reserve",
    "igIncreaseLimitRTD": "intermittent_rise_mw",
    "shortfallRemovalMargin": "shortfall_margin_mw",
    "maxSolveLoop": "most_solves",
    "badPriceFactor": "bad_price_factor",
}
_SHARING = {
    "sharingFIR": "share_fir",
    "sharingSIR": "share_sir",
    "roundPwrFIR": "round_power_fir",
    "roundPwrSIR": "round_power_sir",
    "biPole2Mono": "bipole_to_monopole_mw",
    "roundPwr2Mono": "round_power_to_monopole_mw",
    "monoPoleMin": "monopole_minimum_mw",
    "MRCE": "modulation_ce_mw",
    "MRECE": "modulation_ece_mw",
    "forwardHVDCcontrolBand": "forward_band_mw",
    "backwardHVDCcontrolBand": "backward_band_mw",
    "lossScalingFactorHVDC": "loss_scaling",
    "sharedNFRfactor": "free_reserve_factor",
}
_ISLAND = {
    "MWIPS": "supply_mw",
    "PSD": "change_mw",
    "Losses": "losses_mw",
    "SPDLoadCalcLosses": "solved_losses_mw",
    "sharedNFRLoadOffset": "free_reserve_load_offset_mw",
    "RMTlimitFIR": "shared_fir_limit_mw",
    "RMTlimitSIR": "shared_sir_limit_mw",
    "HVDCSecSubtractor": "hvdc_secondary_offset_mw",
    "HVDCsecRisk": "hvdc_secondary_ce",
    "HVDCsecRiskECE": "hvdc_secondary_ece",
}
_NODE = {
    "demand": "demand_mw",
    "initialLoad": "initial_load_mw",
    "conformingFactor": "conforming_mw",
    "nonConformingFactor": "non_conforming_mw",
    "maxLoad": "max_load_mw",
    "instructedLoadShed": "shed_mw",
    "dispatchedLoad": "dispatched_load_mw",
    "dispatchedGeneration": "dispatched_generation_mw",
    "referenceNode": "is_reference",
    "loadIsOverride": "is_override",
    "loadIsBad": "is_bad",
    "loadIsNCL": "is_non_conforming",
    "instructedShedActive": "is_shedding",
}
_BRANCH = {
    "forwardCap": "forward_mw",
    "backwardCap": "backward_mw",
    "susceptance": "susceptance_pu",
    "resistance": "resistance_pu",
    "fixedLosses": "fixed_loss_mw",
    "numLossTranches": "loss_segments",
    "HVDCbranch": "is_hvdc",
    "isOpen": "is_open",
}
_OFFER = {
    "initialMW": "initial_mw",
    "solvedInitialMW": "solved_initial_mw",
    "rampUpRate": "ramp_up_mw_per_h",
    "rampDnRate": "ramp_down_mw_per_h",
    "resrvGenMax": "max_mw",
    "potentialMW": "potential_mw",
    "FKBandMW": "frequency_keeping_mw",
    "ACSecondaryCERiskMW": "secondary_risk_ce_mw",
    "ACSecondaryECERiskMW": "secondary_risk_ece_mw",
    "maxFactorFIR": "fir_factor",
    "maxFactorSIR": "sir_factor",
    "dispatchable": "is_dispatchable",
    "isIG": "is_intermittent",
    "isPriceResponse": "is_price_responsive",
    "riskGenerator": "is_risk",
    "isCommissioning": "is_commissioning",
    "isPartStation": "is_part_station",
}
_BID = {"dispatchable": "is_dispatchable", "discrete": "is_discrete", "difference": "is_difference"}
_RISK = {
    "freeReserve": "free_reserve_mw",
    "minRisk": "minimum_mw",
    "HVDCRampUp": "hvdc_ramp_mw",
    "adjustFactor": "adjustment_factor",
    "sharingEffectiveFactor": "sharing_factor",
}

SOURCES = {
    "settings": [Source("Parameter", "", _SETTINGS)],
    "sharing": [Source("ReserveSharing", "", _SHARING)],
    "islands": [Source("IslandParameter", "island", _ISLAND)],
    "buses": [
        Source("BusIsland", "bus island"),
        Source("BusElectricalIsland", "bus", "electrical_island"),
    ],
    "node_buses": [
        Source("NodeBus", "node bus"),
        Source("NodeBusAllocationFactor", "node bus", "factor"),
    ],
    "nodes": [Source("NodeParameter", "node", _NODE), Source("NodeToNode", "node stand_in")],
    "outages": [Source("NodeOutageBranch", "node branch")],
    "branches": [
        Source("BranchDefn", "branch from_bus to_bus"),
        Source("BranchParameter", "branch", _BRANCH),
    ],
    "branch_constraints": [
        Source("BranchConstraintRHS", "constraint", _LIMIT | {"rampingCnstr": "is_ramping"})
    ],
    "branch_terms": [Source("BranchConstraintFactors", "constraint branch", "factor")],
    "offers": [Source("OfferNode", "offer node"), Source("OfferParameter", "offer", _OFFER)],
    "secondaries": [Source("PrimarySecondaryOffer", "primary secondary")],
    "offer_traders": [Source("OfferTrader", "offer trader")],
    "energy_tranches": [Source("EnergyOffer", "offer tranche", _TRANCHE)],
    "reserve_tranches": [
        Source(
            "ReserveOffer", "offer reserve_class type tranche", _TRANCHE | {"plsrPct": "percent"}
        )
    ],
    "bids": [Source("BidNode", "bid node"), Source("BidParameter", "bid", _BID)],
    "bid_traders": [Source("BidTrader", "bid trader")],
    "bid_tranches": [Source("EnergyBid", "bid tranche", _TRANCHE)],
    "market_constraints": [Source("MNCnstrRHS", "constraint", _LIMIT)],
    "energy_terms": [Source("MNCnstrEnrgFactors", "constraint offer", "factor")],
    "reserve_terms": [
        Source("MNCnstrResrvFactors", "constraint offer reserve_class type", "factor")
    ],
    "bid_terms": [Source("MNCnstrEnrgBidFactors", "constraint bid", "factor")],
    "risks": [Source("RiskParameter", "island reserve_class risk_class", _RISK)],
    "group_offers": [Source("RiskGroup", "group offer risk_class")],
    "group_branches": [Source("RiskGroupBranch", "group branch risk_class", "factor")],
    "scarcity": [Source("ScarcityNationalFactor", "tranche", _SHARE)],
    "node_scarcity_factors": [Source("ScarcityNodeFactor", "node tranche", _SHARE)],
    "node_scarcity_limits": [Source("ScarcityNodeLimit", "node tranche", _TRANCHE)],
    "reserve_scarcity": [Source("ScarcityResrvLimit", "island reserve_class tranche", _TRANCHE)],
    "batteries": [Source("i_busUnitAndKey3Match", "load_node generation_node")],
}

CASES = "i_caseDefn"
MODES = "i_runMode"
INTERVALS = "i_dateTimeTradePeriodMap"
PUBLISHED_SECONDS = "i_priceCaseFilesPublishedSecs"
# These repeat what other symbols say, or stand in none of SPD's equations.
PASSED_OVER = ("i_gdxDate", "i_node", "i_bus", "i_dateTimeMNCnstrResrvBidFactors")


def symbol_name(source: Source) -> str:
    return source.symbol if source.symbol.startswith("i_") else PREFIX + source.symbol


def fields_of(table: str) -> dict[str, str]:
    """The GDX field that fills each of a table's columns, for those that have one."""
    named = [source.value for source in SOURCES[table] if not isinstance(source.value, str)]
    return {column: field for fields in named for field, column in fields.items()}


_KNOWN = {
    name.casefold()
    for name in (
        *(symbol_name(source) for sources in SOURCES.values() for source in sources),
        *(CASES, MODES, INTERVALS, PUBLISHED_SECONDS),
        *PASSED_OVER,
    )
}


def unknown_symbols(file: GdxFile) -> dict[str, int]:
    """How many records each symbol holds that the model does not know."""
    return {
        symbol.name: symbol.records
        for name, symbol in file.symbols.items()
        if symbol.records and name not in _KNOWN
    }
