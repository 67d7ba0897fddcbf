"""The floor price, with all that it rests on."""

from datetime import date, datetime
from decimal import Decimal

from rules.nz_gas.inputs import FloorInputs
from rules.nz_gas.market import period_holding
from rules.nz_gas.parameters import FLOOR_PLUGIN, FLOOR_PREMIUM, OTHER_FLOORS_PLUGIN, UNIT_5
from rules.nz_gas.pricing.floor import Floor, FloorRequest, floor_window
from rules.nz_gas.pricing.netback import Costs, prices_at
from rules.nz_gas.pricing.other_floors import OtherFloor, OtherFloorsRequest, year_to
from rules.nz_gas.pricing.trades import Trade
from rules.nz_gas.quantities import Model
from rules.nz_gas.workings.calculator import Calculator
from rules.nz_gas.workings.carbon import CarbonCost, amounts, carbon_costs
from rules.nz_gas.workings.electricity import electricity_prices
from workflow.rulebook import ParameterInForce

UNIT_5_NODE = "HLY2201"


class FloorWorking(Model):
    day: date
    floor: Floor
    given: FloorInputs
    unit_5: Costs
    electricity_price: Decimal | None
    trades: list[Trade]
    """Only these trades count in the VWAP."""
    carbon: dict[date, CarbonCost]
    other_floors: dict[str, OtherFloor]
    parameters: list[ParameterInForce]


def work_out_floor(
    calculator: Calculator, given: FloorInputs, declared_at: datetime
) -> FloorWorking:
    day = period_holding(declared_at).day
    trades = calculator.read(given.trades, list[Trade]) if given.trades else []
    window = floor_window(trades, day)
    counted = window.trades(trades) if window else []
    price = _price_at_unit_5(calculator, given, declared_at) if given.huntly5_generating else None
    days = {trade.day for trade in counted} | ({day} if given.huntly5_generating else set())
    carbon, unit_5 = carbon_costs(calculator, given, days), calculator.required(UNIT_5, day)
    request = FloorRequest(
        day=day,
        unit_5=unit_5,
        electricity_price=price,
        published_vwap=given.vwap_ex_carbon,
        trades=counted,
        carbon=amounts(carbon),
    )
    floor: Floor = calculator.call(FLOOR_PLUGIN, day, request)
    return FloorWorking(
        day=day,
        floor=floor,
        given=given,
        unit_5=unit_5,
        electricity_price=price,
        trades=counted,
        carbon=carbon,
        other_floors=_other_floors(calculator, given, trades, day, floor.netback) if trades else {},
        parameters=calculator.parameters,
    )


def _price_at_unit_5(calculator: Calculator, given: FloorInputs, declared_at: datetime) -> Decimal:
    if given.electricity_price is not None:
        return given.electricity_price
    period = period_holding(declared_at)
    prices = electricity_prices(
        calculator, [period.day], given.electricity_prices_from, [given.electricity_prices]
    )
    return prices_at(UNIT_5_NODE, "Huntly unit 5", [period], prices)[0]


def _other_floors(
    calculator: Calculator,
    given: FloorInputs,
    trades: list[Trade],
    day: date,
    netback: Decimal | None,
) -> dict[str, OtherFloor]:
    year = year_to(day).trades(trades, with_balancing=True)
    # These are only for comparison, so a gap in old carbon prices must not hold up the floor.
    carbon = carbon_costs(calculator, given, {trade.day for trade in year}, may_skip=True)
    request = OtherFloorsRequest(
        day=day,
        trades=year,
        carbon=amounts(carbon),
        netback=netback,
        premium=calculator.optional(FLOOR_PREMIUM, day),
    )
    floors: dict[str, OtherFloor] = calculator.call(OTHER_FLOORS_PLUGIN, day, request)
    return floors
