"""Pricing the periods of a request, building no more than their differences need."""

import os
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor

from rules.grid.solver import Basis, Solver
from rules.nz_electricity.pricing import network, programme
from rules.nz_electricity.pricing.contract import PricingRequest, PricingResult
from rules.nz_electricity.pricing.corridors import Corridors
from rules.nz_electricity.pricing.period import PeriodInput, SolvedPeriod, price_period
from rules.nz_electricity.pricing.period_rows import PeriodRows
from rules.nz_electricity.pricing.warm_start import REFERENCE_PERIOD, WarmStart

# A smaller grid is solved from cold in less time than a warm start and a thread would take.
LARGE_GRID_BUSES = 50
# HiGHS lets go of Python's lock and the rest of a period's work does not, so more gain nothing.
MOST_THREADS = 3


def price_periods(request: PricingRequest) -> PricingResult:
    return {period: solved.solution for period, solved in solve_periods(request).items()}


def solve_periods(request: PricingRequest) -> dict[int, SolvedPeriod]:
    is_large = len(request.case.rows("buses", REFERENCE_PERIOD)) >= LARGE_GRID_BUSES
    result = _price_large_grid(request) if is_large else _price_small_grid(request)
    return dict(sorted(result.items()))


def _price_small_grid(request: PricingRequest) -> dict[int, SolvedPeriod]:
    solver = Solver()
    return {
        period: price_period(solver, _input(request, shared, period))
        for shared, periods in _programmes(request, request.demand)
        for period in periods
    }


def _price_large_grid(request: PricingRequest) -> dict[int, SolvedPeriod]:
    solving, warm_start = {}, None
    with ThreadPoolExecutor(min(MOST_THREADS, os.cpu_count() or 1)) as threads:
        for shared, periods in _programmes(
            request, dict.fromkeys([REFERENCE_PERIOD, *request.demand])
        ):
            warm_start = warm_start or WarmStart(request.case, shared)
            start = warm_start.basis_for(shared)
            for period in filter(request.demand.__contains__, periods):
                given = _input(request, shared, period)
                solving[period] = threads.submit(_price_on_own_solver, given, start)
    return {period: future.result() for period, future in solving.items()}


def _price_on_own_solver(given: PeriodInput, start: Basis | None) -> SolvedPeriod:
    return price_period(Solver(), given, start)


def _input(request: PricingRequest, shared: programme.Programme, period: int) -> PeriodInput:
    relaxations = request.relaxations.get(period, {})
    return PeriodInput(shared, request.demand[period], relaxations, request.with_dispatch)


def _programmes(
    request: PricingRequest, periods: Iterable[int]
) -> Iterator[tuple[programme.Programme, list[int]]]:
    """Give each programme with the periods that share it. The first period's comes first."""
    rows = [PeriodRows(request.case, period) for period in periods]
    for same_grid in _alike(rows, network.TABLES):
        grid = network.Network(same_grid[0], request.penalties)
        corridors = Corridors(grid)
        for same_market in _alike(same_grid, programme.TABLES):
            shared = programme.Programme(grid, corridors, same_market[0], request.penalties)
            yield shared, [each.period for each in same_market]


def _alike(periods: list[PeriodRows], tables: tuple[str, ...]) -> list[list[PeriodRows]]:
    """The periods, in groups that agree on those tables."""
    keys, groups = [], list[list[PeriodRows]]()
    for rows in periods:
        key = rows.own(tables)
        if key not in keys:
            keys.append(key)
            groups.append([])
        groups[keys.index(key)].append(rows)
    return groups
