"""A trading period's prices: its cases' prices, weighted by the seconds for which each stood."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from rules.nz_realtime.interim import PERIOD_SECONDS
from rules.nz_realtime.spd.batch import Priced
from workflow.errors import BadInput
from workflow.money import round_half_up
from workflow.warnings import warn


class PeriodPrices(NamedTuple):
    day: date
    period: int
    seconds: dict[str, int]
    """How long each case's prices stood."""
    prices: dict[str, Decimal]
    reserve_prices: dict[str, dict[str, Decimal]]


def period_prices(priced: Iterable[Priced]) -> list[PeriodPrices]:
    """A case whose prices never stood is passed over."""
    periods: dict[tuple[date, int], dict[str, Priced]] = defaultdict(dict)
    for each in priced:
        heading = each.heading
        if heading.published_seconds is None:
            raise BadInput(f"{heading.name} does not say for how many seconds its prices stood")
        if heading.published_seconds:
            cases = periods[heading.day, heading.period]
            if cases.setdefault(heading.case, each) is not each:
                raise BadInput(f"case {heading.case} is given twice for period {heading.period}")
    return [_weighted(*key, cases) for key, cases in sorted(periods.items())]


def _weighted(day: date, period: int, cases: Mapping[str, Priced]) -> PeriodPrices:
    seconds = {case: each.heading.published_seconds or 0 for case, each in cases.items()}
    if (covered := sum(seconds.values())) != PERIOD_SECONDS:
        warn(
            "uncovered_seconds",
            f"the cases of period {period} of {day} stood for {covered:,} seconds, "
            f"and a period has {PERIOD_SECONDS:,}",
        )
    solutions = [(seconds[case], each.solution) for case, each in cases.items()]
    reserve_prices = {
        island: _means((weight, each.reserve_prices[island]) for weight, each in solutions)
        for island in solutions[0][1].reserve_prices
    }
    prices = _means((weight, each.prices) for weight, each in solutions)
    return PeriodPrices(day, period, seconds, prices, reserve_prices)


def _means(weighted: Iterable[tuple[int, Mapping[str, Decimal]]]) -> dict[str, Decimal]:
    """A name that only some cases have takes the mean of those."""
    totals: dict[str, Decimal] = defaultdict(Decimal)
    weights: dict[str, int] = defaultdict(int)
    for weight, prices in weighted:
        for name, price in prices.items():
            totals[name] += weight * price
            weights[name] += weight
    return {name: round_half_up(totals[name] / weights[name]) for name in sorted(totals)}
