"""Why a node has its price in one interval of a case."""

from collections.abc import Iterable, Mapping

from rules.grid.cents import to_cents
from rules.grid.explaining.explanation import explain
from rules.grid.explaining.sentences import dollars
from rules.grid.explaining.solved import LimitName, Product, SolvedGrid
from rules.grid.linear import Topic
from rules.nz_realtime.spd.batch import chains, price_intervals
from rules.nz_realtime.spd.interval import Interval, IntervalHeading
from rules.nz_realtime.spd.prices import Prices
from rules.nz_realtime.spd.programme import Programme
from rules.nz_realtime.spd.solving import Solved, solve_interval
from workflow.errors import BadInput
from workflow.rulebook import PriceExplanation


def explain_among(
    intervals: Iterable[Interval], heading: IntervalHeading, node: str
) -> PriceExplanation:
    """Explain one of a file's intervals. A forecast may start from the output of those before."""
    found = list(chains(intervals, lambda it: (it.case, it.start) == (heading.case, heading.start)))
    if len(found) > 1:
        raise BadInput(f"{heading.name} is given twice: --why needs one of them")
    *before, interval = found[0]
    outputs = [each.solution.dispatch for each in price_intervals(before, with_dispatch=True)]
    start_mw = outputs[-1].generation_mw if outputs and outputs[-1] else None
    return explain_interval(interval, node, start_mw)


def explain_interval(
    interval: Interval, node: str, start_mw: Mapping[str, float] | None = None
) -> PriceExplanation:
    solved = solve_interval(interval, start_mw)
    prices = Prices(solved)
    (price,) = to_cents([prices.node_prices()[solved.programme.network.nodes[node]]])
    source = prices.price_sources.get(node, node)
    if source in solved.dead_nodes:
        sentence = (
            f"{node} is cut off from the grid, so no offer sets its price. The market's model "
            f"(SPD) gives such a node a price of {dollars(price)}."
        )
        return PriceExplanation(node=node, price=price, method="given", sentences=[sentence])
    why = explain(_grid(solved, prices), source)
    if why.price != price:
        sentence = (
            f"The price at {node} is {dollars(price)}. Solving the case gives "
            f"{dollars(why.price)}, but the market's model (SPD) replaces a price where part of "
            "the node is cut off, or where more power is forced in than can be carried away."
        )
        return PriceExplanation(node=node, price=price, method="given", sentences=[sentence])
    if source != node:
        why.node = node
        why.sentences.insert(
            0, f"{node} is cut off from the grid, and takes the price of {source}."
        )
    if not why.is_spring_washer:
        why.sentences.append("No full line lies on a loop, so there is no spring washer.")
    return why


def _grid(solved: Solved, prices: Prices) -> SolvedGrid:
    programme, network = solved.programme, solved.programme.network
    names = list(network.nodes)
    nodes: dict[str, dict[int, float]] = {name: {} for name in names}
    shares = (network.share_nodes, network.share_buses, network.share_factors)
    for node, bus, factor in zip(*(each.tolist() for each in shares), strict=True):
        nodes[names[node]][bus] = factor
    return SolvedGrid(
        draft=programme.draft,
        matrix=programme.matrix,
        bounds=solved.fixed_bounds,
        optimum=solved.found.optimum,
        duals=prices.duals,
        flows=programme.flows,
        first_balance=programme.balances.start,
        buses=list(network.buses),
        nodes=nodes,
        bus_prices=prices.duals[programme.balances],
        products=_products(programme),
        name_limit=_name_limit,
    )


def _products(programme: Programme) -> dict[int, Product]:
    products: dict[int, Product] = {}
    for name, unit in programme.units.items():
        products |= dict.fromkeys(unit.energy, Product(name, "energy", unit.offer.node))
        products |= {at: Product(name, each.reserve_class) for at, each in unit.reserve.items()}
    for name, buyer in programme.buyers.items():
        products |= dict.fromkeys(buyer.tranches, Product(name, "bid"))
    short = zip(programme.shortfalls.columns.tolist(), programme.shortfalls.nodes, strict=True)
    products |= {at: Product(f"load at {node}", "shortfall") for at, node in short}
    return products | {
        at: Product(words, "shortfall") for at, words in programme.reserves.shortfalls.items()
    }


def _name_limit(topic: Topic) -> LimitName | None:
    match topic:
        case ("loops" | "bus" | "branch", *_):
            return None
        case ("branch constraint", name):
            return LimitName(name, "group")
        case ("risk", island, reserve_class, *_):
            return LimitName(f"{island} {reserve_class} reserve", "reserve")
    return LimitName("sharing reserve over the HVDC link", "other")
