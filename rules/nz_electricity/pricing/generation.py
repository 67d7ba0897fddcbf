"""Energy offers, and the ramp limits on them."""

from dataclasses import dataclass, field
from math import inf

from rules.grid.linear import Draft, Floats, Ints, total
from rules.nz_electricity.case.tables import Row
from rules.nz_electricity.pricing.network import Network
from rules.nz_electricity.pricing.period_rows import PeriodRows

PERIOD_HOURS = 0.5


@dataclass(frozen=True)
class ReserveTranche:
    column: int
    reserve_class: str
    reserve_type: str


@dataclass(frozen=True)
class Unit:
    row: Row
    island: str
    tranches: list[int] = field(default_factory=list)
    """The columns of its energy offer, whose sum is its output."""
    reserves: list[ReserveTranche] = field(default_factory=list)
    secondaries: list["Unit"] = field(default_factory=list)

    @property
    def with_secondaries(self) -> list["Unit"]:
        return [self, *self.secondaries]

    def reserve(self, reserve_class: str = "", types: tuple[str, ...] = ()) -> list[int]:
        """The columns of its reserve in a class and of some types. Empty means all."""
        return [
            tranche.column
            for tranche in self.reserves
            if reserve_class in ("", tranche.reserve_class)
            and (not types or tranche.reserve_type in types)
        ]


@dataclass(frozen=True)
class Tranches:
    """Each energy tranche, once for each bus that it feeds."""

    buses: Ints
    columns: Ints
    prices: Floats


def add_units(draft: Draft, rows: PeriodRows, network: Network) -> dict[str, Unit]:
    units = {}
    for row in rows["units"]:
        shares = network.nodes[row["node"]]
        units[row["unit"]] = Unit(row, network.islands[max(shares, key=shares.__getitem__)])
    for unit in units.values():
        if "primary" in unit.row:
            units[unit.row["primary"]].secondaries.append(unit)
    for row in rows["offers"]:
        unit = units[row["unit"]]
        if unit.row["intermittent"] != "true":  # Rule 3.3.3
            draft.about("offer", row["unit"], row["tranche"])
            unit.tranches.append(draft.column(float(row["price"]), upper=float(row["mw"])))
    return units


def add_ramp_limits(draft: Draft, units: dict[str, Unit], penalty: float) -> None:
    for name, unit in units.items():
        if "primary" in unit.row or "initial_mw" not in unit.row:
            continue
        offering = [each for each in unit.with_secondaries if each.tranches]
        if not offering:
            continue
        initial = sum(
            float(each.row.get("initial_mw", 0))
            for each in unit.with_secondaries
            if each.row["intermittent"] != "true"
        )
        draft.about("ramp", name)
        output = total(column for each in offering for column in each.tranches)
        output[draft.penalty(penalty, f"unit {name} ramps up too fast")] = -1.0
        output[draft.penalty(penalty, f"unit {name} ramps down too fast")] = 1.0
        draft.row(
            output,
            initial - PERIOD_HOURS * float(unit.row.get("ramp_down_mw_per_h", inf)),
            initial + PERIOD_HOURS * float(unit.row.get("ramp_up_mw_per_h", inf)),
        )
