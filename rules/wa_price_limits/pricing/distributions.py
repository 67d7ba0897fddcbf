"""The distribution of an uncertain input, written as `normal 57.18 6`."""

import math
import re
from collections.abc import Callable
from decimal import Decimal
from statistics import NormalDist
from typing import Annotated, NamedTuple

from pydantic import AfterValidator

from rules.wa_price_limits.pricing.quantities import require_heat_rate

_FORMS = {
    "fixed": "VALUE",
    "normal": "MEAN SD",
    "lognormal": "MEAN SD",
    "uniform": "LOW HIGH",
    "triangular": "LOW MODE HIGH",
}
_NUMBER = re.compile(r"\d{1,6}(\.\d{1,20})?", re.ASCII)
_standard_normal = NormalDist().inv_cdf


class Distribution(NamedTuple):
    shape: str
    numbers: tuple[Decimal, ...]

    @classmethod
    def parse(cls, written: str) -> "Distribution":
        """A number alone is fixed.

        >>> print(Distribution.parse("Triangular(5, 7, 12)"), Distribution.parse("19.047"))
        triangular 5 7 12 19.047
        """
        # A comma with no space after it may be a decimal mark, so it separates nothing.
        words = re.sub(r"[()]|, ", " ", written.casefold()).split()
        shape, *numbers = words if len(words) > 1 else ["fixed", *words]
        is_known = shape in _FORMS and len(numbers) == len(_FORMS[shape].split())
        if not is_known or not all(map(_NUMBER.fullmatch, numbers)):
            forms = ", ".join(f"'{name} {form}'" for name, form in _FORMS.items())
            raise ValueError(f"expected one of {forms}, with no number below zero")
        values = tuple(map(Decimal, numbers))
        if shape in ("uniform", "triangular") and list(values) != sorted(values):
            raise ValueError(f"expected {_FORMS[shape]}, from least to greatest")
        if shape == "lognormal" and not values[0]:
            raise ValueError("a lognormal mean is above zero")
        return cls(shape, values)

    def __str__(self) -> str:
        return " ".join([self.shape, *(f"{n:f}" for n in self.numbers)]).removeprefix("fixed ")

    @property
    def mean(self) -> Decimal:
        if self.shape in ("normal", "lognormal"):
            return self.numbers[0]
        return sum(self.numbers, Decimal(0)) / len(self.numbers)

    def quantile(self) -> Callable[[float], float]:
        """The value below which a share of the draws fall. A normal one stops at zero."""
        first, last = float(self.numbers[0]), float(self.numbers[-1])
        if self.shape == "normal":
            return lambda share: max(0.0, first + last * _standard_normal(share))
        if self.shape == "lognormal":
            spread = math.sqrt(math.log1p((last / first) ** 2))
            return lambda share: first * math.exp(spread * (_standard_normal(share) - spread / 2))
        if self.shape == "triangular":
            return _triangular(first, float(self.numbers[1]), last)
        return lambda share: first + (last - first) * share


def _triangular(low: float, mode: float, high: float) -> Callable[[float], float]:
    def quantile(share: float) -> float:
        if share * (high - low) < mode - low:
            return low + math.sqrt(share * (high - low) * (mode - low))
        return high - math.sqrt((1 - share) * (high - low) * (high - mode))

    return quantile


def _of_heat_rates(written: str) -> str:
    require_heat_rate(Distribution.parse(written).mean)
    return written


Uncertain = Annotated[str, AfterValidator(lambda written: str(Distribution.parse(written)))]
UncertainHeatRate = Annotated[Uncertain, AfterValidator(_of_heat_rates)]
