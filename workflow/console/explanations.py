"""Printing a price's explanation: the sentences, and then the figures."""

from typing import TYPE_CHECKING

from workflow.console.output import print_table, say
from workflow.money import round_half_up

if TYPE_CHECKING:
    from workflow.rulebook import PriceExplanation


def print_explanation(why: "PriceExplanation", currency: str = "$") -> None:
    for sentence in why.sentences:
        say(f"{sentence}\n")
    price = f"{currency}/MWh"
    if why.spells:
        headers = ["From", "Source", "Seconds", price]
        spells = [(f"{s.start:%H:%M:%S}", s.source, s.seconds, s.price) for s in why.spells]
        print_table(headers, spells, right=headers[2:])
    if why.redispatch:
        headers = ["What changes", "Product", "MW", price, "Cost"]
        rows = [
            (row.unit, row.product, f"{row.mw:+,.4f}", row.price, round_half_up(row.cost))
            for row in why.redispatch
        ]
        print_table(headers, [*rows, ("Price", "", "", "", why.price)], right=headers[2:])
    if why.parts:
        headers = ["Energy", "Losses", "Congestion", "Price"]
        print_table(headers, [(*why.parts.model_dump().values(), why.price)], right=headers)
    if why.constraints:
        headers = ["Binding constraint", "Limit, MW", f"Its price, {currency}/MW", "Effect here"]
        limits = [
            (
                each.name,
                *("" if it is None else it for it in (each.limit_mw, each.price)),
                each.effect,
            )
            for each in why.constraints
        ]
        print_table(headers, limits, right=headers[1:])
