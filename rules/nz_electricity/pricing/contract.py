"""What the timeline asks of a nodal pricing plug-in, and what it gets back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from pydantic import BaseModel, ConfigDict

from rules.nz_electricity.case.tables import Case


class Penalties(BaseModel):
    """$ a MW for each way of breaking the programme."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    bus: Decimal
    branch: Decimal
    flow_constraint: Decimal
    other_constraint: Decimal
    ramp: Decimal
    reserve_ce: Decimal
    reserve_ece: Decimal


@dataclass(frozen=True)
class PricingRequest:
    case: Case
    demand: Mapping[int, Mapping[str, str]]
    """The periods to price, each with its MW by node. Use it, not the case's demand tables."""
    penalties: Penalties
    relaxations: Mapping[int, Mapping[str, Decimal]] = field(default_factory=dict)
    """MW by which to widen a branch's or constraint's limit. A branch keeps its loss curve."""
    with_dispatch: bool = False


class BindingConstraint(BaseModel):
    """A transmission security constraint that has bound."""

    price: Decimal
    """The constraint price, in dollars and cents a MW. Never negative."""
    limit_mw: Decimal


class Dispatch(BaseModel):
    generation_mw: dict[str, float]
    """This is the output at each node."""
    flow_mw: dict[str, float]
    """This is the flow on each branch, measured from its `from_bus`."""
    losses_mw: float
    """It includes both fixed and variable losses."""


class PeriodSolution(BaseModel):
    """One period's result. Money is already rounded to the cent."""

    prices: dict[str, Decimal]
    reserve_prices: dict[str, dict[str, Decimal]]
    """They are by island and class. A case without reserves has none."""
    constraints: dict[str, BindingConstraint]
    violations: list[str]
    """Each penalty variable in use, in words. Any at all is an infeasibility situation."""
    cost: Decimal
    """It is in dollars an hour."""
    dispatch: Dispatch | None = None


PricingResult = dict[int, PeriodSolution]
