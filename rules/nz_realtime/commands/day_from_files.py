"""A day's dispatch prices, read or priced from files, for the commands that need no store."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rules.nz_realtime import weighting
from rules.nz_realtime.comparison import PriceRange, Ranges
from rules.nz_realtime.inputs.cases import CaseTiming, placements, prices_of, settling_intervals
from rules.nz_realtime.inputs.dispatch import Dispatch, only_periods, read_dispatch_files
from rules.nz_realtime.inputs.keeping import are_cases
from rules.nz_realtime.inputs.period_prices import read_forecasts
from rules.nz_realtime.inputs.price_tables import warn_of_name
from rules.nz_realtime.interim import InterimRequest, Prices
from rules.nz_realtime.parameters import INTERIM_PLUGIN
from rules.nz_realtime.spd.reading import read_intervals
from workflow.calendars import TradingDay
from workflow.console.kit import progress
from workflow.errors import BadInput
from workflow.plugins import run_here
from workflow.warnings import warn

if TYPE_CHECKING:
    from rules.nz_realtime.spd.interval import Interval


def dispatch_of(
    files: Sequence[Path],
    day: TradingDay,
    periods: Sequence[int],
    *,
    jobs: int = 1,
    with_ranges: bool = False,
) -> tuple[Dispatch, Ranges | None]:
    """Only cases can give ranges, since a table of prices does not show where power flows."""
    for path in files:
        warn_of_name(path, day.date)
    if not are_cases(files):
        return only_periods(read_dispatch_files(files, day), periods, day), None
    dispatch, ranges = _priced_cases(files, day, periods, jobs, with_ranges)
    return only_periods(dispatch, periods, day), ranges


def weighted(
    dispatch: Dispatch, forecast_files: Sequence[Path], day: TradingDay
) -> tuple[InterimRequest, Prices]:
    """Give the spells and the interim prices, and warn of time that has no price."""
    forecasts: Prices = {}
    for path in forecast_files:
        for period, own in read_forecasts(path, day).items():
            forecasts.setdefault(period, {}).update(own)
    gaps = {n: weighting.gaps_in(own, forecasts.get(n, {})) for n, own in dispatch.items()}
    if uncovered := {number: own.uncovered for number, own in gaps.items() if own.uncovered}:
        warn("uncovered_seconds", weighting.uncovered_sentence(uncovered))
    request = weighting.interim_request(dispatch, forecasts)
    return request, weighting.interim_prices(request, INTERIM_PLUGIN.built_in(day.date), run_here)


def _priced_cases(
    files: Sequence[Path], day: TradingDay, periods: Sequence[int], jobs: int, with_ranges: bool
) -> tuple[Dispatch, Ranges]:
    from rules.nz_realtime.spd.batch import price_intervals  # Loads the solver.

    timings: list[CaseTiming] = []

    def intervals() -> Iterator["Interval"]:
        for path in files:
            for interval in settling_intervals(read_intervals(path), day, path.name, periods):
                timings.append(CaseTiming.of(interval))
                yield interval

    solutions = []
    with progress("Pricing the cases") as advance:
        for _, solution in price_intervals(intervals(), jobs=jobs, with_ranges=with_ranges):
            solutions.append(solution)
            advance()
    dispatch: Dispatch = {}
    ranges: dict[tuple[int, str], dict[int, PriceRange]] = {}
    placed = placements(timings, day)
    for timing, solution in zip(timings, solutions, strict=True):
        nodes, second = dispatch.setdefault(timing.period, {}), placed[timing].second
        for node, price in prices_of(solution).items():
            if nodes.setdefault(node, {}).setdefault(second, price) != price:
                raise BadInput(f"case {timing.case} is given twice, with other data")
        for node, valid in solution.price_ranges.items():
            ranges.setdefault((timing.period, node), {})[second] = valid
    return dispatch, ranges
