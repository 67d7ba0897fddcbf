"""One node's price, explained as in Appendix 5 of the 2006 paper."""

from collections.abc import Iterator
from decimal import Decimal

from rules.grid.cents import to_cents
from rules.grid.explaining.parts import split
from rules.grid.explaining.redispatch import Change, change_for
from rules.grid.explaining.sentences import changes, constraint_sentences, dollars, parts_sentence
from rules.grid.explaining.sketches import sketch, way_round
from rules.grid.explaining.solved import SolvedGrid
from workflow.rulebook import PriceExplanation
from workflow.wording import listed

MOST_SKETCHES = 3


def explain(grid: SolvedGrid, node: str) -> PriceExplanation:
    """`is_spring_washer` says whether a constraint with a price has another way round it."""
    change = change_for(grid, node)
    reference, has_marginal_offer, parts, constraints, lines = split(grid, node)
    price, next_price = to_cents([grid.price_at(node), change.next_cost])
    on_loops = [
        each.name for each in constraints if each.price and way_round(grid, lines[each.name])
    ]
    chosen = "where an offer is partly cleared" if has_marginal_offer else "a typical node"
    drawn = [each.name for each in constraints if lines[each.name]][:MOST_SKETCHES]
    return PriceExplanation(
        node=node,
        price=price,
        method="model",
        sentences=[
            *_redispatch_sentences(node, change, price, next_price),
            parts_sentence(parts, f"the price at {reference}, {chosen}"),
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
    taken = changes(change.rows) or "nothing that has a cost"
    if change.side == "next":
        yield f"One more MW at {node} would take {taken}, so its price is {dollars(price)}."
        return
    if change.side == "last":
        yield f"The last MW at {node} took {taken}, so its price is {dollars(price)}."
    elif change.side == "spur":
        yield (
            f"Nothing flows to or from {node}, so it has the price of the bus that it hangs from. "
            f"A MW there takes {taken}, so the price is {dollars(price)}."
        )
        yield f"With the spur's losses, one more MW at {node} would cost {dollars(next_price)}."
        return
    else:
        yield (
            f"The price at {node} is {dollars(price)}, which lies between the costs of the last MW "
            f"and the next. It is the cost of {taken}."
        )
    yield (
        f"One more MW would cost {dollars(next_price)}, because an offer or a line is exactly at "
        "a step, as a line is when nothing flows on it."
    )


def _loop_sentences(names: list[str]) -> Iterator[str]:
    if names:
        yield (
            f"Power has another way round {listed(names)}, so prices part along the loop: "
            "that is the spring washer effect."
        )
