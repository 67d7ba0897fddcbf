"""From a solved programme's duals to the prices that the market publishes."""

from functools import cached_property

import numpy as np

from rules.grid.linear import NEGLIGIBLE_MW, NEGLIGIBLE_PRICE, Flags, Floats, sums
from rules.grid.margin import Neighbourhood, uneven
from rules.nz_realtime.spd import penalties
from rules.nz_realtime.spd.loads import stand_ins
from rules.nz_realtime.spd.physical_flows import FLOW_STAGE
from rules.nz_realtime.spd.sharing import Market
from rules.nz_realtime.spd.solving import Solved

# Against about 1 MW at each bus, this makes reserve prices give way to energy prices.
RESERVE_ROOM_MW = 1e-2
PRICE_TRANSFER_MODES = (101, 201, 130, 131)


class Prices:
    def __init__(self, solved: Solved) -> None:
        self._solved = solved
        self._programme = programme = solved.programme
        self._interval, self._network = programme.interval, programme.network
        found = solved.found
        self._near = Neighbourhood(
            solved.solver, found.bounds, found.optimum, programme.matrix.row_count
        )

    @cached_property
    def duals(self) -> Floats:
        """Choose the valid duals whose energy and reserve prices are nearest zero.

        So load exactly on a step pays for the last MW cleared, and a bus with no flow has the
        price that a trace of generation there would be paid.
        """
        programme = self._programme
        if self._near.has_one_answer:
            return self._near.optimum.duals
        step, room = self._near.step(), uneven(len(self._network.buses))
        step.lower[programme.balances], step.upper[programme.balances] = -room, room
        supplies = [programme.first_row + row for row in programme.reserves.supply_rows.values()]
        step.lower[supplies] -= RESERVE_ROOM_MW * uneven(len(supplies))
        return self._near.solve(step).duals

    def node_prices(self) -> Floats:
        return self._at_nodes(self.duals[self._programme.balances])

    def reserve_prices(self) -> dict[Market, float]:
        reserves, duals = self._programme.reserves, self.duals[self._programme.first_row :]
        prices = {}
        for market, row in reserves.supply_rows.items():
            cleared_mw = self._solved.values[list(reserves.cleared[market])].sum()
            by_cover = self._interval.is_formulation_16 and cleared_mw < NEGLIGIBLE_MW
            prices[market] = float(duals[reserves.cover_rows[market] if by_cover else row].sum())
        return prices

    def ranges(self) -> dict[str, tuple[float, float]]:
        """The price of a trace of generation, and of a trace of load, at each node with no flow."""
        network, balances = self._network, self._programme.balances
        trace = uneven(len(network.buses)) * (self._is_idle & (self._programme.bus_load == 0))
        ends = [self.node_prices()]
        for sign in (-1, 1):
            step = self._near.step()
            step.lower[balances] = step.upper[balances] = sign * trace
            ends.append(self._at_nodes(self._near.solve(step).duals[balances]))
        low, high = np.min(ends, axis=0).tolist(), np.max(ends, axis=0).tolist()
        is_idle = self._transferred(network.at_nodes(trace)) > 0
        return {node: (low[n], high[n]) for node, n in network.nodes.items() if is_idle[n]}

    @cached_property
    def _is_idle(self) -> Flags:
        """Which live buses have no power flowing to or from them."""
        flows = self._programme.flows
        mw = np.abs(flows.net_mw(self._solved.values))
        through = sums(flows.starts, mw, flows.bus_count) + sums(flows.ends, mw, flows.bus_count)
        is_joined = np.isin(np.arange(flows.bus_count), (flows.starts, flows.ends))
        return (through < NEGLIGIBLE_MW) & is_joined & ~self._solved.is_dead_bus

    @cached_property
    def _top_price(self) -> float:
        return max((row.price for row in self._interval.tables.scarcity), default=0.0)

    @cached_property
    def _bad_price(self) -> float:
        """A price further from zero than this holds a penalty, and is no market price."""
        usual = 3 if self._interval.is_formulation_16 else 5
        factor = self._interval.settings.bad_price_factor or usual
        return factor * self._top_price or penalties.RESERVE_CE

    def _at_nodes(self, bus_duals: Floats) -> Floats:
        programme, solved = self._programme, self._solved
        prices = bus_duals.copy()
        if FLOW_STAGE in solved.found.forced:
            self._replace_stranded(prices)
        has_surplus = (solved.values[programme.surpluses] > NEGLIGIBLE_MW).any()
        if has_surplus and self._interval.settings.replace_surplus_price:
            prices[prices < -self._bad_price] = 0.0
        is_dead = solved.is_dead_bus
        prices[is_dead] = np.where(programme.bus_load[is_dead] > NEGLIGIBLE_MW, self._top_price, 0)
        return self._transferred(self._network.at_nodes(prices))

    def _replace_stranded(self, prices: Floats) -> None:
        """Fixing a branch's direction can cut a bus off. It takes its neighbours' mean price."""
        is_bad = (np.abs(prices) < NEGLIGIBLE_PRICE) | (np.abs(prices) > self._bad_price)
        for unit in self._programme.units.values():
            _, buses, _ = self._network.shares_of([unit.offer.node])
            for tranche in unit.energy.values():
                is_bad[buses] |= np.abs(prices[buses] - tranche.price) <= 1.01 * penalties.MOVEMENT
        is_bad &= self._is_idle
        flows = self._programme.flows
        both_ways = np.concatenate([(flows.starts, flows.ends), (flows.ends, flows.starts)], axis=1)
        bus, neighbour = np.unique(both_ways, axis=1)
        while (lends := is_bad[bus] & ~is_bad[neighbour]).any():
            count = np.bincount(bus[lends], minlength=len(prices))
            lent = sums(bus[lends], prices[neighbour[lends]], len(prices))
            prices[count > 0] = lent[count > 0] / count[count > 0]
            is_bad[count > 0] = False

    @cached_property
    def price_sources(self) -> dict[str, str]:
        """The live node from which each dead node takes its price, where there is one."""
        interval, dead = self._interval, self._solved.dead_nodes
        if not (interval.settings.price_transfer and interval.mode in PRICE_TRANSFER_MODES):
            return {}
        nodes = {row.node: row for row in interval.tables.nodes}
        live = {
            name: [other for other in stand_ins(nodes, self._network, name) if other not in dead]
            for name in dead
        }
        return {name: others[0] for name, others in live.items() if others}

    def _transferred(self, by_node: Floats) -> Floats:
        numbers = self._network.nodes
        for dead, live in self.price_sources.items():
            by_node[numbers[dead]] = by_node[numbers[live]]
        return by_node
