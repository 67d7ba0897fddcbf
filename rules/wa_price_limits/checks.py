"""Warnings about input that can be used, but looks like a slip.

Each check runs before its event changes the state, so the state still holds the last figure.
"""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal

from rules.far_apart import are_far_apart
from rules.wa_price_limits import parameters
from rules.wa_price_limits.events import DistillatePrice
from rules.wa_price_limits.market import ZONE, year_name
from rules.wa_price_limits.pricing.proposal import Proposal
from rules.wa_price_limits.pricing.report import LIMITS, Report
from rules.wa_price_limits.timeline.state import Reset, other_reviews
from rules.wa_price_limits.timeline.subject import Review, month_begins
from workflow.money import round_half_up
from workflow.wording import local_time

_FIGURES = {
    "maximum": "The Maximum STEM Price",
    "non_fuel_coefficient": "The non-fuel coefficient",
    "fuel_coefficient": "The fuel coefficient",
    "loss_factor": "The loss factor",
}
# A store's first review is set beside paragraphs 1, 2 and 16 of the 2016 decision.
_OF_2016 = {
    "maximum": Decimal(240),
    "non_fuel_coefficient": Decimal("84.07"),
    "fuel_coefficient": Decimal("19.311"),
    "loss_factor": Decimal("1.0322"),
}


def ended_sentence(ended: datetime, later: datetime) -> str:
    return (
        f"These limits ended on {local_time(ended, ZONE)}, so they do not apply on "
        f"{local_time(later, ZONE)}."
    )


def limits_have_not_ended(review: Review, applies_from: datetime | None = None) -> None:
    step = review.step
    ended = month_begins(review.value(parameters.LIMITS_END), step)
    if (latest := max(applies_from or step.at, month_begins(review.year, step))) >= ended:
        step.warn("limits_ended", ended_sentence(ended, latest))


def report_date(review: Review) -> None:
    limits_have_not_ended(review)
    _near_its_year(review, "The report came on", review.rules_day)


def effective_time(review: Review, effective: datetime) -> None:
    _near_its_year(review, "The limits take effect on", effective.astimezone(ZONE).date())


def _near_its_year(review: Review, what: str, day: date) -> None:
    if abs((day - review.year).days) > review.value(parameters.YEAR_DAYS):
        # The year that begins on 1 July is the nearest one all through the calendar year.
        nearest = year_name(review.year.replace(year=day.year))
        hint = "" if nearest == review.step.subject else f" Is this the review for {nearest}?"
        review.step.warn(
            "wrong_year", f"{what} {day}, but {review.step.subject} begins on {review.year}.{hint}"
        )


def day_ahead(review: Review, what: str, day: date) -> None:
    today = review.rules_day
    if (days := (day - today).days) > review.value(parameters.AHEAD_DAYS):
        review.step.warn("far_date", f"{what}, {day}, is {days:,} days after today, {today}.")


def consulted_on(review: Review, report: Report) -> None:
    draft = review.state.draft.report() if review.state.draft else None
    for limit in report.limits:
        if draft and limit not in draft.limits:
            review.step.warn("not_consulted", f"The draft report proposed no {LIMITS[limit]}.")


def proposal(review: Review, report: Report, priced: Proposal) -> None:
    state, step, others = review.state, review.step, other_reviews(review.step)
    for year, other in others.items():
        if other.report and any(
            report.units(limit) == other.report.units(limit) for limit in report.limits
        ):
            step.warn("same_input", f"The units' costs are the same as in the report for {year}.")
    last_year = {name: ("in the 2016 decision", value) for name, value in _OF_2016.items()}
    for year in sorted(year for year in others if year < step.subject):
        for approval in others[year].approvals.values():
            approved = _figures(approval.report, approval.figures)
            last_year |= {name: (f"approved for {year}", each) for name, each in approved.items()}
    own = _figures(state.report, state.proposal.figures) if state.report and state.proposal else {}
    for name, figure in _figures(report, priced.figures).items():
        known = dict([last_year[name]]) | ({"last proposed": own[name]} if name in own else {})
        ratio = parameters.LOSS_FACTOR_RATIO if name == "loss_factor" else parameters.FIGURE_RATIO
        _near_any(review, _FIGURES[name], figure, known, review.value(ratio))
    for check, text in within_report(report, priced, review.value(parameters.FIGURE_RATIO)):
        step.warn(check, text)


def _figures(report: Report, figures: Mapping[str, Decimal]) -> dict[str, Decimal]:
    both = {**figures, "loss_factor": report.loss_factor}
    return {name: both[name] for name in _FIGURES if name in both}


def within_report(report: Report, priced: Proposal, ratio: Decimal) -> Iterator[tuple[str, str]]:
    """The checks that need no store, each as its name and its text."""
    for limit, title in LIMITS.items():
        if both := priced.discrepancies.get(limit):
            yield "stated_differs", _stated(title, both.stated, both.calculated)
    if report.coefficients and (by_cost := priced.figures.get("alternative_maximum")):
        fuel_cost = max(unit.fuel_cost for unit in report.units("alternative_maximum"))
        by_formula = report.coefficients.non_fuel + report.coefficients.fuel * fuel_cost
        if are_far_apart(by_formula, by_cost, ratio):
            text = (
                f"At ${fuel_cost}/GJ the coefficients give ${round_half_up(by_formula)}/MWh, "
                f"but the units' costs give ${by_cost}."
            )
            yield "far_figure", text
    if not report.distillate and any(
        unit.simulation and unit.simulation.distillate_cost is None
        for unit in report.units("maximum")
    ):
        yield "gas_uncapped", "The simulation gives no distillate_cost, so gas is not capped by it."


def reset(review: Review, event: DistillatePrice, new: Reset) -> None:
    state, step = review.state, review.step
    limits_have_not_ended(review, new.since)
    day_ahead(review, "The start of the month", new.month)
    units = state.approvals["alternative_maximum"].report.units("alternative_maximum")
    known = {"in the approved report": max(unit.fuel_cost for unit in units)}
    if state.resets:
        known[f"given for {state.resets[-1].month:%Y-%m}"] = state.resets[-1].distillate_price
    ratio = review.value(parameters.FIGURE_RATIO)
    _near_any(review, "The distillate price", event.price, known, ratio)
    if event.stated is not None and event.stated != new.price:
        step.warn("stated_differs", _stated(LIMITS["alternative_maximum"], event.stated, new.price))


def _stated(title: str, stated: Decimal, calculated: Decimal) -> str:
    return f"The {title} is stated as ${stated}, but its inputs give ${calculated}, which applies."


def _near_any(
    review: Review, what: str, figure: Decimal, known: Mapping[str, Decimal], ratio: Decimal
) -> None:
    """One near figure is enough, so that putting a slip right gives no second warning."""
    if all(are_far_apart(figure, each, ratio) for each in known.values()):
        where, last = [*known.items()][-1]
        review.step.warn("far_figure", f"{what} is {figure}, far from the {last} {where}.")
