"""The quantities of gas pricing, each with the range in which it makes sense."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from workflow.money import round_half_up
from workflow.rulebook import Amount

# A perfect engine burns 3.6 GJ for each MWh, and the worst gas plant about four times that.
_HEAT_RATES = (Decimal("3.6"), Decimal(36))
_MOST_PLACES = 30
_BANDS = ("0", "1", "1a", "1b", "2", "3", "4", "5", "6", "7")
_RATIO = re.compile(r"[0-9]{1,3}/[1-9][0-9]{0,2}|[0-9]?\.?[0-9]{1,10}")


class Model(BaseModel):
    # A model is built on first use, because `priceclock status` imports every rulebook.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


def _check_places(number: Decimal) -> Decimal:
    # Figures are printed in full, and 1e-99 is within any range that holds 0.
    if int(number.as_tuple().exponent) < -_MOST_PLACES:
        raise ValueError(f"a number has at most {_MOST_PLACES} decimal places")
    return number


def check_heat_rate(rate: Decimal) -> Decimal:
    lowest, highest = _HEAT_RATES
    if lowest <= rate / 1000 <= highest:
        raise ValueError(f"a heat rate of {rate:f} is in GJ/GWh: give {rate / 1000:f}, in GJ/MWh")
    if not lowest <= rate <= highest:
        raise ValueError(f"a heat rate is between {lowest} and {highest} GJ/MWh")
    return rate


def _check_emission_factor(factor: Decimal) -> Decimal:
    if factor >= 1:
        raise ValueError("an emission factor is in tonnes a GJ, such as 0.05402, not in kilograms")
    return factor


def _check_obligation(written: object) -> str:
    text = str(written).strip()
    if not _RATIO.fullmatch(text) or Fraction(text) > 1:
        raise ValueError("a surrender obligation is from 0 to 1, such as 2/3 or 0.67")
    return text


def _check_cents(price: Decimal) -> Decimal:
    if price != round_half_up(price):
        raise ValueError("a price is set in whole cents")
    return round_half_up(price)


def _check_band(written: object) -> str:
    if (band := str(written).strip().lower()) not in _BANDS:
        raise ValueError(f"the curtailment bands are {', '.join(_BANDS)}")
    return band


def distinct_bands(bands: list[str]) -> list[str]:
    """Sort the bands. Bands 1a and 1b became 1 and 2, so no list may mix both kinds of name."""
    if "1" in bands and {"1a", "1b"} & set(bands):
        raise ValueError("band 1 is of the later regulations, and 1a and 1b of the older: not both")
    return sorted(set(bands))


def _one_line(text: str) -> str:
    if not (line := " ".join(text.split())) or not line.isprintable():
        raise ValueError("a name is needed, with no control characters")
    return line


Figure = Annotated[Amount, AfterValidator(_check_places)]
Cost = Annotated[Figure, Field(ge=0, le=100_000)]
"""Dollars for a GJ, a MWh or a tonne."""
ElectricityPrice = Annotated[Figure, Field(ge=-1_000_000, le=1_000_000)]
ContingencyPrice = Annotated[Cost, AfterValidator(_check_cents)]
HeatRate = Annotated[Cost, AfterValidator(check_heat_rate)]
EmissionFactor = Annotated[Figure, Field(gt=0), AfterValidator(_check_emission_factor)]
Obligation = Annotated[str, BeforeValidator(_check_obligation)]
"""Units for each tonne. It is kept as written, since 2/3 has no exact decimal."""
Share = Annotated[Figure, Field(ge=0, le=1)]
Bands = Annotated[
    list[Annotated[str, BeforeValidator(_check_band)]], AfterValidator(distinct_bands)
]
Name = Annotated[str, Field(max_length=200), AfterValidator(_one_line)]
Prose = Annotated[str, Field(max_length=100_000), AfterValidator(str.strip)]
