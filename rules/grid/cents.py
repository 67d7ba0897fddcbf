"""The one place where the solver's floats become money."""

from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache

import numpy as np

from rules.grid.linear import Floats

# Half a cent, and enough over that the solver's noise cannot turn an exact half down.
_HALF = 0.500005


def to_cents(dollars: Floats | Sequence[float]) -> list[Decimal]:
    """Halves go away from zero, as in `round_half_up`, and there is no negative zero.

    >>> to_cents([10.624999999998, -10.625, 10.6249, -1e-9])
    [Decimal('10.63'), Decimal('-10.63'), Decimal('10.62'), Decimal('0.00')]
    """
    cents = np.multiply(dollars, 100)
    return list(map(_money, np.trunc(cents + np.copysign(_HALF, cents)).tolist()))


@lru_cache(maxsize=1 << 14)
def _money(cents: float) -> Decimal:
    return Decimal(int(cents)).scaleb(-2)
