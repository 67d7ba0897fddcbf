"""The inputs of clause 6.20.7(b), each within the range that its unit makes possible."""

from decimal import Decimal
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from workflow.rulebook import Amount

DOLLAR = Decimal(1)
_PERFECT_HEAT_RATE = Decimal("3.6")
_WORST_HEAT_RATE = 100


class Inputs(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


def require_heat_rate(value: Decimal) -> Decimal:
    if value > _WORST_HEAT_RATE:
        raise ValueError("a heat rate is in GJ/MWh, and this looks like GJ/GWh: divide it by 1,000")
    if value < _PERFECT_HEAT_RATE:
        raise ValueError("a heat rate is in GJ/MWh, and no unit can burn less than 3.6")
    return value


def _require_fraction(value: Decimal) -> Decimal:
    if value > 1:
        raise ValueError("this margin is a fraction: write 22.7% as 0.227")
    return value


PerMegawattHour = Annotated[Amount, Field(ge=0, le=100_000)]
FuelCost = Annotated[Amount, Field(ge=Decimal("0.01"), le=1000)]
HeatRate = Annotated[Amount, AfterValidator(require_heat_rate)]
LossFactor = Annotated[Amount, Field(ge=Decimal("0.1"), le=10)]
Fraction = Annotated[Amount, Field(ge=0), AfterValidator(_require_fraction)]
