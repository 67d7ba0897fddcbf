"""Netbacks over a contingency, and the price that they recommend."""

from datetime import date, datetime

from rules.new_zealand import local_day
from rules.nz_gas.inputs import MarketSoFar
from rules.nz_gas.market import periods_between
from rules.nz_gas.parameters import (
    BALANCING_UPLIFT,
    HIGHEST_VALUE_PLUGIN,
    LIMB_A,
    LIMB_A_BANDS,
    LOST_SUPPLY_PLUGIN,
    NETBACK_PLUGIN,
    SAME_ALLOCATION_PLUGIN,
)
from rules.nz_gas.pricing.lost_supply import LostSupply
from rules.nz_gas.pricing.netback import NetbackRequest, Netbacks, Plant
from rules.nz_gas.pricing.recommendation import Recommendation, RecommendationRequest
from rules.nz_gas.quantities import Model
from rules.nz_gas.workings.calculator import Calculator
from rules.nz_gas.workings.carbon import CarbonCost, amounts, carbon_costs
from rules.nz_gas.workings.electricity import electricity_prices
from workflow.errors import BadInput
from workflow.money import round_half_up
from workflow.rulebook import ParameterInForce
from workflow.wording import listed


class NetbackWorking(Model):
    plants: list[Plant]
    carbon: dict[date, CarbonCost]
    netbacks: Netbacks


class MarketWorking(NetbackWorking):
    given: MarketSoFar
    recommendation: Recommendation
    lost_supply: list[LostSupply]
    parameters: list[ParameterInForce]

    @property
    def below_market(self) -> str | None:
        """Say so if gas traded above the recommended price, and otherwise give None."""
        price = self.recommendation.price
        paid = {
            "the gas market price": self.given.gas_market_price,
            "the price paid for balancing gas": self.given.balancing_gas_price,
        }
        higher = [
            f"{name} of ${each:f}"
            for name, each in paid.items()
            if price is not None and each is not None and round_half_up(each) > price
        ]
        if not higher:
            return None
        return (
            f"The recommended ${price} a GJ is below {listed(higher)}. Regulation 71(2) asks for "
            "the price that an efficient market would set."
        )


def work_out_netbacks(
    calculator: Calculator, given: MarketSoFar, start: datetime, end: datetime
) -> NetbackWorking:
    if given.plants is None:
        raise BadInput("plants is required")
    if not given.given("electricity_prices", "electricity_prices_from"):
        raise BadInput("electricity_prices (a file) or electricity_prices_from is required")
    periods = periods_between(start, end)
    days = sorted({period.day for period in periods})
    files = [given.electricity_prices, *given.revised_prices]
    prices = electricity_prices(calculator, days, given.electricity_prices_from, files)
    plants, carbon = (
        calculator.read(given.plants, list[Plant]),
        carbon_costs(calculator, given, days),
    )
    request = NetbackRequest(plants=plants, periods=periods, prices=prices, carbon=amounts(carbon))
    netbacks = calculator.call(NETBACK_PLUGIN, days[0], request)
    return NetbackWorking(plants=plants, carbon=carbon, netbacks=netbacks)


def work_out_recommendation(
    calculator: Calculator, given: MarketSoFar, start: datetime, end: datetime, bands: list[str]
) -> MarketWorking:
    working, day = work_out_netbacks(calculator, given, start, end), local_day(start)
    has_limb_a = bool(bands) and calculator.required(LIMB_A, day)
    request = RecommendationRequest(
        plants=working.plants,
        netbacks=working.netbacks.means,
        gas_market_price=given.gas_market_price,
        balancing_gas_price=given.balancing_gas_price,
        uplift=calculator.required(BALANCING_UPLIFT, day),
        bands=bands,
        limb_a_bands=calculator.required(LIMB_A_BANDS, day) if has_limb_a else [],
    )
    method = SAME_ALLOCATION_PLUGIN if bands else HIGHEST_VALUE_PLUGIN
    return MarketWorking(
        **dict(working),
        given=given,
        recommendation=calculator.call(method, day, request),
        lost_supply=[
            calculator.call(LOST_SUPPLY_PLUGIN, day, user) for user in given.lost_supply or []
        ],
        parameters=calculator.parameters,
    )
