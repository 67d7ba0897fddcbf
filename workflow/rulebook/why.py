"""Why a price is what it is, in terms that suit any market. A rulebook's `why` gives one."""

from datetime import datetime
from decimal import Decimal
from typing import Literal

from pydantic import BaseModel, ConfigDict


class _Figures(BaseModel):
    # Most commands explain nothing, and need not wait for these to be built.
    model_config = ConfigDict(defer_build=True)


class Redispatch(_Figures):
    """One thing that changes when demand at the node rises by one MW."""

    unit: str
    product: str
    """It is `energy`, a class of reserve, `bid`, `shortfall`, `penalty` or `adjustment`."""
    mw: float
    """A fall is negative."""
    price: Decimal

    @property
    def cost(self) -> Decimal:
        return Decimal(str(self.mw)) * self.price


class PriceParts(_Figures):
    """These sum to the price."""

    energy: Decimal
    losses: Decimal
    congestion: Decimal


class ConstraintEffect(_Figures):
    """A limit that binds. The effects of all of them sum to the congestion."""

    name: str
    kind: str
    """It is `branch`, `group`, `reserve` or `other`."""
    limit_mw: Decimal | None = None
    price: Decimal | None = None
    """What one more MW of room would save."""
    effect: Decimal
    """What it adds to the price at the node."""


class SketchPoint(_Figures):
    name: str
    price: Decimal
    is_asked: bool = False
    """Whether the node that is explained lies here."""


class SketchLine(_Figures):
    name: str
    start: str
    end: str
    flow_mw: float
    """The flow is never negative: it runs from the point `start` to the point `end`."""
    limit_mw: float | None
    is_binding: bool


class Sketch(_Figures):
    """The lines of a binding constraint, with their neighbours and the prices there."""

    constraint: str
    points: list[SketchPoint]
    lines: list[SketchLine]
    loop: list[str]
    """The points round the shortest loop through the line, from its receiving end to its sending
    end. It is empty if there is no other way round."""


class PriceSpell(_Figures):
    """One of the prices of which a period's price is the mean by time."""

    start: datetime
    seconds: int
    price: Decimal
    source: str
    why: "PriceExplanation | None" = None
    """It is None for a price that was given without the data behind it."""


class PriceExplanation(_Figures):
    node: str
    price: Decimal
    method: Literal["model", "offer_stack", "time_weighted", "given"]
    sentences: list[str]
    """The whole explanation in words. The other fields are its figures."""
    redispatch: list[Redispatch] = []
    """Its `mw` times `price` sums to the price. It is empty if the data is not all there."""
    parts: PriceParts | None = None
    reference: str | None = None
    """The node whose price is the energy part."""
    next_price: Decimal | None = None
    """The cost of one more MW, where demand lies on a step and so that is not the price."""
    constraints: list[ConstraintEffect] = []
    is_spring_washer: bool | None = None
    sketches: list[Sketch] = []
    """Those of the constraints with the greatest effect come first."""
    spells: list[PriceSpell] = []
