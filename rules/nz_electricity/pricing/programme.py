"""The whole programme, shared by the periods that differ only in demand and relaxations."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

import numpy as np

from rules.grid.linear import (
    NEGLIGIBLE_MW,
    Bounds,
    Flags,
    Floats,
    Terms,
    add,
    sums,
    total,
)
from rules.nz_electricity.pricing import generation, groups, reserves
from rules.nz_electricity.pricing.contract import Penalties
from rules.nz_electricity.pricing.corridors import Corridors
from rules.nz_electricity.pricing.network import Limit, Network
from rules.nz_electricity.pricing.period_rows import PeriodRows
from rules.nz_electricity.pricing.spurs import IdleSpurs, SpurFinder

TABLES = ("units", "offers", "reserve_offers", "risks", "constraints", "constraint_terms")


def widen(bounds: Bounds, limit: Limit, mw: float) -> None:
    (bounds.upper if limit.side > 0 else bounds.lower)[limit.variable] += limit.side * mw


class Programme:
    def __init__(
        self, network: Network, corridors: Corridors, rows: PeriodRows, penalties: Penalties
    ) -> None:
        self.network = network
        self.corridors = corridors
        self.draft = draft = network.draft.copy()
        self.units = units = generation.add_units(draft, rows, network)
        generation.add_ramp_limits(draft, units, float(penalties.ramp))
        reserves.add_reserve_offers(draft, rows, units)
        reserves.add_capacity_limits(draft, units)
        covers = reserves.add_risks(draft, rows, network, units, penalties)
        group_limits = groups.add_group_constraints(draft, rows, network, units, penalties)
        first_balance = self._add_balances(float(penalties.bus))

        self.matrix = draft.matrix()
        self.bounds = draft.bounds()
        # Rows are numbered after the columns, whose count is known only now.
        count = len(draft.cost)
        self.balances = slice(count + first_balance, len(self.bounds.lower))
        self.covers = {market: count + row for market, row in covers.items()}
        self.limits = network.limits + [
            replace(limit, variable=count + limit.variable) for limit in group_limits
        ]

        self.security = [limit for limit in self.limits if limit.is_security]
        self._security_variables = np.array([each.variable for each in self.security], np.intp)
        self._security_sides = np.array([each.side for each in self.security])

        self._node_numbers = {node: number for number, node in enumerate(network.nodes)}
        shares = [
            (n, *share) for n, at in enumerate(network.nodes.values()) for share in at.items()
        ]
        node, bus, self._factors = np.array(shares).T
        self._share_nodes, self._share_buses = node.astype(np.intp), bus.astype(np.intp)
        self._has_offer = self._with_tranche(self.bounds.upper > 0)
        self._spur_finder = SpurFinder(network, self._has_offer)
        self._parts = np.array(network.forest.root)

    def _add_balances(self, penalty: float) -> int:
        balances: list[Terms] = [{} for _ in self.network.buses]
        feeds = []
        for unit in self.units.values():
            for bus, factor in self.network.nodes[unit.row["node"]].items():
                add(balances[bus], total(unit.tranches), factor)
                feeds += [(bus, column) for column in unit.tranches]
        buses, columns = np.array(feeds, np.intp).reshape(-1, 2).T.copy()
        self.tranches = generation.Tranches(buses, columns, np.array(self.draft.cost)[columns])
        rows, imbalances = [], []
        for (name, bus), place in zip(self.network.buses.items(), self.network.places, strict=True):
            self.draft.about("bus", name)
            deficit = self.draft.penalty(penalty, f"{place} has a deficit")
            surplus = self.draft.penalty(penalty, f"{place} has a surplus")
            imbalances.append((deficit, surplus))
            rows.append(self.draft.row({**balances[bus], deficit: 1.0, surplus: -1.0}, 0.0, 0.0))
        self._deficits, self._surpluses = np.array(imbalances).T.copy()
        self.network.flows.add_to_balances(self.draft, rows[0])
        return rows[0]

    def _with_tranche(self, is_marked: Flags) -> Flags:
        """The buses fed by a tranche whose column is marked."""
        is_fed = np.zeros(len(self.network.buses), bool)
        is_fed[self.tranches.buses[is_marked[self.tranches.columns]]] = True
        return is_fed

    def idle_spurs(self, flows: Floats, is_inside: Flags) -> IdleSpurs:
        """Find the idle spurs. A bus with a part-cleared tranche or a penalty is on no spur."""
        is_unbalanced = is_inside[self._deficits] | is_inside[self._surpluses]
        sets_price = self._with_tranche(is_inside) | is_unbalanced
        return self._spur_finder.find(np.abs(flows) < NEGLIGIBLE_MW, sets_price)

    def bus_demand(self, demand: Mapping[str, str]) -> Floats:
        by_node = np.zeros(len(self._node_numbers))
        by_node[[self._node_numbers[node] for node in demand]] = list(map(float, demand.values()))
        shared = by_node[self._share_nodes] * self._factors
        return sums(self._share_buses, shared, len(self._parts))

    def fixed_losses(self, bus_demand: Floats) -> Floats:
        """Give each bus's fixed loss. A part cut off from all generation and demand has none."""
        is_live = np.zeros(len(self._parts), bool)
        is_live[self._parts[self._has_offer | (bus_demand != 0)]] = True
        return np.where(is_live[self._parts], self.network.fixed_loss_mw, 0.0)

    def bounds_for(self, load: Floats, relaxations: Mapping[str, Decimal]) -> Bounds:
        bounds = self.bounds.copy()
        bounds.lower[self.balances] = bounds.upper[self.balances] = load
        for limit in self.limits if relaxations else ():
            widen(bounds, limit, float(relaxations.get(limit.name, 0)))
        return bounds

    def node_prices(self, bus_prices: Floats) -> Floats:
        weighted = bus_prices[self._share_buses] * self._factors
        return sums(self._share_nodes, weighted, len(self.network.nodes))

    def headroom(self, bounds: Bounds, values: Floats) -> Floats:
        """MW left under each transmission security constraint."""
        at, sides = self._security_variables, self._security_sides
        return np.where(sides > 0, bounds.upper[at] - values[at], values[at] - bounds.lower[at])
