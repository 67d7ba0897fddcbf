"""Holding an explanation to the price that was published."""

from decimal import Decimal

from rules.grid.explaining.sentences import dollars
from workflow.rulebook import PriceExplanation


def of_published(why: PriceExplanation, price: Decimal, plugin: str) -> PriceExplanation:
    """Give the explanation only if it is of that price. Another plug-in may have set it."""
    if why.price == price:
        return why
    sentence = (
        f"The plug-in {plugin} priced {why.node} at {dollars(price)}. Priceclock's own model now "
        f"gives {dollars(why.price)} from the same data, so it cannot explain that price."
    )
    return PriceExplanation(node=why.node, price=price, method="given", sentences=[sentence])
