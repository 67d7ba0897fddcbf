"""Checking a dispatch against the loss curves, from its flows alone."""

from collections import defaultdict

from rules.nz_electricity.case.tables import DEFAULTS
from tests.pricing.textbook import SEGMENTS


def lost_mw(branch, flow):
    capacity, lost, start = float(branch["capacity_mw"]), 0, 0
    for end, coefficient in SEGMENTS[branch["loss_segments"]] if capacity else ():
        in_segment = max(0, min(abs(flow), end * capacity) - start * capacity)
        lost += in_segment * coefficient * float(branch["resistance_pu"]) * capacity
        start = end
    return lost


def imbalances(case, period, solution):
    """MW left over at each bus that does not balance. Burning shows as MW left over."""
    left = defaultdict(float)
    shares = defaultdict(dict)
    for row in case.rows("nodes", period).values():
        shares[row["node"]][row["bus"]] = float(row.get("factor", 1))
    demand = [(row["node"], -float(row["mw"])) for row in case.rows("demand", period).values()]
    for node, mw in [*solution.dispatch.generation_mw.items(), *demand]:
        factors = shares.get(node, {node: 1})
        for bus, factor in factors.items():
            left[bus] += mw * factor / sum(factors.values())
    for row in case.rows("branches", period).values():
        branch = {**DEFAULTS["branches"], **row}
        if branch["in_service"] == "true":
            flow = solution.dispatch.flow_mw[branch["branch"]]
            sender, receiver = (branch["from_bus"], branch["to_bus"])[:: 1 if flow > 0 else -1]
            left[sender] -= abs(flow) + float(branch["fixed_loss_mw"]) / 2
            left[receiver] += abs(flow) - lost_mw(branch, flow) - float(branch["fixed_loss_mw"]) / 2
    return {bus: round(mw, 4) for bus, mw in left.items() if abs(mw) > 1e-4}
