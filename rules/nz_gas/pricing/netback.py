"""The `gas-netback` plug-in: the most that a generator can pay for gas and break even."""

from datetime import date
from decimal import Decimal
from statistics import mean
from typing import Literal

from rules.nz_gas.market import Period
from rules.nz_gas.quantities import Cost, HeatRate, Model
from workflow.errors import BadInput
from workflow.money import round_half_up
from workflow.plugins import Plugin
from workflow.wording import counted, nearest

Prices = dict[date, dict[str, dict[int, Decimal]]]
"""Electricity prices in $/MWh, by day, node and period."""


class Costs(Model):
    heat_rate: HeatRate
    variable_cost: Cost
    transmission: Cost


class Plant(Costs):
    name: str
    node: str
    role: Literal["baseload", "peaker"]
    status: Literal["ran", "curtailed", "idle"] | None = None
    """Where nothing was curtailed, a plant with no status is taken to have run."""


class NetbackRequest(Model):
    plants: list[Plant]
    periods: list[Period]
    prices: Prices
    carbon: dict[date, Decimal]


class PeriodNetbacks(Model):
    day: date
    period: int
    prices: dict[str, Decimal]
    """Each node's electricity price is in $/MWh."""
    netbacks: dict[str, Decimal]
    """Each plant's netback is in $/GJ."""


class Netbacks(Model):
    periods: list[PeriodNetbacks]
    means: dict[str, Decimal]
    """Each plant's mean is taken over its unrounded netbacks."""


def netback(price: Decimal, costs: Costs, carbon: Decimal) -> Decimal:
    """Give the netback in $/GJ, unrounded.

    >>> netback(Decimal(85), Costs(heat_rate=8, variable_cost=5, transmission=1), Decimal(2))
    Decimal('7')
    """
    return (price - costs.variable_cost) / costs.heat_rate - costs.transmission - carbon


def prices_at(node: str, plant: str, periods: list[Period], prices: Prices) -> list[Decimal]:
    """A price for every period, or a refusal that names the first gap."""
    nodes = {name for period in periods for name in prices.get(period.day, {})}
    if nodes and node not in nodes:
        hint = f"; did you mean {close}?" if (close := nearest(node, nodes)) else ""
        raise BadInput(f"unknown node {node} for {plant}: no electricity price names it{hint}")
    missing = [
        each for each in periods if each.number not in prices.get(each.day, {}).get(node, {})
    ]
    if missing:
        first, more = missing[0], len(missing) - 1
        raise BadInput(
            f"no electricity price at {node} for period {first.number} of {first.day} "
            f"({first.start:%H:%M})"
            + (f", nor for {counted(more, 'later period')}" if more else "")
        )
    return [prices[day][node][number] for day, number in periods]


def netbacks(request: NetbackRequest) -> Netbacks:
    plants, periods = request.plants, request.periods
    prices = {
        each.node: prices_at(each.node, each.name, periods, request.prices) for each in plants
    }
    carbon = [request.carbon[period.day] for period in periods]
    return Netbacks(
        periods=[
            PeriodNetbacks(
                day=day,
                period=number,
                prices={node: series[at] for node, series in prices.items()},
                netbacks={
                    plant.name: round_half_up(netback(prices[plant.node][at], plant, carbon[at]))
                    for plant in plants
                },
            )
            for at, (day, number) in enumerate(periods)
        ],
        # The formula is linear, so the netback of the means is the mean of the netbacks.
        means={
            plant.name: round_half_up(netback(mean(prices[plant.node]), plant, mean(carbon)))
            for plant in plants
        },
    )


NETBACK = Plugin(version="1", function=netbacks)
