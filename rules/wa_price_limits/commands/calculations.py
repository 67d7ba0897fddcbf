"""The calculations as commands that need no store."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, TypeVar

import typer
from pydantic import BaseModel

from rules.wa_price_limits import parameters
from rules.wa_price_limits.checks import within_report
from rules.wa_price_limits.commands import reports
from rules.wa_price_limits.pricing.limits import AlternativeRequest, LimitRequest
from rules.wa_price_limits.pricing.proposal import (
    Method,
    discrepancies_sentence,
    margin_figures,
    propose,
)
from rules.wa_price_limits.pricing.quantities import DOLLAR
from rules.wa_price_limits.pricing.report import FUEL_OF, Report
from rules.wa_price_limits.pricing.risk_margin import USUAL_DRAWS, SimulationRequest
from workflow.console.kit import Dates, Json, print_json, say, with_warnings
from workflow.money import round_half_up
from workflow.plugins import run_here
from workflow.rulebook import Parameter
from workflow.tables import about
from workflow.warnings import warn

M = TypeVar("M", bound=BaseModel)

_BUILT_IN = Method(lambda parameter: parameter.built_in(date.max), run_here)
_USUAL_PERCENTILE = _BUILT_IN.value(parameters.RISK_PERCENTILE)


def _number(meaning: str) -> Any:
    return typer.Option(help=meaning, metavar="NUMBER")


def _distribution(meaning: str) -> Any:
    return typer.Option(help=meaning, metavar="DISTRIBUTION")


LossFactor = Annotated[str, _number("Relative to the reference node.")]


def limit(
    variable_om: Annotated[str, _number("Mean variable O&M, in $/MWh.")],
    heat_rate: Annotated[str, _number("Mean heat rate at minimum capacity, in GJ/MWh.")],
    fuel_cost: Annotated[str, _number("Mean fuel cost, in $/GJ.")],
    loss_factor: LossFactor,
    risk_margin: Annotated[str | None, _number("As a fraction, such as 0.227.")] = None,
    risk_margin_dollars: Annotated[str | None, _number("In $/MWh instead.")] = None,
    as_json: Json = False,
) -> None:
    """Work out one unit's price limit (clause 6.20.7(b))."""
    request = _checked(
        LimitRequest,
        variable_om=variable_om,
        heat_rate=heat_rate,
        fuel_cost=fuel_cost,
        loss_factor=loss_factor,
        risk_margin=risk_margin,
        risk_margin_dollars=risk_margin_dollars,
    )
    result = _call(parameters.LIMIT_PLUGIN, request)
    price = round_half_up(result.price, DOLLAR)
    figures = {**margin_figures(result), "limit": price}
    _show(figures, result.working, f"Limit: ${price}/MWh", as_json)


def risk_margin(
    variable_om: Annotated[str, _distribution("Variable O&M, in $/MWh.")],
    heat_rate: Annotated[str, _distribution("Heat rate, in GJ/MWh.")],
    fuel_cost: Annotated[str, _distribution("Fuel cost, in $/GJ.")],
    loss_factor: LossFactor,
    distillate_cost: Annotated[
        str | None,
        _number("Caps gas: O&M + heat rate × fuel cost on distillate, in $/MWh."),
    ] = None,
    percentile: Annotated[int, _number("From 50 to 99.")] = _USUAL_PERCENTILE,
    seed: Annotated[int, _number("The same seed gives the same draws.")] = 0,
    draws: Annotated[int, _number("From 1,000 to 1,000,000.")] = USUAL_DRAWS,
    as_json: Json = False,
) -> None:
    """Simulate a risk margin from the inputs' distributions.

    It is a percentile of the cost, less its mean. A distribution is a number,
    'normal MEAN SD', 'lognormal MEAN SD', 'uniform LOW HIGH' or
    'triangular LOW MODE HIGH'.
    """
    request = _checked(
        SimulationRequest,
        variable_om=variable_om,
        heat_rate=heat_rate,
        fuel_cost=fuel_cost,
        loss_factor=loss_factor,
        distillate_cost=distillate_cost,
        percentile=percentile,
        seed=seed,
        draws=draws,
    )
    result = _call(parameters.RISK_MARGIN_PLUGIN, request)
    figures = {"mean": result.mean, "percentile": result.percentile, "margin": result.margin}
    _show(figures, result.working, f"Risk margin: ${result.margin}/MWh", as_json)


def alternative(
    non_fuel: Annotated[str, _number("The non-fuel coefficient, in $/MWh.")],
    fuel: Annotated[str, _number("The fuel coefficient, in GJ/MWh.")],
    distillate_price: Annotated[str, _number("In $/GJ, net of excise and GST.")],
    as_json: Json = False,
) -> None:
    """Work out a month's Alternative Maximum STEM Price."""
    request = _checked(
        AlternativeRequest, non_fuel=non_fuel, fuel=fuel, distillate_price=distillate_price
    )
    result = _call(parameters.ALTERNATIVE_PLUGIN, request)
    price = round_half_up(result.price, DOLLAR)
    _show({"price": price}, result.working, f"Alternative Maximum: ${price}/MWh", as_json)


def report(
    file: reports.ReportFile,
    loss_factor: reports.LossFactor = None,
    non_fuel: reports.NonFuel = None,
    fuel: reports.Fuel = None,
    as_json: Json = False,
    dates: Dates = None,
) -> None:
    """Work out a report's limits, and check its figures."""
    fields = reports.report_fields(file, loss_factor, non_fuel, fuel)
    with about(file.name):
        inputs = Report.model_validate(fields)
        proposal = propose(inputs, _BUILT_IN)
    for check, text in within_report(inputs, proposal, _BUILT_IN.value(parameters.FIGURE_RATIO)):
        warn(check, text)
    if as_json:
        print_json(with_warnings(proposal.model_dump(mode="json")))
        return
    say("\n".join(proposal.working))
    for name in inputs.limits:
        burnt = FUEL_OF[name]
        unit = f", from {proposal.units[burnt]}" if burnt in proposal.units else ""
        say(f"Limit on {burnt}: ${proposal.figures[name]}/MWh{unit}", "bold")
    if proposal.discrepancies:
        say(discrepancies_sentence(proposal.discrepancies), "yellow")


def _checked(request: type[M], **options: object) -> M:
    with about("the options"):
        return request.model_validate(options)


def _call(plugin: Parameter[str], request: BaseModel) -> Any:
    return _BUILT_IN.call(_BUILT_IN.value(plugin), request)


def _show(
    figures: Mapping[str, Decimal], working: Sequence[str], result: str, as_json: bool
) -> None:
    if as_json:
        print_json(with_warnings({"figures": figures, "working": working}))
    else:
        say("\n".join(working))
        say(result, "bold")
