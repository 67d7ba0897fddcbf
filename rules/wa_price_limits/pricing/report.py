"""A report's inputs: the candidate units on each fuel, the loss factor and the coefficients."""

from collections.abc import Collection
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints, model_validator

from rules.wa_price_limits.pricing.distributions import Uncertain, UncertainHeatRate
from rules.wa_price_limits.pricing.limits import Coefficients
from rules.wa_price_limits.pricing.quantities import (
    Fraction,
    FuelCost,
    HeatRate,
    Inputs,
    LossFactor,
    PerMegawattHour,
)
from rules.wa_price_limits.pricing.risk_margin import USUAL_DRAWS, Draws

LimitName = Literal["maximum", "alternative_maximum"]
LIMITS: dict[LimitName, str] = {
    "maximum": "Maximum STEM Price",
    "alternative_maximum": "Alternative Maximum STEM Price",
}
FUEL_OF: dict[LimitName, str] = {"maximum": "gas", "alternative_maximum": "distillate"}
Words = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Figure = Literal[
    "gas_before_margin",
    "gas_margin",
    "gas_margin_percent",
    "maximum",
    "distillate_before_margin",
    "distillate_margin",
    "distillate_margin_percent",
    "alternative_maximum",
]
Stated = dict[Figure, PerMegawattHour]


class Simulation(Inputs):
    """An input that is left out is fixed at the unit's mean."""

    seed: int
    draws: Draws = USUAL_DRAWS
    variable_om: Uncertain | None = None
    heat_rate: UncertainHeatRate | None = None
    fuel_cost: Uncertain | None = None
    distillate_cost: PerMegawattHour | None = None
    """The cost in $/MWh that caps gas, for a report that has no distillate units of its own."""


class Candidate(Inputs):
    """A unit's mean costs on one fuel."""

    unit: Words | None = None
    variable_om: PerMegawattHour
    heat_rate: HeatRate
    fuel_cost: FuelCost
    loss_factor: LossFactor | None = None
    """It takes the place of the report's loss factor."""
    risk_margin: Fraction | None = None
    risk_margin_dollars: PerMegawattHour | None = None
    simulation: Simulation | None = None

    @model_validator(mode="after")
    def _has_one_margin(self) -> Self:
        if [self.risk_margin, self.risk_margin_dollars, self.simulation].count(None) != 2:
            raise ValueError("give one of risk_margin, risk_margin_dollars and simulation")
        return self

    @property
    def running_cost(self) -> Decimal:
        """The cost in $/MWh at the unit's own terminals."""
        return self.variable_om + self.heat_rate * self.fuel_cost


def _named_apart(candidates: list[Candidate]) -> list[Candidate]:
    names = {each.unit for each in candidates if each.unit}
    if len(candidates) > 1 and len(names) < len(candidates):
        raise ValueError("each of several candidates needs its own name, in the field unit")
    return candidates


Candidates = Annotated[
    list[Candidate],
    Field(min_length=1, max_length=20),
    BeforeValidator(lambda written: written if isinstance(written, list) else [written]),
    AfterValidator(_named_apart),
]


class Report(Inputs):
    """It revises either limit, or both (2016 decision, paragraph 9)."""

    loss_factor: LossFactor
    gas: Candidates | None = None
    distillate: Candidates | None = None
    coefficients: Coefficients | None = None
    stated: Stated = {}
    """Results as the report prints them, to be checked against its inputs."""

    @model_validator(mode="after")
    def _revises_a_limit(self) -> Self:
        if (self.distillate is None) != (self.coefficients is None):
            missing = "coefficients" if self.distillate else "distillate"
            raise ValueError(f"{missing} is required to revise the Alternative Maximum STEM Price")
        if not self.limits:
            raise ValueError("give gas, or distillate and coefficients, or all three")
        return self

    @property
    def limits(self) -> list[LimitName]:
        return [limit for limit in LIMITS if self.units(limit)]

    def units(self, limit: LimitName) -> list[Candidate]:
        return getattr(self, FUEL_OF[limit]) or []


def belongs_to(name: str, limits: Collection[LimitName]) -> bool:
    """Whether a figure or a field of a report bears on one of these limits."""
    is_gas = name == "maximum" or name.startswith("gas")
    return ("maximum" if is_gas else "alternative_maximum") in limits
