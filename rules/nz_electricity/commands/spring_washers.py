"""`priceclock relax` and `priceclock what-if`."""

from dataclasses import asdict
from decimal import Decimal
from typing import Annotated, Any

import typer

from rules.new_zealand import trading_day
from rules.nz_electricity.commands.options import CaseArgument, DayArgument, DayOption
from rules.nz_electricity.events import RevisedData
from rules.nz_electricity.market import RULEBOOK_NAME
from rules.nz_electricity.rulebook import RULEBOOK
from rules.nz_electricity.spring_washers import cost_benefit as worth
from rules.nz_electricity.spring_washers.options import Comparison, compare_options
from rules.nz_electricity.spring_washers.relaxation import relaxation_mw
from rules.nz_electricity.timeline.state import DayState
from rules.nz_electricity.unpublished import CasePricer
from workflow.console.kit import (
    DEFAULT_DB,
    Dates,
    Db,
    Json,
    NewEvent,
    look_at,
    period_list,
    print_json,
    print_table,
    records_event,
    say,
    with_warnings,
)
from workflow.money import round_half_up
from workflow.rulebook import Step
from workflow.wording import listed

_MOST_NODES = 20


@records_event
def relax(
    day: DayArgument,
    period: Annotated[
        list[str] | None, typer.Option(help="Relax these periods, and submit the relaxed data.")
    ] = None,
    notice: Annotated[bool, typer.Option(help="Whether its notice is given too.")] = True,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> NewEvent | None:
    """For the system operator: see a day's binding constraints, then relax them with --period."""
    if period:
        fields = {"by": "system_operator", "relax": period_list(period), "notice": notice}
        return NewEvent(RULEBOOK_NAME, day, RevisedData, fields)
    rows = look_at(RULEBOOK_NAME, day, _binding_constraints, db=db)
    if as_json:
        print_json({"constraints": rows})
    elif not rows:
        say(f"No period of {day} is waiting to be relaxed.")
    else:
        headers = ["Period", "Binding constraint", "Price, $/MW", "Limit, MW", "Relax by, MW"]
        cells = [["" if cell is None else cell for cell in row.values()] for row in rows]
        print_table(headers, cells, right=[headers[0], *headers[2:]])
        periods = ",".join(dict.fromkeys(str(row["period"]) for row in rows))
        say(f"Nothing is submitted yet. To relax them, add: --period {periods}")
    return None


def _binding_constraints(state: DayState, step: Step) -> list[dict[str, Any]]:
    day = RULEBOOK.timeline(state, step)
    waiting = sorted(state.washers.keys() & set(day.undecided) - state.relaxed)
    return [
        {
            "period": period,
            "constraint": name,
            "price": constraint.price,
            "limit_mw": constraint.limit_mw,
            "relax_by_mw": relaxation_mw(binding).get(name),
        }
        for period, binding in day.binding_constraints(waiting).items()
        for name, constraint in binding.items()
    ]


def what_if(
    case: CaseArgument,
    day: DayOption,
    period: Annotated[
        list[str] | None, typer.Option(help="Periods to compare.  [default: each spring washer]")
    ] = None,
    months: Annotated[
        int | None,
        typer.Option(min=1, help="Value relaxation, taking these cases as so many months' worth."),
    ] = None,
    dates: Dates = None,
    as_json: Json = False,
) -> None:
    """Set unrelaxed, relaxed and capped prices side by side, with the rental of each.

    The cap, at the trigger ratio times the highest cleared offer, is the option that the
    Commission rejected. Nothing is published.
    """
    pricer = CasePricer.read(case, trading_day(day))
    periods = period_list(period)
    for each in periods:
        pricer.day.require(each)
    if not periods:
        findings = pricer.findings(pricer.day.periods)
        periods = [each for each, found in findings.items() if "spring_washer" in found.causes]
    compared = {each: compare_options(pricer, each) for each in periods}
    valued = {}
    if months:
        rentals = [(each.unrelaxed.rental, each.relaxed.rental) for each in compared.values()]
        figures = asdict(worth.cost_benefit(rentals, Decimal(months)))
        valued = {name: round_half_up(amount) for name, amount in figures.items()}
    if as_json:
        by_period = {each: asdict(comparison) for each, comparison in compared.items()}
        print_json(with_warnings({"periods": by_period, "cost_benefit": valued or None}))
        return
    for each, comparison in compared.items():
        _print_comparison(each, comparison)
    if not compared:
        say(f"No period of {day} has a spring washer.")
    elif valued:
        say(
            f"On the 2006 paper's assumptions, the rental falls by ${valued['yearly_change']:,} a "
            f"year, or ${valued['present_value']:,} over {worth.YEARS} years at "
            f"{worth.DISCOUNT_RATE:.0%}. The net benefit is ${valued['net_benefit']:,}."
        )


def _print_comparison(period: int, comparison: Comparison) -> None:
    options = (comparison.unrelaxed, comparison.relaxed, comparison.capped)
    by_node = {node: [each.prices[node] for each in options] for node in options[0].prices}
    most_changed = sorted(by_node, key=lambda node: min(by_node[node]) - max(by_node[node]))
    rows = [(node, *by_node[node]) for node in most_changed[:_MOST_NODES]]
    rows.append(("Rental, $", *(each.rental for each in options)))
    eased = listed(
        f"{name} by {mw.normalize():f} MW" for name, mw in comparison.relaxation_mw.items()
    )
    verdict = "a spring washer" if comparison.is_spring_washer else "not a spring washer"
    headers = ["Node, $/MWh", "Unrelaxed", "Relaxed", f"Capped at {comparison.cap}"]
    title = f"Period {period} is {verdict}. Relaxation eases {eased}."
    print_table(headers, rows, title, right=headers[1:])
    if len(by_node) > _MOST_NODES:
        say(f"These {_MOST_NODES} nodes change most. --json has all {len(by_node)}.\n")
