"""`priceclock gas netback` and `recommend`."""

from datetime import date, datetime

from rules.nz_gas import quantities
from rules.nz_gas.commands import options as o
from rules.nz_gas.commands.arguments import checked, day_of, items, plant_costs
from rules.nz_gas.commands.printing import present
from rules.nz_gas.commands.storeless import Storeless
from rules.nz_gas.documents import working as shown
from rules.nz_gas.events import parse_time
from rules.nz_gas.inputs import CarbonInputs, MarketSoFar
from rules.nz_gas.parameters import LIMB_A
from rules.nz_gas.price_notices import RecommendedFigures
from rules.nz_gas.pricing import netback as netbacks
from rules.nz_gas.workings.calculator import Calculator
from rules.nz_gas.workings.carbon import carbon_costs
from rules.nz_gas.workings.market import work_out_netbacks, work_out_recommendation
from workflow.console.kit import Dates, Json
from workflow.errors import BadInput
from workflow.money import round_half_up
from workflow.warnings import warn


def netback(
    electricity_price: o.ElectricityPrice = None,
    heat_rate: o.HeatRate = None,
    variable_cost: o.VariableCost = None,
    transmission: o.Transmission = None,
    day: o.AnyDay = None,
    plants: o.Plants = None,
    electricity_prices: o.ElectricityPrices = None,
    start: o.Start = None,
    end: o.End = None,
    carbon_cost: o.CarbonCost = None,
    nzu_price: o.NzuPrice = None,
    carbon_prices: o.CarbonPrices = None,
    surrender_obligation: o.Obligation = None,
    emission_factor: o.EmissionFactor = None,
    as_json: Json = False,
    dates: Dates = None,
) -> None:
    """Work out the most that a generator can pay for gas.

    Give --electricity-price for one plant at one price. For plants over a contingency, give
    --plants, --electricity-prices, --from and --to.
    """
    is_single = any([electricity_price, heat_rate, variable_cost, transmission, day])
    if is_single == any([plants, electricity_prices, start, end]):
        raise BadInput(
            "give either --electricity-price, with one plant's costs, "
            "or --plants, --electricity-prices, --from and --to"
        )
    sources = Storeless("netback")
    given = sources.take(
        MarketSoFar,
        plants=plants,
        electricity_prices=electricity_prices,
        carbon_cost=carbon_cost,
        nzu_price=nzu_price,
        carbon_prices=carbon_prices,
        surrender_obligation=surrender_obligation,
        emission_factor=emission_factor,
    )
    if is_single:
        costs = plant_costs(sources, heat_rate, variable_cost, transmission)
        _one_netback(Calculator(sources), electricity_price, costs, given, day, as_json)
        return
    calculator = Calculator(sources)
    working = work_out_netbacks(calculator, given, *_span(given, start, end))
    blocks = [*shown.netback_working(working), *shown.parameters_used(calculator.parameters)]
    present({"netbacks": working.netbacks.means}, working, blocks, as_json)


def _one_netback(
    calculator: Calculator,
    written_price: str | None,
    costs: netbacks.Costs,
    given: CarbonInputs,
    day: str | None,
    as_json: bool,
) -> None:
    if written_price is None:
        raise BadInput("--electricity-price is required")
    price = checked("--electricity-price", quantities.ElectricityPrice, written_price)
    if day is None and given.given("nzu_price", "carbon_prices"):
        raise BadInput("give --day, on which the cost of carbon depends")
    on = day_of(day) if day else date.max
    carbon = carbon_costs(calculator, given, [on])
    result = round_half_up(netbacks.netback(price, costs, carbon[on].cost))
    worked = shown.netback_sum(price, costs, carbon[on].cost, result)
    blocks = [
        f"{shown.NETBACK_FORMULA}\n        = {worked}",
        *shown.carbon_working(carbon),
        *shown.parameters_used(calculator.parameters),
    ]
    working = {"electricity_price": price, **dict(costs), "carbon": carbon[on]}
    present({"netback": result}, working, blocks, as_json)


def recommend(
    plants: o.Plants,
    electricity_prices: o.ElectricityPrices,
    start: o.Start,
    end: o.End,
    bands: o.Bands = "",
    gas_market_price: o.GasMarketPrice = None,
    balancing_gas_price: o.BalancingGasPrice = None,
    limb_a: o.LimbA = True,
    carbon_cost: o.CarbonCost = None,
    nzu_price: o.NzuPrice = None,
    carbon_prices: o.CarbonPrices = None,
    surrender_obligation: o.Obligation = None,
    emission_factor: o.EmissionFactor = None,
    as_json: Json = False,
    dates: Dates = None,
) -> None:
    """Work out the price that precedent suggests."""
    sources = Storeless("recommend")
    sources.overrides = {LIMB_A.name: limb_a}
    given = sources.take(
        MarketSoFar,
        plants=plants,
        electricity_prices=electricity_prices,
        gas_market_price=gas_market_price,
        balancing_gas_price=balancing_gas_price,
        carbon_cost=carbon_cost,
        nzu_price=nzu_price,
        carbon_prices=carbon_prices,
        surrender_obligation=surrender_obligation,
        emission_factor=emission_factor,
    )
    curtailed = checked("--bands", quantities.Bands, items(bands))
    working = work_out_recommendation(
        Calculator(sources), given, *_span(given, start, end), curtailed
    )
    if working.below_market:
        warn("below_market", working.below_market)
    blocks = [
        *shown.recommendation_working(working),
        *shown.netback_working(working),
        *shown.parameters_used(working.parameters),
    ]
    present(RecommendedFigures.of(working), working, blocks, as_json)


def _span(given: MarketSoFar, start: str | None, end: str | None) -> tuple[datetime, datetime]:
    if not (start and end and given.plants and given.electricity_prices):
        raise BadInput("--plants, --electricity-prices, --from and --to are all required")
    declared, terminated = parse_time(start), parse_time(end)
    if terminated < declared:
        raise BadInput("--to cannot come before --from")
    return declared, terminated
