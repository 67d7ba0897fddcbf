"""A solved period, in the form from which its prices are explained."""

from rules.grid.explaining.solved import LimitName, Product, SolvedGrid
from rules.grid.linear import Topic
from rules.nz_electricity.pricing.period import SolvedPeriod


def solved_grid(solved: SolvedPeriod) -> SolvedGrid:
    programme, network = solved.programme, solved.programme.network
    products: dict[int, Product] = {}
    for name, unit in programme.units.items():
        products |= dict.fromkeys(unit.tranches, Product(name, "energy", unit.row["node"]))
        products |= {each.column: Product(name, each.reserve_class) for each in unit.reserves}
    binding = solved.solution.constraints
    return SolvedGrid(
        draft=programme.draft,
        matrix=programme.matrix,
        bounds=solved.bounds,
        optimum=solved.optimum,
        duals=solved.duals,
        flows=network.flows,
        first_balance=programme.balances.start,
        buses=list(network.buses),
        nodes=network.nodes,
        bus_prices=solved.bus_prices,
        products=products,
        name_limit=_name_limit,
        spur_roots=dict(zip(solved.spurs.buses.tolist(), solved.spurs.roots.tolist(), strict=True)),
        published={name: (each.limit_mw, each.price) for name, each in binding.items()},
    )


def _name_limit(topic: Topic) -> LimitName | None:
    match topic:
        case ("constraint", name):
            return LimitName(name, "group")
        case ("risks", island, reserve_class):
            return LimitName(f"{island} {reserve_class} reserve", "reserve")
    return None
