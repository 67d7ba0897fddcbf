"""Rounding for publication."""

from decimal import ROUND_HALF_UP, Decimal

CENT = Decimal("0.01")


def round_half_up(amount: Decimal, step: Decimal = CENT) -> Decimal:
    """Round to a power of ten, halves away from zero, and never to a negative zero.

    >>> round_half_up(Decimal("10.625")), round_half_up(Decimal("-0.004"))
    (Decimal('10.63'), Decimal('0.00'))
    """
    rounded = amount.quantize(step, ROUND_HALF_UP)
    return rounded if rounded else abs(rounded)
