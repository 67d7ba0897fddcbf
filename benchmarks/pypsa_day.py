"""The peer: PyPSA on HiGHS prices a case's 48 periods without losses, ramps or reserves.

python -m benchmarks.pypsa_day CASE
"""

import logging
import sys
from pathlib import Path

import pandas as pd
import pypsa


def network_of(case: Path) -> pypsa.Network:
    def table(name: str) -> pd.DataFrame:
        names = dict.fromkeys(["bus", "from_bus", "to_bus"], str)
        return pd.read_csv(case / f"{name}.csv", dtype=names)

    network = pypsa.Network()
    network.set_snapshots(range(1, 49))
    network.add("Bus", table("buses").bus)

    branches = table("branches").query("in_service and from_bus != to_bus").set_index("branch")
    lines, links = branches.query("kind == 'ac'"), branches.query("kind == 'hvdc'")
    network.add(
        "Line",
        lines.index,
        bus0=lines.from_bus,
        bus1=lines.to_bus,
        x=1 / (100 * lines.susceptance_pu),
        s_nom=lines.capacity_mw,
    )
    network.add(
        "Link", links.index, bus0=links.from_bus, bus1=links.to_bus, p_nom=links.capacity_mw
    )

    nodes = table("nodes")
    nodes["share"] = nodes.factor / nodes.groupby("node").factor.transform("sum")
    units = table("units").query("period.isna() and intermittent == False")
    offers = table("offers").merge(units[["unit", "node"]]).merge(nodes)
    offers.index = "offer " + offers.index.astype(str)
    network.add(
        "Generator",
        offers.index,
        bus=offers.bus,
        p_nom=offers.mw * offers.share,
        marginal_cost=offers.price,
    )

    demand = table("demand").merge(nodes).eval("mw = mw * share")
    load = demand.pivot_table("mw", "period", "bus", "sum", fill_value=0)
    network.add("Load", load.columns, bus=load.columns, p_set=load)
    return network


def main(case: Path) -> None:
    logging.disable(logging.WARNING)
    network = network_of(case)
    status, condition = network.optimize(solver_name="highs", io_api="direct", output_flag=False)
    if status != "ok":
        sys.exit(f"PyPSA found no optimum: {condition}")
    print(network.buses_t.marginal_price.round(2).to_json())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
