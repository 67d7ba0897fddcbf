"""Reserve prices as the mean of the four weeks before (rule 3.23.3)."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal

from rules.new_zealand import ZONE
from rules.nz_electricity.events import ReservePriceHistory
from rules.nz_electricity.market import RULEBOOK_NAME
from rules.nz_electricity.notices import ReservePrices
from workflow.calendars import TradingDay
from workflow.money import round_half_up
from workflow.rulebook import Step

_WEEKS = 4

Products = Mapping[str, list[str]]
"""Reserve classes by island."""
_DayPrices = dict[tuple[int, str, str], Decimal]


@dataclass(frozen=True)
class ReserveMeans:
    prices: ReservePrices
    """Only a period that has all four weeks of history has a mean."""
    missing_days: list[date]


def reserve_means(day: TradingDay, wanted: Mapping[int, Products], step: Step) -> ReserveMeans:
    weeks_ago = range(_WEEKS, 0, -1) if wanted else ()
    earlier = [TradingDay(day.date - timedelta(weeks=weeks), ZONE) for weeks in weeks_ago]
    history = {each: _final_reserve_prices(each.date, step) for each in earlier}
    prices: ReservePrices = {}
    missing: set[date] = set()
    for period, products in wanted.items():
        alike = {each: corresponding_period(day, period, each) for each in earlier}
        pairs = [(island, name) for island, classes in products.items() for name in classes]
        gaps = {
            each.date
            for each in earlier
            if any((alike[each], *pair) not in history[each] for pair in pairs)
        }
        missing |= gaps
        for island, name in [] if gaps else pairs:
            total = sum((history[each][alike[each], island, name] for each in earlier), Decimal(0))
            prices.setdefault(period, {}).setdefault(island, {})[name] = round_half_up(
                total / _WEEKS
            )
    return ReserveMeans(prices, sorted(missing))


def corresponding_period(day: TradingDay, period: int, other: TradingDay) -> int:
    """The period of `other` that starts at the same clock time.

    Assumed: where that time occurs twice, the first; where it is skipped, an hour later.
    """
    clock_time = day.period_start(period).astimezone(ZONE).time().replace(fold=0)
    return other.period_at(datetime.combine(other.date, clock_time, ZONE))


def _final_reserve_prices(day: date, step: Step) -> _DayPrices:
    """A later import replaces an earlier one, and this store's own notices replace both."""
    tables = [
        step.read(imported.file, dict)[str(day)]
        for imported in step.shared(ReservePriceHistory)
        if str(day) in imported.days
    ]
    for kind in ("final_prices", "final_reserve_prices"):
        notices = step.published(RULEBOOK_NAME, str(day), kind)
        tables += [notice.tables["reserve_prices"] for notice in notices]
    return {
        (int(period), island, name): Decimal(price)
        for table in tables
        for period, islands in table.items()
        for island, classes in islands.items()
        for name, price in classes.items()
    }
