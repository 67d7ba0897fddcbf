"""The `wa-risk-margin` plug-in: a percentile of the simulated cost, less its mean."""

import math
import random
import statistics
from decimal import Decimal
from typing import Annotated, NamedTuple

from pydantic import Field

from rules.wa_price_limits.pricing.distributions import Distribution, Uncertain, UncertainHeatRate
from rules.wa_price_limits.pricing.quantities import Inputs, LossFactor, PerMegawattHour
from workflow.errors import BadInput
from workflow.money import round_half_up
from workflow.plugins import Plugin

Draws = Annotated[int, Field(ge=1000, le=1_000_000)]
USUAL_DRAWS = 100_000


class SimulationRequest(Inputs):
    variable_om: Uncertain
    heat_rate: UncertainHeatRate
    fuel_cost: Uncertain
    loss_factor: LossFactor
    distillate_cost: PerMegawattHour | None = None
    """Gas is capped at this cost of a MWh on distillate, with O&M and before the loss factor."""
    percentile: int = Field(ge=50, le=99)
    seed: int
    draws: Draws = USUAL_DRAWS


class Simulated(NamedTuple):
    """These figures are in $/MWh, after the loss factor."""

    mean: Decimal
    percentile: Decimal
    working: list[str]

    @property
    def margin(self) -> Decimal:
        return self.percentile - self.mean


def simulate(request: SimulationRequest) -> Simulated:
    """The method of the 2016 decision, paragraphs 44 and 53. The inputs are independent."""
    fuel_costs = _draws(request, "fuel_cost")
    working = [
        f"Simulated {request.draws:,} times from seed {request.seed}: ({request.variable_om} + "
        f"{request.heat_rate} × {request.fuel_cost}) ÷ {request.loss_factor}"
    ]
    if request.distillate_cost is not None:
        cap = _equivalent_gas_price(request, request.distillate_cost)
        capped = sum(cost > float(cap) for cost in fuel_costs)
        fuel_costs = [min(cost, float(cap)) for cost in fuel_costs]
        working.append(
            f"Gas is capped at ${round_half_up(cap)}/GJ, where it costs as much as distillate: "
            f"{capped:,} of the draws"
        )
    costs = [
        (variable_om + heat_rate * fuel_cost) / float(request.loss_factor)
        for variable_om, heat_rate, fuel_cost in zip(
            _draws(request, "variable_om"), _draws(request, "heat_rate"), fuel_costs, strict=True
        )
    ]
    # Rounding to the cent keeps the last digits of a machine's logarithms out of a notice.
    mean = round_half_up(Decimal(statistics.fmean(costs)))
    cuts = statistics.quantiles(costs, n=100, method="inclusive")
    percentile = round_half_up(Decimal(cuts[request.percentile - 1]))
    comparison = f"percentile {request.percentile} of the simulated cost is {percentile}"
    if percentile < mean:
        raise BadInput(f"{comparison}, below its mean of {mean}, so there is no risk margin")
    working.append(f"{comparison.capitalize()}, and its mean is {mean}")
    return Simulated(mean, percentile, working)


def _draws(request: SimulationRequest, name: str) -> list[float]:
    # Python promises the same `random()` from a seed in every release, which an audit needs and
    # NumPy's generators do not. With a stream each, changing one input leaves the others' draws.
    stream = random.Random(f"{request.seed} {name}")
    quantile = Distribution.parse(getattr(request, name)).quantile()
    return [quantile(stream.random() or math.ulp(0)) for _ in range(request.draws)]


def _equivalent_gas_price(request: SimulationRequest, distillate_cost: Decimal) -> Decimal:
    variable_om = Distribution.parse(request.variable_om).mean
    if distillate_cost <= variable_om:
        raise BadInput("the cost on distillate must be above the variable O&M on gas")
    return (distillate_cost - variable_om) / Distribution.parse(request.heat_rate).mean


RISK_MARGIN = Plugin(version="1", function=simulate)
