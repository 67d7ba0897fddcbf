"""Warnings about input that can be priced, but looks like a slip."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal

from rules.far_apart import are_far_apart
from rules.nz_electricity.case.demand import demand_by_period
from rules.nz_electricity.case.tables import Case
from rules.nz_electricity.events import RevisedData
from rules.nz_electricity.market import GRID_OWNER
from rules.nz_electricity.parameters import REVISION_FACTOR
from rules.nz_electricity.timeline.assessment import Assessment
from rules.nz_electricity.timeline.state import Revision
from rules.nz_electricity.timeline.subject import Findings, PricingDay
from rules.phrases import some_of
from rules.recent_days import (
    PRICE_FACTOR,
    SMALLEST_PRICE,
    DayFigures,
    recent_figures,
    warn_if_unusual,
)
from workflow.errors import BadInput
from workflow.money import round_half_up
from workflow.tables import code, did_you_mean
from workflow.wording import counted, listed, periods_phrase, words

_WHOLE_CASE = {"buses", "units", "offers"}
_FLAGS = ("intermittent", "risk_setter")
_TERMS_OF_AN_OFFER = (*_FLAGS, "max_mw", "ramp_up_mw_per_h", "ramp_down_mw_per_h")
# At a small node, any change is a large multiple, and can hardly move a price.
_SMALLEST_SLIP_MW = 10
_VOID_IT = (
    "If the input was a wrong file, take back both it and this revision with `priceclock void`, "
    "and then run the right file."
)


def check_input(day: PricingDay) -> None:
    figures = _figures(day.data(0), day.findings)
    day.state.figures = figures.model_copy(update={"digest": day.state.input})
    warn_if_unusual(day.state.figures, recent_figures(day.step), day.step)
    if strangers := _strangers(day, day.state.scada_nodes):
        day.step.warn(
            "unknown_grid_point",
            f"The SCADA notice named {listed(strangers)}, which the input does not have.",
        )


def check_revision(
    day: PricingDay, event: RevisedData, revision: Revision, findings: Findings
) -> None:
    given = day.step.read(event.case, Case.from_json) if event.case else Case({})
    is_whole = given.tables.keys() >= _WHOLE_CASE
    if revision.outside_grounds:
        barred = "; ".join(revision.outside_grounds)
        advice = f" {_VOID_IT}" if is_whole else ""
        day.step.warn("outside_grounds", f"This is on record, but has no effect: {barred}.{advice}")
    if is_whole and (left := _rows_left(given, day.data(0).case, day.trading_day.periods)):
        day.step.warn(
            "rows_left_in_place",
            f"The revision looks like a whole case, but lacks {left}. Revised data is laid over "
            f"the input, so they stay. {_VOID_IT}",
        )
    if revision.case is None:
        return
    counted_rows = day.step.read(revision.case, Case.from_json)
    _warn_of_slipped_demand(day, counted_rows)
    if event.by == GRID_OWNER:
        _warn_of_unit_changes(day, counted_rows, day.data(len(day.state.revisions) - 1).case)
    if day.state.figures and len(findings) == len(day.state.periods):
        recent = {**recent_figures(day.step), day.step.subject: day.state.figures}
        if len(recent) > 1:
            warn_if_unusual(_figures(day.latest_data(), findings), recent, day.step)


def check_repricing(day: PricingDay, before: Findings) -> None:
    """Directed prices are final at once, so no later test or notice would show a slip in them."""
    if digest := day.state.repricings[-1].case:
        _warn_of_slipped_demand(day, day.step.read(digest, Case.from_json))
    factor = day.step.parameter(PRICE_FACTOR, day.rules_day)
    for period, old in before.items():
        new = day.findings[period]
        if "spring_washer" in new.causes.keys() - old.causes.keys():
            cause = new.causes["spring_washer"]
            day.step.warn("unusual_prices", f"Period {period} is now a spring washer: {cause}.")
            return
        was, now = (max(each.solution.prices.values()) for each in (old, new))
        # A situation can give any price, and putting that right is what a direction is for.
        if not old.causes and are_far_apart(
            max(was, SMALLEST_PRICE), max(now, SMALLEST_PRICE), factor
        ):
            day.step.warn(
                "unusual_prices",
                f"The highest price in period {period} is now ${now:,}, against ${was:,} before.",
            )
            return


def _warn_of_slipped_demand(day: PricingDay, rows: Case) -> None:
    """Set each new demand figure beside the node's figures over the whole day of the input."""
    changed = sorted(
        (period, node)
        for table in ("demand", "metering")
        for period, own in rows.tables.get(table, {}).items()
        for (node,) in own
    )
    if not (changed and day.state.input):
        return
    given = day.step.read(day.state.input, Case.from_json)
    latest, first = day.latest_data().demand, demand_by_period(given, day.trading_day.periods)
    factor = day.step.parameter(REVISION_FACTOR, day.rules_day)
    ranges = {}
    for node in {node for _, node in changed}:
        if figures := [abs(Decimal(own.mw[node])) for own in first.values() if node in own.mw]:
            ranges[node] = min(figures), max(figures)
    for period, node in (each for each in changed if each[1] in ranges):
        (low, high), mw = ranges[node], Decimal(latest[period].mw[node])
        nearest = min(max(abs(mw), low), high)
        is_large = abs(abs(mw) - nearest) >= _SMALLEST_SLIP_MW
        if is_large and are_far_apart(abs(mw), nearest, factor):
            usual = " to ".join(f"{each:,f}" for each in sorted({low, high}))
            day.step.warn(
                "unusual_demand",
                f"Demand at {node} in period {period} is given as {mw:,f} MW, against {usual} MW "
                "over the day in the input.",
            )
            return


def _warn_of_unit_changes(day: PricingDay, counted: Case, before: Case) -> None:
    """The grid owner may not revise offers (rule 3.3.3), but a unit's terms can undo an offer."""
    changes: dict[tuple[str, str, str, str], list[int]] = {}
    for period, rows in counted.tables.get("units", {}).items():
        earlier = before.rows("units", period)
        for key, row in rows.items():
            for column in _TERMS_OF_AN_OFFER:
                old = earlier.get(key, {}).get(column, "false" if column in _FLAGS else "none")
                if (new := row.get(column, old)) != old:
                    changes.setdefault((column, key[0], old, new), []).append(period)
    named = [
        f"{column} of {unit} from {old} to {new} in {periods_phrase(periods)}"
        for (column, unit, old, new), periods in changes.items()
    ]
    if named:
        day.step.warn(
            "unit_changed",
            f"The grid owner changes {some_of(named)}. That alters what is offered, and offers "
            "come from the system operator (rule 3.3.3).",
        )


def require_grid_points(day: PricingDay, names: Sequence[str]) -> None:
    """Rule 3.5.1.3 has the notice name grid points, and a misspelt one names none."""
    if strangers := _strangers(day, names):
        hint = did_you_mean(strangers[0], _grid_points(day))
        raise BadInput(f"the input for {day.rules_day} has no grid point {strangers[0]}{hint}")


def _strangers(day: PricingDay, names: Sequence[str]) -> list[str]:
    known = _grid_points(day) if names else set()
    return [name for name in dict.fromkeys(names) if code(name) not in known]


def _grid_points(day: PricingDay) -> set[str]:
    tables = day.latest_data().case.tables
    by_period = [*tables.get("nodes", {}).values(), *tables.get("buses", {}).values()]
    return {key[0] for rows in by_period for key in rows}


def _figures(data: Assessment, findings: Findings) -> DayFigures:
    total = math.fsum(float(mw) for period in findings for mw in data.demand[period].mw.values())
    solutions = [finding.solution for finding in findings.values()]
    figures = DayFigures(
        nodes=max(len(solution.prices) for solution in solutions),
        demand_mw=round_half_up(Decimal(total / len(findings))),
    )
    # A situation is notified anyway, and its prices would hide a slip on the days after it.
    usual = [finding.solution for finding in findings.values() if not finding.causes]
    return figures.with_prices([price for each in usual for price in each.prices.values()])


def _rows_left(revision: Case, earlier: Case, periods: Iterable[int]) -> str:
    left = []
    for table in sorted(earlier.tables):
        lacking = {
            period: keys
            for period in periods
            if (keys := earlier.rows(table, period).keys() - revision.rows(table, period).keys())
        }
        if lacking:
            rows = counted(len(set().union(*lacking.values())), "row")
            left.append(f"{rows} of the input's {words(table)} in {periods_phrase(lacking)}")
    return listed(left)
