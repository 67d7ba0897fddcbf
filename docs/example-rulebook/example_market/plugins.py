from decimal import Decimal

from priceclock import Plugin
from rules.nz_realtime.interim import InterimRequest, Prices


def closing_price(request: InterimRequest) -> Prices:
    """For nz-realtime: each node's last dispatch price of the period."""
    return {
        period: {node: spells[-1].price for node, spells in nodes.items()}
        for period, nodes in request.items()
    }


def volume_weighted_price(trades: list[tuple[Decimal, int]]) -> Decimal:
    """For gas-index: each trade is a price and a quantity."""
    return sum((price * gj for price, gj in trades), Decimal(0)) / sum(gj for _, gj in trades)


CLOSING_PRICE = Plugin(version="1", function=closing_price)
VOLUME_WEIGHTED_PRICE = Plugin(version="1", function=volume_weighted_price)
