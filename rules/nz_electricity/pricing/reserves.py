"""Reserve offers, the capacity they share with energy, and the risks they cover."""

from collections.abc import Iterator

from rules.grid.linear import Draft, Terms, add, total
from rules.nz_electricity.case.tables import Row
from rules.nz_electricity.pricing.contract import Penalties
from rules.nz_electricity.pricing.generation import ReserveTranche, Unit
from rules.nz_electricity.pricing.network import Network
from rules.nz_electricity.pricing.period_rows import PeriodRows

SPINNING = ("PLSR", "TWDR")


def add_reserve_offers(draft: Draft, rows: PeriodRows, units: dict[str, Unit]) -> None:
    for row in rows["reserve_offers"]:
        unit = units[row["unit"]]
        draft.about("reserve", row["unit"], row["class"], row["type"], row["tranche"])
        column = draft.column(float(row["price"]), upper=float(row["mw"]))
        unit.reserves.append(ReserveTranche(column, row["class"], row["type"]))
        if row["type"] == "PLSR" and "percent" in row:
            share_of_output = dict.fromkeys(unit.tranches, -float(row["percent"]) / 100)
            draft.row({column: 1.0, **share_of_output}, upper=0.0)


def add_capacity_limits(draft: Draft, units: dict[str, Unit]) -> None:
    """In each class, output and spinning reserve share `max_mw`. It caps output alone too."""
    for name, unit in units.items():
        if "max_mw" not in unit.row:
            continue
        draft.about("capacity", name)
        classes = sorted({tranche.reserve_class for tranche in unit.reserves})
        for spinning in [unit.reserve(each, SPINNING) for each in classes] or [[]]:
            if columns := unit.tranches + spinning:
                draft.row(total(columns), upper=float(unit.row["max_mw"]))


def add_risks(
    draft: Draft, rows: PeriodRows, network: Network, units: dict[str, Unit], penalties: Penalties
) -> dict[tuple[str, str], int]:
    """Cover every risk. Gives the row whose dual is the reserve price, by island and class."""
    risks = rows["risks"]
    markets = {(risk["island"], risk["class"]) for risk in risks}
    markets |= {(unit.island, t.reserve_class) for unit in units.values() for t in unit.reserves}
    covers = {}
    for island, reserve_class in sorted(markets):
        local = [unit for unit in units.values() if unit.island == island]
        draft.about("risks", island, reserve_class)
        cover = draft.column()
        cleared = total(column for unit in local for column in unit.reserve(reserve_class))
        covers[island, reserve_class] = draft.row({**cleared, cover: -1.0}, lower=0.0)
        for event, penalty in (("CE", penalties.reserve_ce), ("ECE", penalties.reserve_ece)):
            # A MW short is one MW short, however many risks it leaves uncovered.
            words = f"{island} {reserve_class} reserve is short of its {event} risk"
            shortfall = draft.penalty(float(penalty), words)
            for risk in risks:
                if (risk["island"], risk["class"], risk["event"]) != (island, reserve_class, event):
                    continue
                factor, free = float(risk["adjustment_factor"]), float(risk["free_reserve_mw"])
                for exposure, fixed_mw in _exposures(risk, network, local):
                    terms = total([cover, shortfall])
                    add(terms, exposure, -factor)
                    draft.row(terms, lower=factor * (fixed_mw - free))
    return covers


def _exposures(risk: Row, network: Network, local: list[Unit]) -> Iterator[tuple[Terms, float]]:
    """What the island could lose at once, as a part that varies and a part that is fixed."""
    if risk["risk"] == "manual":
        yield {}, float(risk["minimum_mw"])
    elif risk["risk"] == "hvdc":
        yield _net_hvdc_receipt(network, risk["island"]), 0.0
    else:
        for unit in local:
            if unit.row["risk_setter"] == "true":
                lost = [u.tranches + u.reserve(risk["class"]) for u in unit.with_secondaries]
                yield total(column for columns in lost for column in columns), 0.0


def _net_hvdc_receipt(network: Network, island: str) -> Terms:
    """What arrives after losses, less what is sent."""
    receipt: Terms = {}
    for number, link in enumerate(network.lines):
        if link.is_ac or network.islands[link.start] == network.islands[link.end]:
            continue
        for bus in (link.start, link.end):
            if network.islands[bus] == island:
                add(receipt, network.flows.inflow(number, bus))
    return receipt
