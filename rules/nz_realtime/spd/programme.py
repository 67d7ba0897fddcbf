"""One interval's whole programme, for given loads."""

from collections.abc import Mapping

import numpy as np

from rules.grid.choices import Choices
from rules.grid.linear import NEGLIGIBLE_MW, Draft, Floats
from rules.nz_realtime.spd import constraints, formulation_16, offers, penalties
from rules.nz_realtime.spd.interval import Interval
from rules.nz_realtime.spd.network import Network
from rules.nz_realtime.spd.physical_flows import add_flow_choices
from rules.nz_realtime.spd.reserves import Reserves, shareable_free_mw
from rules.nz_realtime.spd.scarcity import add_shortfalls


class Programme:
    """The least cost of offers, scarcity and penalties, less the value of the bids that clear.

    Variables are numbered with the columns first and then the rows. `draft.topic` names each.
    """

    def __init__(
        self,
        interval: Interval,
        network: Network,
        load: Mapping[str, float],
        start_mw: Mapping[str, float],
        *,
        with_flow_choices: bool = False,
    ) -> None:
        self.interval, self.network, self.load = interval, network, load
        self.draft = draft = Draft()
        self.flows = flows = network.flows_in(draft)
        self.buyers = buyers = offers.add_buyers(draft, interval, network)
        self.units = units = offers.add_units(draft, interval, network, start_mw, buyers)
        self.shortfalls = add_shortfalls(draft, interval, load)
        self.bus_load = network.at_buses(network.by_node(load))
        first_balance = self._add_balances(self.bus_load + network.fixed_loss_mw)
        free_mw = shareable_free_mw(interval, network, load, buyers)
        self.reserves = Reserves(draft, interval, network, flows, units, free_mw)
        constraints.add_branch_constraints(draft, interval.tables, network, flows)
        constraints.add_market_constraints(draft, interval.tables, units, buyers)
        choices = offers.whole_or_nothing(buyers) + self.reserves.choices
        if interval.is_formulation_16:
            formulation_16.add_ties(draft, interval, network, units)
            choices += formulation_16.battery_modes(interval, units, buyers)
        if with_flow_choices:
            choices += add_flow_choices(draft, network, flows)
        self.choices = Choices(choices)

        self.matrix = draft.matrix()
        self.bounds = draft.bounds()
        self.first_row = len(draft.cost)
        """A row's number, plus this, is its number as a variable."""
        first_balance += self.first_row
        self.balances = slice(first_balance, first_balance + len(network.buses))
        """The variables that are the buses' balances."""
        stopped = [
            mw for name, mw in start_mw.items() if not (name in units and units[name].output)
        ]
        self._fixed_cost = penalties.MOVEMENT * sum(map(abs, stopped)) * interval.is_real_time

    def objective(self, cost: float) -> float:
        """The net benefit that vSPD reports, which values all load at its scarcity prices."""
        return float((self.shortfalls.mw * self.shortfalls.prices).sum()) - cost - self._fixed_cost

    def broken(self, values: Floats) -> list[str]:
        """Each penalty in use, in words. Buses are named by their nodes, and only when needed."""
        for columns, what in ((self.deficits, "a deficit"), (self.surpluses, "a surplus")):
            for bus in (values[columns] > NEGLIGIBLE_MW).nonzero()[0].tolist():
                place = self.network.places.phrase(bus)
                self.draft.violations[int(columns[bus])] = f"{place} has {what}"
        return self.draft.broken(values)

    def with_binaries(self) -> Draft:
        """The programme as a plain mixed-integer one, for any solver."""
        return self.choices.with_binaries(self.draft)

    def _add_balances(self, load: Floats) -> int:
        draft, network = self.draft, self.network
        draft.about("imbalances")
        self.deficits = draft.penalties(penalties.BUS, ["a bus has a deficit"] * len(load))
        self.surpluses = draft.penalties(penalties.BUS, ["a bus has a surplus"] * len(load))
        draft.about_each("bus", network.buses, rows=range(len(load)))
        first = draft.rows(load, load)
        rows, ones = first + np.arange(len(load)), np.ones(len(load))
        draft.entries(rows, self.deficits, ones)
        draft.entries(rows, self.surpluses, -ones)
        self.flows.add_to_balances(draft, first)

        made = [(unit.offer.node, c, 1) for unit in self.units.values() for c in unit.output]
        bought = [(each.bid.node, c, -1) for each in self.buyers.values() for c in each.tranches]
        short = zip(self.shortfalls.nodes, self.shortfalls.columns.tolist(), strict=True)
        injections = [*made, *bought, *((node, column, 1) for node, column in short)]
        places, buses, factors = network.shares_of(node for node, _, _ in injections)
        columns, signs = np.array([each[1:] for each in injections], np.intp).reshape(-1, 2).T
        draft.entries(first + buses, columns[places], signs[places] * factors)
        return first
