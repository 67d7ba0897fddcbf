"""The energy offers that count in a period."""

from decimal import Decimal
from typing import NamedTuple

from rules.nz_electricity.case.tables import Case


class Offer(NamedTuple):
    price: Decimal
    mw: Decimal
    node: str


def energy_offers(case: Case, period: int) -> list[Offer]:
    """Tranches of more than 0 MW, without those of intermittent generators (rule 3.3.3)."""
    units = case.rows("units", period)
    return [
        Offer(Decimal(row["price"]), mw, unit["node"])
        for row in case.rows("offers", period).values()
        if (unit := units[row["unit"],]).get("intermittent") != "true"
        and (mw := Decimal(row["mw"])) > 0
    ]
