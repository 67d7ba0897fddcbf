"""Pricing the periods of a request, building no more than their differences need."""

from rules.nz_electricity.pricing import network as grid
from rules.nz_electricity.pricing import programme as market
from rules.nz_electricity.pricing.corridors import Corridors
from rules.nz_electricity.pricing.contract import PricingRequest, PricingResult
from rules.nz_electricity.pricing.period import price_period
from rules.nz_electricity.pricing.period_rows import PeriodRows
from rules.nz_electricity.pricing.solver import Solver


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


def price_periods(request: PricingRequest) -> PricingResult:
    solver, result = Solver(), {}
    periods = [PeriodRows(request.case, period) for period in request.demand]
    for same_grid in _alike(periods, grid.TABLES):
        network = grid.Network(same_grid[0], request.penalties)
        corridors = Corridors(network)
        for same_market in _alike(same_grid, market.TABLES):
            programme = market.Programme(network, corridors, same_market[0], request.penalties)
            for rows in same_market:
                result[rows.period] = price_period(
                    solver,
                    programme,
                    request.demand[rows.period],
                    request.relaxations.get(rows.period, {}),
                    request.with_dispatch,
                )
    return dict(sorted(result.items()))
