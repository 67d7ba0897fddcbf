"""The `gas-highest-value` and `gas-same-allocation` plug-ins: the price that precedent suggests.

The first is for a contingency with no curtailment, and the second for one with it (2017
determination, paragraph 26).
"""

from decimal import Decimal
from typing import Literal

from rules.nz_gas.pricing.netback import Plant
from rules.nz_gas.quantities import Model
from workflow.errors import BadInput
from workflow.money import round_half_up
from workflow.plugins import Plugin
from workflow.wording import listed

_LIMB_B = (
    "Regulation 71(3)(b) applies: the expert weighs electricity prices, the cost of lost supply "
    "and anything else that bears on an efficient price."
)


class RecommendationRequest(Model):
    plants: list[Plant]
    netbacks: dict[str, Decimal]
    gas_market_price: Decimal | None = None
    balancing_gas_price: Decimal | None = None
    uplift: Decimal
    bands: list[str] = []
    """These bands were curtailed."""
    limb_a_bands: list[list[str]] = []
    """Each of these sets of bands selects limb (a). There are none if it has been dropped."""


class Recommendation(Model):
    price: Decimal | None
    """It is None where the method gives no price."""
    limb: Literal["71(3)(a)", "71(3)(b)"]
    marginal_buy_price: Decimal | None
    above: Decimal | None = None
    """After curtailment, this is the highest netback of a curtailed plant."""
    up_to: Decimal | None = None
    """After curtailment, this is the lowest netback of a plant that kept running."""
    reasons: list[str]


def highest_value(request: RecommendationRequest) -> Recommendation:
    if curtailed := [plant.name for plant in request.plants if plant.status == "curtailed"]:
        raise BadInput(f"the plants file has {listed(curtailed)} curtailed, but no band was")
    baseload = [
        plant.name
        for plant in request.plants
        if plant.role == "baseload" and plant.status in ("ran", None)
    ]
    candidates = {}
    if best := max(baseload, key=request.netbacks.__getitem__, default=None):
        candidates[f"the best baseload netback ({best})"] = request.netbacks[best]
    if request.balancing_gas_price is not None:
        candidates["the price paid for balancing gas"] = round_half_up(request.balancing_gas_price)
    if request.gas_market_price is not None:
        candidates["the gas market price"] = round_half_up(request.gas_market_price)
    ranked = sorted(candidates.items(), key=lambda each: -each[1])
    reason = "No baseload plant ran, and no gas price was given, so no price is recommended."
    if ranked:
        (highest, price), *rest = ranked
        reason = f"With no curtailment, the highest value of gas is taken: {highest}, ${price}."
        if rest:
            reason += f" It is set against {listed(f'{name}, ${value}' for name, value in rest)}."
    return Recommendation(
        price=ranked[0][1] if ranked else None,
        limb="71(3)(b)",
        marginal_buy_price=_marginal_buy_price(request),
        reasons=[reason, _LIMB_B],
    )


def same_allocation(request: RecommendationRequest) -> Recommendation:
    if unmarked := [plant.name for plant in request.plants if plant.status is None]:
        raise BadInput(
            "gas was curtailed, so the plants file must give the status (ran, curtailed or idle) "
            f"of {listed(unmarked)}"
        )
    curtailed, running = (
        [
            (request.netbacks[each.name], each.name)
            for each in request.plants
            if each.status == status
        ]
        for status in ("curtailed", "ran")
    )
    bottom, top = max(curtailed, default=None), min(running, default=None)
    price, reason = _top_of_range(bottom, top)
    is_limb_a = request.bands in request.limb_a_bands
    return Recommendation(
        price=price,
        limb="71(3)(a)" if is_limb_a else "71(3)(b)",
        marginal_buy_price=_marginal_buy_price(request),
        above=bottom[0] if bottom else None,
        up_to=top[0] if top else None,
        reasons=[reason, _limb_reason(request, is_limb_a)],
    )


def _top_of_range(
    bottom: tuple[Decimal, str] | None, top: tuple[Decimal, str] | None
) -> tuple[Decimal | None, str]:
    above = f"above ${bottom[0]} (the netback of {bottom[1]}, curtailed)" if bottom else ""
    if top is None:
        least = f" A price {above} would have stopped every curtailed plant." if above else ""
        return None, f"No plant kept running, so the range has no top to recommend.{least}"
    up_to = f"up to ${top[0]} (the netback of {top[1]}, which kept running)"
    if bottom and bottom[0] >= top[0]:
        return None, (
            "The range is empty, so no price is recommended: to allocate gas as the curtailment "
            f"did, it would have to be {above} and {up_to}."
        )
    return top[0], (
        f"Any price {listed(filter(None, [above, up_to]))} allocates gas as the curtailment did. "
        "The top of that range is recommended."
    )


def _limb_reason(request: RecommendationRequest, is_limb_a: bool) -> str:
    curtailed = f"Curtailment reached {bands_phrase(request.bands)}."
    if is_limb_a:
        return (
            f"{curtailed} Regulation 71(3)(a) applies: the price rests on electricity prices, "
            "unless that would not be efficient."
        )
    if any(set(request.bands) < set(bands) for bands in request.limb_a_bands):
        return (
            f"{curtailed} {_LIMB_B} These bands are only some of those that limb (a) lists, and "
            "on a wider reading it would apply."
        )
    return f"{curtailed} {_LIMB_B}"


def bands_phrase(bands: list[str]) -> str:
    return f"band{'s' * (len(bands) > 1)} {listed(bands)}"


def _marginal_buy_price(request: RecommendationRequest) -> Decimal | None:
    market = request.gas_market_price
    return None if market is None else round_half_up(market * (1 + request.uplift))


HIGHEST_VALUE = Plugin(version="1", function=highest_value)
SAME_ALLOCATION = Plugin(version="1", function=same_allocation)
