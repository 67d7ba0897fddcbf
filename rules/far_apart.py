"""The test by which a rulebook's checks tell a mistyped figure from a changed one."""

from decimal import Decimal


def are_far_apart(one: Decimal, other: Decimal, ratio: Decimal) -> bool:
    """Whether the larger is more than `ratio` times the smaller.

    >>> are_far_apart(Decimal(560), Decimal("5.60"), Decimal(3))
    True
    >>> are_far_apart(Decimal(2), Decimal(6), Decimal(3))
    False
    """
    return one != other and max(one, other) > min(one, other) * ratio
