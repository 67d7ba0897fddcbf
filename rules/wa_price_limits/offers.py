"""Offers, and whether each is within the limits for its fuel."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from rules.wa_price_limits.in_force import LIMIT_NAMES, Setting
from rules.wa_price_limits.market import ZONE
from workflow import tables
from workflow.errors import BadInput
from workflow.tables import Column
from workflow.wording import local_time

_CAP_ON = {"non_liquid": "maximum", "liquid": "alternative_maximum"}
_FUELS = {
    **dict.fromkeys(("gas", "natural_gas", "landfill_gas", "coal", "wind", "solar"), "non_liquid"),
    **dict.fromkeys(("distillate", "diesel", "oil"), "liquid"),
}
# A time under a heading that is passed over would have its offer checked at the wrong instant.
_TIME_HEADINGS = (
    *("at", "date", "day", "date time", "timestamp", "start", "start time", "offer time"),
    *("offer date", "trading date", "trading day"),
    *("interval", "interval start", "trading interval"),
)
_COLUMNS = (
    Column("facility", aliases=("unit", "generator", "participant"), required=False),
    Column("time", tables.local_time(ZONE), aliases=_TIME_HEADINGS, required=False),
    Column("fuel", tables.choice(*_CAP_ON, **_FUELS), aliases=("fuel type",)),
    Column("price", tables.number, aliases=("price ($/MWh)", "$/MWh")),
)


class Offer(NamedTuple):
    row: int
    facility: str | None
    at: datetime | None
    fuel: str
    price: Decimal


class Verdict(NamedTuple):
    """An offer made after the limits ended has neither of them, and so no breach."""

    offer: Offer
    minimum: Setting | None = None
    cap: Setting | None = None

    @property
    def breach(self) -> Setting | None:
        """The limit that the offer is beyond. A price at a limit is within it."""
        if self.cap and self.offer.price > self.cap.price:
            return self.cap
        return self.minimum if self.minimum and self.offer.price < self.minimum.price else None


def read_offers(path: Path) -> list[Offer]:
    rows = tables.read_table(path, _COLUMNS)
    if not rows:
        raise BadInput(f"{path.name} holds no offers")
    untimed = [row for row in rows if row["time"] is None]
    if 0 < len(untimed) < len(rows):
        raise untimed[0].error("the cell is empty, and other offers have a time", "time")
    return [
        Offer(row.number, row["facility"], row["time"], row["fuel"], row["price"]) for row in rows
    ]


def judge(offer: Offer, limits: Mapping[str, Setting], ended: datetime) -> Verdict:
    if offer.at and offer.at >= ended:
        return Verdict(offer)
    cap = _CAP_ON[offer.fuel]
    if cap not in limits:
        when = f" for {local_time(offer.at, ZONE)}" if offer.at else ""
        raise BadInput(f"no {LIMIT_NAMES[cap]} is known{when}")
    return Verdict(offer, limits["minimum"], limits[cap])
