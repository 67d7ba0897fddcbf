"""One trading period of vSPD's input, as rows of a case. GDX leaves out every zero."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from rules.market_files.gdx import Labels, Records
from rules.nz_electricity.case.gdx.symbols import Symbols

Record = dict[str, Any]

_MINUTES_AN_HOUR = 60
_SENSES: dict[float, str] = {-1: "<=", 0: "=", 1: ">="}
_RISKS = {
    "GENRISK": ("generator", "CE"),
    "GENRISK_ECE": ("generator", "ECE"),
    "DCCE": ("hvdc", "CE"),
    "DCECE": ("hvdc", "ECE"),
    "MANUAL": ("manual", "CE"),
    "MANUAL_ECE": ("manual", "ECE"),
}
_SPEEDS = {"FIR": "Fast", "SIR": "Sustained"}


class Period:
    """Symbols are named here without their prefix, i_TradePeriod."""

    def __init__(self, symbols: Symbols, label: str, left_out: dict[str, set[str]]) -> None:
        self._symbols = symbols
        self._label = label.upper()
        self._left_out = left_out

    def tables(self) -> dict[str, list[Record]]:
        return {
            "buses": self._buses(),
            "nodes": list(self._nodes()),
            "branches": list(self._branches()),
            "units": list(self._units()),
            "offers": list(self._offers()),
            "demand": self._demand(),
            "reserve_offers": list(self._reserve_offers()),
            "risks": list(self._risks()),
        } | self._constraints()

    def _buses(self) -> list[Record]:
        islands = {labels[0]: labels[1] for labels in self._take("BusIsland", 2)}
        return [{"bus": bus, "island": islands.get(bus)} for (bus,) in self._take("Bus", 1)]

    def _nodes(self) -> Iterator[Record]:
        factors = self._take("NodeBusAllocationFactor", 2)
        shared = {node for (node, _), factor in factors.items() if factor}
        for node, bus in self._take("NodeBus", 2):
            if node not in shared:
                self._leave_out("NodeBus", f"{node} has no factors, so its buses share equally")
            factor = factors.get((node, bus), 0) if node in shared else 1
            yield {"node": node, "bus": bus, "factor": factor}

    def _branches(self) -> Iterator[Record]:
        parameters = self._named(
            "BranchParameter",
            1,
            *("i_BranchSusceptance", "i_BranchResistance"),
            *("i_BranchFixedLosses", "i_NumLossTranches"),
        )
        capacities, hvdc = self._capacities(), self._take("HVDCBranch", 1)
        is_open, buses = self._take("BranchOpenStatus", 1), self._take("Bus", 1)
        for branch, *ends in self._take("BranchDefn", 3):
            key = (branch,)
            if any((bus,) not in buses for bus in ends):
                self._leave_out("BranchDefn", "branches that end at no bus")
                continue
            susceptance, resistance, fixed_loss, segments = parameters[key]
            capacity = capacities.get(key, 0)
            yield {
                "branch": branch,
                "from_bus": ends[0],
                "to_bus": ends[1],
                "kind": "hvdc" if hvdc.get(key) else "ac",
                "susceptance_pu": -susceptance,
                "resistance_pu": resistance,
                "capacity_mw": capacity,
                # vSPD gives a lossless AC branch no fixed loss, and opens one with no capacity.
                "fixed_loss_mw": fixed_loss if segments > 1 or hvdc.get(key) else 0,
                "loss_segments": segments if segments > 1 else 0,
                "in_service": bool(capacity and not is_open.get(key)),
            }

    def _capacities(self) -> Records:
        """Files from December 2020 rate each direction. The model has one capacity."""
        if capacities := self._take("BranchCapacity", 1):
            return capacities
        directed = self._named("BranchCapacityDirected", 1, "Forward")
        return {key: forward for key, (forward,) in directed.items()}

    def _units(self) -> Iterator[Record]:
        parameters = self._named(
            "OfferParameter",
            1,
            *("i_InitialMW", "i_RampUpRate", "i_RampDnRate"),
            *("i_ReserveGenerationMaximum", "i_WindOffer"),
        )
        risk_setters = self._take("RiskGenerator", 1)
        primaries = {second: first for first, second in self._take("PrimarySecondaryOffer", 2)}
        for unit, node in self._take("OfferNode", 2):
            initial, up, down, maximum, wind = parameters[unit,]
            yield {
                "unit": unit,
                "node": node,
                "initial_mw": initial,
                "ramp_up_mw_per_h": round(up * _MINUTES_AN_HOUR, 6),
                "ramp_down_mw_per_h": round(down * _MINUTES_AN_HOUR, 6),
                "max_mw": maximum,
                "intermittent": bool(wind),
                "risk_setter": (unit,) in risk_setters,
                "primary": primaries.get(unit),
            }

    def _offers(self) -> Iterator[Record]:
        return self._tranches(
            "EnergyOffer", mw="i_GenerationMWOffer", price="i_GenerationMWOfferPrice"
        )

    def _reserve_offers(self) -> Iterator[Record]:
        for reserve_class, speed in _SPEEDS.items():
            for kind in ("PLSR", "TWDR", "ILR"):
                columns = {"mw": f"i_{kind}OfferMax", "price": f"i_{kind}OfferPrice"}
                if kind == "PLSR":
                    columns["percent"] = "i_PLSROfferPercentage"
                for tranche in self._tranches(f"{speed}{kind}Offer", **columns):
                    yield {**tranche, "class": reserve_class, "type": kind}

    def _tranches(self, symbol: str, **columns: str) -> Iterator[Record]:
        units = {labels[0] for labels in self._take("OfferNode", 2)}
        for (unit, block), values in self._named(symbol, 2, *columns.values()).items():
            cells = dict(zip(columns, values, strict=True))
            if cells["mw"] and unit not in units:
                self._leave_out(symbol, f"{unit}, which is at no node")
            elif cells["mw"]:
                yield {"unit": unit, "tranche": block.lstrip("tT"), **cells}

    def _demand(self) -> list[Record]:
        return [{"node": node, "mw": mw} for (node,), mw in self._take("NodeDemand", 1).items()]

    def _risks(self) -> Iterator[Record]:
        minimums = {"CE": self._take("ManualRisk", 2), "ECE": self._take("ManualRisk_ECE", 2)}
        parameters = self._named("RiskParameter", 3, "i_FreeReserve", "i_RiskAdjustmentFactor")
        for (island, reserve_class, name), (free, factor) in parameters.items():
            if name.upper() not in _RISKS:
                self._leave_out("RiskParameter", name)
                continue
            risk, event = _RISKS[name.upper()]
            minimum = minimums[event].get((island, reserve_class), 0)
            yield {
                "island": island,
                "class": reserve_class,
                "risk": risk,
                "event": event,
                "free_reserve_mw": free,
                "adjustment_factor": factor,
                "minimum_mw": minimum if risk == "manual" else None,
            }

    def _constraints(self) -> dict[str, list[Record]]:
        branches = {labels[0] for labels in self._take("BranchDefn", 3)}
        units = {labels[0] for labels in self._take("OfferNode", 2)}
        terms = [
            *self._terms("BranchConstraintFactors", "flow", branches),
            *self._terms("MNodeEnergyOfferConstraintFactors", "energy", units),
            *self._terms("MNodeReserveOfferConstraintFactors", "reserve", units),
        ]
        names = dict.fromkeys(term["constraint"] for term in terms)
        limits: dict[Labels, list[float]] = {}
        for symbol in ("BranchConstraintRHS", "MNodeConstraintRHS"):
            limits |= (found := self._named(symbol, 1, "i_ConstraintSense", "i_ConstraintLimit"))
            for (name,) in found:
                if name not in names:
                    self._leave_out(symbol, f"{name}, which has no terms")
        constraints = []
        for name in names:
            sense, limit = limits.get((name,), (0, 0))
            constraints.append(
                {"constraint": name, "sense": _SENSES.get(sense, sense), "limit_mw": limit}
            )
        return {"constraints": constraints, "constraint_terms": terms}

    def _terms(self, symbol: str, term: str, targets: set[str]) -> Iterator[Record]:
        columns = ("constraint", "target", *(("class", "type") if term == "reserve" else ()))
        for labels, factor in self._take(symbol, len(columns)).items():
            if labels[1] in targets:
                yield {**dict(zip(columns, labels, strict=True)), "term": term, "factor": factor}
            else:
                self._leave_out(symbol, f"{labels[1]}, which is not in the period")

    def _take(self, symbol: str, dimensions: int) -> Records:
        found = self._symbols.take(f"i_TradePeriod{symbol}", dimensions + 1)
        return found.by_first_label.get(self._label, {})

    def _named(self, symbol: str, keys: int, *names: str) -> dict[Labels, list[float]]:
        """Give each key's values of `names`, from a symbol whose last label names a quantity."""
        places = {name.casefold(): place for place, name in enumerate(names)}
        values: dict[Labels, list[float]] = defaultdict(lambda: [0.0] * len(names))
        for labels, value in self._take(symbol, keys + 1).items():
            if (place := places.get(labels[-1].casefold())) is None:
                self._leave_out(symbol, labels[-1])
            else:
                values[labels[:-1]][place] = value
        return values

    def _leave_out(self, symbol: str, part: str) -> None:
        name = self._symbols.by_name[f"i_TradePeriod{symbol}".casefold()].name
        self._left_out.setdefault(name, set()).add(part)
