"""`priceclock gas carbon`, `floor`, `lost-supply` and `settle`."""

from datetime import date, time

from rules.new_zealand import ZONE
from rules.nz_gas import checks
from rules.nz_gas.commands import options as o
from rules.nz_gas.commands.arguments import day_of, items, plant_costs
from rules.nz_gas.commands.printing import present
from rules.nz_gas.commands.storeless import Storeless
from rules.nz_gas.documents import working as shown
from rules.nz_gas.inputs import CarbonInputs, FloorInputs
from rules.nz_gas.parameters import FLOOR_PREMIUM, IMBALANCE_GJ, TRADE_DAYS, UNIT_5
from rules.nz_gas.price_notices import FloorFigures
from rules.nz_gas.pricing.lost_supply import LargeUser, lost_supply
from rules.nz_gas.pricing.settlement import Imbalance, SettlementRequest, settle
from rules.nz_gas.pricing.trades import Trade
from rules.nz_gas.workings.calculator import Calculator
from rules.nz_gas.workings.carbon import carbon_costs
from rules.nz_gas.workings.floor import work_out_floor
from workflow.calendars import local_instant
from workflow.console.kit import Dates, Json
from workflow.errors import BadInput
from workflow.money import round_half_up
from workflow.warnings import warn


def carbon(
    day: o.OnDay,
    nzu_price: o.NzuPrice = None,
    carbon_prices: o.CarbonPrices = None,
    surrender_obligation: o.Obligation = None,
    emission_factor: o.EmissionFactor = None,
    as_json: Json = False,
    dates: Dates = None,
) -> None:
    """Work out the cost of carbon in a GJ of gas."""
    if nzu_price is None and carbon_prices is None:
        raise BadInput("give --nzu-price or --carbon-prices")
    sources, on = Storeless("carbon"), day_of(day)
    given = sources.take(
        CarbonInputs,
        nzu_price=nzu_price,
        carbon_prices=carbon_prices,
        surrender_obligation=surrender_obligation,
        emission_factor=emission_factor,
    )
    calculator = Calculator(sources)
    costs = carbon_costs(calculator, given, [on])
    blocks = [*shown.carbon_working(costs), *shown.parameters_used(calculator.parameters)]
    present({"carbon_cost": round_half_up(costs[on].cost)}, costs[on], blocks, as_json)


def floor(
    day: o.OnDay,
    electricity_price: o.ElectricityPrice = None,
    generating: o.Generating = True,
    vwap_ex_carbon: o.Vwap = None,
    trades: o.Trades = None,
    product: o.Product = None,
    premium: o.Premium = None,
    heat_rate: o.HeatRate = None,
    variable_cost: o.VariableCost = None,
    transmission: o.Transmission = None,
    carbon_cost: o.CarbonCost = None,
    nzu_price: o.NzuPrice = None,
    carbon_prices: o.CarbonPrices = None,
    surrender_obligation: o.Obligation = None,
    emission_factor: o.EmissionFactor = None,
    as_json: Json = False,
    dates: Dates = None,
) -> None:
    """Work out the floor for a day, without a store."""
    if premium is not None and trades is None:
        raise BadInput("--premium goes with --trades")
    sources = Storeless("floor")
    given = sources.take(
        FloorInputs,
        huntly5_generating=generating,
        electricity_price=electricity_price,
        vwap_ex_carbon=vwap_ex_carbon,
        trades=trades,
        product=product,
        carbon_cost=carbon_cost,
        nzu_price=nzu_price,
        carbon_prices=carbon_prices,
        surrender_obligation=surrender_obligation,
        emission_factor=emission_factor,
    )
    unit_5 = plant_costs(sources, heat_rate, variable_cost, transmission)
    sources.overrides = {UNIT_5.name: unit_5, FLOOR_PREMIUM.name: premium}
    working = work_out_floor(Calculator(sources), given, local_instant(day_of(day), time(), ZONE))
    if given.trades:
        read = Calculator(sources).read(given.trades, list[Trade])
        if sentence := checks.stale_trades(read, working.day, TRADE_DAYS.built_in(working.day)):
            warn("far_date", sentence)
    blocks = [*shown.floor_working(working), *shown.parameters_used(working.parameters)]
    present(FloorFigures.of(working), working, blocks, as_json)


def cost_of_lost_supply(
    revenue_m: o.Revenue = None,
    cost_of_sales_m: o.CostOfSales = None,
    gas_used_pj: o.GasUsed = None,
    gas_shares: o.GasShares = "",
    price_per_tonne: o.ProductPrice = None,
    gj_per_tonne: o.ProductGas = None,
    other_costs_per_tonne: o.OtherCosts = None,
    as_json: Json = False,
) -> None:
    """Work out what gas is worth to a large user."""
    user = Storeless("lost-supply").take(
        LargeUser,
        user="a large user",
        revenue_m=revenue_m,
        cost_of_sales_m=cost_of_sales_m,
        gas_used_pj=gas_used_pj,
        gas_shares=items(gas_shares),
        price_per_tonne=price_per_tonne,
        gj_per_tonne=gj_per_tonne,
        other_costs_per_tonne=other_costs_per_tonne,
    )
    found = lost_supply(user)
    present(found.model_dump(exclude={"given"}), user, shown.lost_supply_working(found), as_json)


def settle_imbalances(
    file: o.ImbalancesFile, price: o.Price, as_json: Json = False, dates: Dates = None
) -> None:
    """Work out invoices and credit notes, without a store."""
    sources = Storeless("settle")
    imbalances = Calculator(sources).read(sources.keep(file), list[Imbalance])
    settlement = settle(sources.take(SettlementRequest, price=price, imbalances=imbalances))
    if sentence := checks.outsize_imbalance(imbalances, IMBALANCE_GJ.built_in(date.max)):
        warn("far_figure", sentence)
    working = {"bills": settlement.bills}
    present(settlement.totals, working, shown.settlement_working(settlement), as_json)
