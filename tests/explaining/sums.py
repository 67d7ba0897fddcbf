"""What must hold of every explanation's figures."""

from decimal import Decimal

import pytest


def cost_of(why):
    return float(sum(row.cost for row in why.redispatch))


def assert_sums(why):
    assert cost_of(why) == pytest.approx(float(why.price), abs=0.01)
    assert why.parts.energy + why.parts.losses + why.parts.congestion == why.price
    assert sum((each.effect for each in why.constraints), Decimal(0)) == why.parts.congestion


def moves(why):
    return {(row.unit, row.product, float(row.price)): round(row.mw, 4) for row in why.redispatch}


def parts(why):
    return tuple(map(float, why.parts.model_dump().values()))
