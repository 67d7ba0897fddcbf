"""What a pricing model hands over to have its prices explained."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rules.grid.linear import Bounds, Draft, Floats, Matrix, Topic
from rules.grid.network import Flows
from rules.grid.places import Places, Shares
from rules.grid.solver import Optimum
from rules.grid.topology import Forest


class Product(NamedTuple):
    """What a column buys, in the words of a `Redispatch`."""

    unit: str
    product: str
    node: str | None = None
    """Only an offer of energy needs its node."""


class LimitName(NamedTuple):
    """How a row that weighs flows is shown, in the words of a `ConstraintEffect`."""

    name: str
    kind: str


@dataclass(frozen=True)
class SolvedGrid:
    """The last linear programme that was solved, and the prices that were taken from it."""

    draft: Draft
    matrix: Matrix
    bounds: Bounds
    """These hold any integer choices fixed."""
    optimum: Optimum
    duals: Floats
    """These are the duals that the model chose, where the optimum allows several."""
    flows: Flows
    first_balance: int
    """The buses' balances are consecutive variables from this one, and demand is their bound."""
    buses: Sequence[str]
    nodes: Mapping[str, Shares]
    bus_prices: Floats
    products: Mapping[int, Product]
    """These are by column. They leave out the penalties, which the draft names."""
    name_limit: Callable[[Topic], LimitName | None]
    """It gives None for a row that only shapes flows or losses, such as the loop law."""
    spur_roots: Mapping[int, int] = field(default_factory=dict)
    """For each bus on a spur with no flow, the bus whose price the model gives it."""
    published: Mapping[str, tuple[Decimal, Decimal]] = field(default_factory=dict)
    """The limit and the price of each constraint that the model itself reports as binding."""

    @property
    def column_count(self) -> int:
        return len(self.matrix.cost)

    @property
    def balances(self) -> slice:
        return slice(self.first_balance, self.first_balance + len(self.buses))

    @cached_property
    def flow_mw(self) -> Floats:
        return self.flows.net_mw(self.optimum.values)

    @cached_property
    def forest(self) -> Forest:
        ends = {number: (line.start, line.end) for number, line in enumerate(self.flows.lines)}
        return Forest(len(self.buses), ends)

    @cached_property
    def places(self) -> Places:
        return Places(self.buses, self.nodes, self.forest)

    def price_at(self, node: str) -> float:
        """Give the node's price before rounding."""
        return float(sum(self.bus_prices[bus] * share for bus, share in self.nodes[node].items()))

    def spread(self, node: str) -> Floats:
        """Share one MW at the node among the buses."""
        mw = np.zeros(len(self.buses))
        mw[list(self.nodes[node])] = list(self.nodes[node].values())
        return mw

    def limit_mw(self, line: int) -> float:
        """Give a line's rating in the direction in which it flows."""
        its = self.flows.lines[line]
        return its.backward_mw if self.flow_mw[line] < 0 else its.forward_mw
