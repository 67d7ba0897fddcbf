"""One node's price, explained as in Appendix 5 of the 2006 paper."""

from collections.abc import Iterator
from decimal import Decimal

from rules.grid.cents import to_cents
from rules.grid.explaining.parts import split
from rules.grid.explaining.redispatch import Change, change_for
from rules.grid.explaining.sentences import (
    changes,
    constraint_sentences,
    dollars,
    parts_sentence,
    reserve_sentences,
)
from rules.grid.explaining.sketches import sketch, way_round
from rules.grid.explaining.solved import SolvedGrid
from workflow.rulebook import PriceExplanation
from workflow.wording import listed

MOST_SKETCHES = 3


def explain(grid: SolvedGrid, node: str) -> PriceExplanation:
    """Explain the node's price. It is a spring washer if a constraint with a price is on a loop."""
    change = change_for(grid, node)
    reference, has_marginal_offer, parts, constraints, lines = split(grid, node)
    price, next_price = to_cents([grid.price_at(node), change.next_cost])
    on_loops = [
        each.name for each in constraints if each.price and way_round(grid, lines[each.name])
    ]
    chosen = "where an offer is only partly used" if has_marginal_offer else "a typical node"
    drawn = [each.name for each in constraints if lines[each.name]][:MOST_SKETCHES]
    return PriceExplanation(
        node=node,
        price=price,
        method="model",
        sentences=[
            *_redispatch_sentences(node, change, price, next_price),
            *reserve_sentences(change.rows),
            parts_sentence(parts, f", the price at {reference}, {chosen}"),
            *constraint_sentences(constraints),
            *_loop_sentences(on_loops),
        ],
        redispatch=change.rows,
        parts=parts,
        reference=reference,
        next_price=None if change.side == "next" else next_price,
        constraints=constraints,
        is_spring_washer=bool(on_loops),
        sketches=[sketch(grid, name, lines[name], node) for name in drawn],
    )


def _redispatch_sentences(
    node: str, change: Change, price: Decimal, next_price: Decimal
) -> Iterator[str]:
    taken = changes(change.rows)
    if change.side == "next":
        yield f"One more MW at {node} would take {taken}, so its price is {dollars(price)}."
        return
    if change.side == "last":
        yield f"The last MW at {node} took {taken}, so its price is {dollars(price)}."
    elif change.side == "spur":
        yield (
            f"Nothing flows to or from {node}, so it has the price of the point where its line "
            f"joins the grid. A MW there takes {taken}, so the price is {dollars(price)}."
        )
        yield f"With that line's losses, one more MW at {node} would cost {dollars(next_price)}."
        return
    else:
        yield (
            f"The price at {node} is {dollars(price)}, which lies between the costs of the last MW "
            f"and the next. It is the cost of {taken}."
        )
    yield (
        f"One more MW would cost {dollars(next_price)}. That differs because an offer is exactly "
        "used up, or because a line is idle or exactly at a limit or at a step in its losses."
    )


def _loop_sentences(names: list[str]) -> Iterator[str]:
    if names:
        yield (
            f"Power has another way round {listed(names)}, and shares itself among all its paths. "
            "So prices fall step by step round that loop, from high on one side of the limit to "
            "low on the other. That is the spring washer effect."
        )
