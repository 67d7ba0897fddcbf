"""The high spring washer price situation methodology (rule 2B.2)."""

from collections.abc import Mapping
from decimal import Decimal

from rules.nz_electricity.pricing.contract import BindingConstraint


def relaxation_mw(binding: Mapping[str, BindingConstraint]) -> dict[str, Decimal]:
    """MW to add to the constraint with the highest constraint price, and to any tied with it.

    >>> relaxation_mw({"A_B": BindingConstraint(price="840.00", limit_mw="250")})
    {'A_B': Decimal('2.5')}
    """
    highest = max(constraint.price for constraint in binding.values())
    return {
        name: max(Decimal(1), abs(constraint.limit_mw) / 100)  # The greater of 1 MW and 1%.
        for name, constraint in sorted(binding.items())
        if constraint.price == highest
    }
