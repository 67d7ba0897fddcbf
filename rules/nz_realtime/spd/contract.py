"""What is asked of a plug-in that prices one interval, and what it gives back."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from pydantic import BaseModel

from rules.nz_realtime.spd.interval import Interval

SPD_PLUGIN = "spd-prices"


@dataclass(frozen=True)
class IntervalRequest:
    interval: Interval
    with_ranges: bool = False
    with_dispatch: bool = False
    start_mw: Mapping[str, float] | None = None
    """Each offer's output in the interval before, for a forecast that gives no starting output."""


class IntervalDispatch(BaseModel):
    generation_mw: dict[str, float]
    """Each offer's output."""
    purchase_mw: dict[str, float]
    """Each bid's purchase."""
    load_mw: dict[str, float]
    """Each node's fixed load, after the load calculation and any transfer of shortfall."""
    flow_mw: dict[str, float]
    """Each branch's flow from its `from_bus`."""
    losses_mw: dict[str, float]
    """Each island's fixed and variable losses."""


class IntervalSolution(BaseModel):
    """One interval's result. Money is already rounded to the cent."""

    prices: dict[str, Decimal]
    reserve_prices: dict[str, dict[str, Decimal]]
    """The price in each island of each class of reserve."""
    objective: Decimal
    """The net benefit in dollars an hour, as in vSPD's `SystemOFV`."""
    price_ranges: dict[str, tuple[Decimal, Decimal]] = {}
    """The lowest and highest valid price at each node with no flow, if they were asked for."""
    dead_nodes: list[str] = []
    shortfall_mw: dict[str, float] = {}
    """The load that is left short at each node."""
    violations: list[str] = []
    """Each penalty variable in use, in words."""
    warnings: list[tuple[str, str]] = []
    """The check and the text of each reason to doubt these prices."""
    dispatch: IntervalDispatch | None = None
