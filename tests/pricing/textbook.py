"""The plain programme written the textbook way, with bus angles, as a peer for the plug-in.

It shares no code with the plug-in, solves from cold, and takes no care over ties or burning.
"""

from collections import defaultdict
from math import inf

import highspy

from rules.nz_electricity.case.tables import DEFAULTS

SEGMENTS = {
    "0": [(inf, 0)],
    "3": [(0.3101, 0.002326), (0.6899, 0.01), (inf, 0.01767)],
    "6": [
        (0.14495, 0.001087),
        (0.32247, 0.00467),
        (0.5, 0.00822),
        (0.67753, 0.011775),
        (0.85505, 0.015326),
        (inf, 0.018913),
    ],
}


def times(factor, terms):
    return [(column, factor * coefficient) for column, coefficient in terms]


class Textbook:
    """Expressions are lists of (column, coefficient)."""

    def __init__(self, case, period):
        self._case, self._period = case, period
        self._highs = highspy.Highs()
        self._highs.silent()
        self._island = {row["bus"]: row["island"] for row in self._table("buses")}
        self._shares = defaultdict(dict)
        for row in self._table("nodes") or [
            {"node": b, "bus": b, "factor": 1} for b in self._island
        ]:
            self._shares[row["node"]][row["bus"]] = float(row["factor"])
        self._inflow, self._load = defaultdict(list), defaultdict(float)
        self._flow, self._receipt = defaultdict(list), defaultdict(list)
        self._output, self._reserve = defaultdict(list), defaultdict(list)
        self._units = {row["unit"]: row for row in self._table("units")}
        self._add_branches()
        self._add_offers()
        self._add_unit_limits()
        self._add_risks()
        self._add_constraints()
        self._solve()

    def _table(self, name):
        rows = self._case.rows(name, self._period).values()
        return [{**DEFAULTS.get(name, {}), **row} for row in rows]

    def _column(self, cost=0, upper=inf, lower=0):
        self._highs.addCol(float(cost), lower, float(upper), 0, [], [])
        return [(self._highs.getNumCol() - 1, 1.0)]

    def _row(self, terms, lower=-inf, upper=inf, penalty=None):
        if penalty:
            terms = terms + self._column(penalty) + times(-1, self._column(penalty))
        summed = defaultdict(float)
        for column, coefficient in terms:
            summed[column] += coefficient
        self._highs.addRow(lower, upper, len(summed), list(summed), list(summed.values()))
        return self._highs.getNumRow() - 1

    def _buses(self, node):
        shares = self._shares[node]
        return [(bus, factor / sum(shares.values())) for bus, factor in shares.items()]

    def _add_branches(self):
        angle = {bus: self._column(lower=-inf) for bus in self._island}
        for row in self._table("branches"):
            if row["in_service"] == "false":
                continue
            ends, capacity = (row["from_bus"], row["to_bus"]), float(row["capacity_mw"])
            flow = self._flow[row["branch"]]
            for bus in ends:
                self._load[bus] += float(row["fixed_loss_mw"]) / 2
            for way in (1, -1) if row["kind"] == "ac" else (1,):
                sender, receiver = ends[::way]
                start, carried = 0, []
                for end, coefficient in SEGMENTS[row["loss_segments"]]:
                    sent = self._column(upper=inf if end == inf else (end - start) * capacity)
                    arrives = times(1 - coefficient * float(row["resistance_pu"]) * capacity, sent)
                    start = end
                    carried += sent
                    self._inflow[sender] += times(-1, sent)
                    self._inflow[receiver] += arrives
                    if row["kind"] == "hvdc":
                        self._receipt[self._island[sender]] += times(-1, sent)
                        self._receipt[self._island[receiver]] += arrives
                flow += times(way, carried)
                self._row(carried, upper=capacity, penalty=600_000 if row["kind"] == "ac" else None)
            if row["kind"] == "ac":
                difference = angle[ends[0]] + times(-1, angle[ends[1]])
                self._row(flow + times(-100 * float(row["susceptance_pu"]), difference), 0, 0)

    def _add_offers(self):
        for row in self._table("offers"):
            unit = self._units[row["unit"]]
            if unit["intermittent"] == "false":
                tranche = self._column(row["price"], row["mw"])
                self._output[row["unit"]] += tranche
                for bus, share in self._buses(unit["node"]):
                    self._inflow[bus] += times(share, tranche)
        for row in self._table("reserve_offers"):
            tranche = self._column(row["price"], row["mw"])
            self._reserve[row["unit"], row["class"], row["type"]] += tranche
            if row["type"] == "PLSR":
                share = float(row["percent"]) / 100
                self._row(tranche + times(-share, self._output[row["unit"]]), upper=0)

    def _reserves(self, unit, kind, types=("PLSR", "TWDR", "ILR")):
        return [term for each in types for term in self._reserve[unit, kind, each]]

    def _family(self, name):
        return [each for each, row in self._units.items() if name in (each, row.get("primary"))]

    def _add_unit_limits(self):
        for name, row in self._units.items():
            for kind in ("FIR", "SIR"):
                used = self._output[name] + self._reserves(name, kind, ("PLSR", "TWDR"))
                self._row(used, upper=float(row.get("max_mw", inf)))
            output = [term for each in self._family(name) for term in self._output[each]]
            if output and "initial_mw" in row and "primary" not in row:
                initial = sum(
                    float(self._units[u].get("initial_mw", 0)) for u in self._family(name)
                )
                down, up = (float(row.get(f"ramp_{way}_mw_per_h", inf)) for way in ("down", "up"))
                self._row(output, initial - down / 2, initial + up / 2, penalty=850_000)

    def _add_risks(self):
        shortfall = {}
        for row in self._table("risks"):
            island, kind, event = market = row["island"], row["class"], row["event"]
            local = [
                name
                for name, unit in self._units.items()
                if self._island[self._buses(unit["node"])[0][0]] == island
            ]
            if market not in shortfall:
                shortfall[market] = self._column({"CE": 100_000, "ECE": 800_000}[event])
            cleared = [term for unit in local for term in self._reserves(unit, kind)]
            exposures = {
                "manual": [[]],
                "hvdc": [self._receipt[island]],
                "generator": [
                    [
                        t
                        for u in self._family(name)
                        for t in self._output[u] + self._reserves(u, kind)
                    ]
                    for name in local
                    if self._units[name]["risk_setter"] == "true"
                ],
            }[row["risk"]]
            factor = float(row["adjustment_factor"])
            fixed = float(row["minimum_mw"]) * (row["risk"] == "manual")
            for exposure in exposures:
                terms = cleared + shortfall[market] + times(-factor, exposure)
                self._row(terms, lower=factor * (fixed - float(row["free_reserve_mw"])))

    def _add_constraints(self):
        for row in self._table("constraints"):
            terms, penalty = [], 700_000
            for term in self._table("constraint_terms"):
                if term["constraint"] != row["constraint"]:
                    continue
                target = term["target"]
                if term["term"] == "flow":
                    quantity, penalty = self._flow[target], 650_000
                elif term["term"] == "energy":
                    quantity = self._output[target]
                else:
                    quantity = self._reserve[target, term["class"], term["type"]]
                terms += times(float(term["factor"]), quantity)
            limit, sense = float(row["limit_mw"]), row["sense"]
            lower, upper = -inf if sense == "<=" else limit, inf if sense == ">=" else limit
            self._row(terms, lower, upper, penalty)

    def _solve(self):
        for row in self._table("demand"):
            for bus, share in self._buses(row["node"]):
                self._load[bus] += share * float(row["mw"])
        balances = {
            bus: self._row(self._inflow[bus], self._load[bus], self._load[bus], penalty=500_000)
            for bus in self._island
        }
        self._highs.run()
        assert self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        duals = self._highs.getSolution().row_dual
        self.cost = self._highs.getObjectiveValue()
        self.prices = {
            node: sum(share * duals[balances[bus]] for bus, share in self._buses(node))
            for node in self._shares
        }
