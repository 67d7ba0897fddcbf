"""The limits that a report's inputs give, each from the dearest unit on its fuel."""

from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from pydantic import BaseModel

from rules.wa_price_limits.parameters import LIMIT_PLUGIN, RISK_MARGIN_PLUGIN, RISK_PERCENTILE
from rules.wa_price_limits.pricing.limits import Limit, LimitRequest
from rules.wa_price_limits.pricing.quantities import DOLLAR
from rules.wa_price_limits.pricing.report import (
    FUEL_OF,
    LIMITS,
    Candidate,
    LimitName,
    Report,
    belongs_to,
)
from rules.wa_price_limits.pricing.risk_margin import Simulated, SimulationRequest
from workflow.money import round_half_up
from workflow.rulebook import Parameter
from workflow.tables import about
from workflow.wording import listed, words

_UNCERTAIN = ("variable_om", "heat_rate", "fuel_cost")


class Method(NamedTuple):
    """Where parameters and plug-ins come from: a step, or what is built in."""

    value: Callable[[Parameter[Any]], Any]
    call: Callable[[str, Any], Any]
    risk_margin: Decimal | None = None
    """If given, it takes the place of each unit's own."""


class Discrepancy(BaseModel):
    stated: Decimal
    calculated: Decimal


class Proposal(BaseModel):
    figures: dict[str, Decimal]
    units: dict[str, str]
    """The dearest unit on each fuel, where the report names its units."""
    discrepancies: dict[str, Discrepancy]
    working: list[str]

    def only(self, limits: Collection[LimitName]) -> "Proposal":
        """The figures of these limits, with the whole of the working."""
        parts = {name: getattr(self, name) for name in ("figures", "units", "discrepancies")}
        return self.model_copy(
            update={
                part: {name: each for name, each in by_name.items() if belongs_to(name, limits)}
                for part, by_name in parts.items()
            }
        )


def propose(report: Report, method: Method, limits: Collection[LimitName] = LIMITS) -> Proposal:
    figures: dict[str, Decimal] = {}
    units, working = {}, []
    for name in (each for each in report.limits if each in limits):
        fuel = FUEL_OF[name]
        priced = [(unit, _limit(unit, fuel, report, method)) for unit in report.units(name)]
        for unit, limit in priced:
            working += [f"{_label(unit, fuel)}. {line}" for line in limit.working]
        dearest, limit = max(priced, key=lambda each: each[1].price)
        figures[f"{fuel}_loss_factor"] = dearest.loss_factor or report.loss_factor
        figures |= {f"{fuel}_{key}": value for key, value in margin_figures(limit).items()}
        figures[name] = round_half_up(limit.price, DOLLAR)
        if dearest.unit:
            units[fuel] = dearest.unit
    if report.coefficients and "alternative_maximum" in limits:
        figures["non_fuel_coefficient"] = report.coefficients.non_fuel
        figures["fuel_coefficient"] = report.coefficients.fuel
    stated = {str(name): value for name, value in report.stated.items()}
    return Proposal(
        figures=figures, units=units, discrepancies=discrepancies(stated, figures), working=working
    )


def margin_figures(limit: Limit) -> dict[str, Decimal]:
    return {
        "before_margin": round_half_up(limit.before_margin),
        "margin": round_half_up(limit.margin),
        "margin_percent": round_half_up(100 * limit.margin / limit.before_margin, Decimal("0.1")),
    }


def discrepancies(
    stated: Mapping[str, Decimal], figures: Mapping[str, Decimal]
) -> dict[str, Discrepancy]:
    return {
        name: Discrepancy(stated=stated[name], calculated=calculated)
        for name, calculated in figures.items()
        if stated.get(name, calculated) != calculated
    }


def discrepancies_sentence(found: Mapping[str, Discrepancy]) -> str:
    """The sentence is empty if every stated figure is right."""
    each = [
        f"{words(name)} (stated {both.stated}, calculated {both.calculated})"
        for name, both in found.items()
    ]
    return f"The inputs do not give what was stated for {listed(each)}." if found else ""


def _label(unit: Candidate, fuel: str) -> str:
    return f"{unit.unit} on {fuel}" if unit.unit else fuel.capitalize()


def _limit(unit: Candidate, fuel: str, report: Report, method: Method) -> Limit:
    inputs = unit.model_dump(exclude={"unit", "simulation"})
    inputs["loss_factor"] = unit.loss_factor or report.loss_factor
    margin_working = []
    with about(_label(unit, fuel)):
        if method.risk_margin is not None:
            inputs |= {"risk_margin": method.risk_margin, "risk_margin_dollars": None}
            margin_working = ["The parameter risk_margin replaces the report's risk margin."]
        elif unit.simulation:
            means = {name: f"{inputs[name]:f}" for name in _UNCERTAIN}
            cap = {"distillate_cost": _distillate_cost(unit, report) if fuel == "gas" else None}
            request = SimulationRequest(
                **(means | cap | unit.simulation.model_dump(exclude_none=True)),
                loss_factor=inputs["loss_factor"],
                percentile=method.value(RISK_PERCENTILE),
            )
            result: Simulated = method.call(method.value(RISK_MARGIN_PLUGIN), request)
            inputs["risk_margin_dollars"], margin_working = result.margin, result.working
        limit: Limit = method.call(method.value(LIMIT_PLUGIN), LimitRequest(**inputs))
    return limit._replace(working=margin_working + limit.working)


def _distillate_cost(unit: Candidate, report: Report) -> Decimal | None:
    """Take the same unit's cost on distillate, or the dearest unit's if it has none."""
    units = report.units("alternative_maximum")
    own = [each for each in units if each.unit == unit.unit]
    return max((each.running_cost for each in own or units), default=None)
