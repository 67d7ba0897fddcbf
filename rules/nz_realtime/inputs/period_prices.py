"""Tables with one price for each period and node: forecast prices, and published prices."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Any

from rules.market_files.columns import PERIOD
from rules.nz_realtime.inputs import price_tables
from rules.nz_realtime.inputs.price_tables import DAY
from rules.nz_realtime.interim import Prices
from workflow.calendars import TradingDay
from workflow.errors import BadInput
from workflow.tables import Column, TableRow

# Interim prices are the very ones to check before they are final, so their status is no slip.
_PUBLISHED = (DAY, PERIOD, *Column.unused("Price status"))


def read_forecasts(path: Path, day: TradingDay) -> Prices:
    price_tables.warn_of_name(path, day.date)
    return _forecasts(price_tables.rows_of_file(path, (DAY, PERIOD), day.date), day, path.name)


def forecasts_from_rows(records: Any, day: TradingDay) -> Prices:
    return _forecasts(price_tables.rows_of_records(records, (DAY, PERIOD), day.date), day, "rows")


def read_published(paths: Iterable[Path], day: TradingDay) -> Prices:
    """Read one day's published prices. The Authority's files often hold a month."""
    published: Prices = {}
    for path in paths:
        rows = price_tables.rows_of_file(path, _PUBLISHED, day.date)
        _add_rows(published, rows, day, path.name, "published")
    return published


def _forecasts(rows: Iterable[TableRow], day: TradingDay, source: str) -> Prices:
    forecasts: Prices = {}
    others = _add_rows(forecasts, rows, day, source, "forecast")
    price_tables.warn_of_other_days(source, day.date, others)
    return forecasts


def _add_rows(
    prices: Prices, rows: Iterable[TableRow], day: TradingDay, source: str, kind: str
) -> Counter[date]:
    """Add the day's rows to `prices`, and count those of each other day."""
    days: Counter[date] = Counter()
    for row in rows:
        dated, period = row[DAY.name] or day.date, row[PERIOD.name]
        days[dated] += 1
        if dated != day.date:
            continue
        try:
            day.require(period)
        except BadInput as error:
            raise row.error(str(error), PERIOD.name) from None
        for node, price in price_tables.prices_in(row):
            if prices.setdefault(period, {}).setdefault(node, price) != price:
                raise row.error(
                    f"an earlier row gives {node} another {kind} price in period {period}. Give "
                    f"one {kind} price for each period and node, and not dispatch prices"
                )
    if not days.pop(day.date, 0):
        other = f"; its first row is for {next(iter(days))}" if days else ""
        raise BadInput(f"{source}: there is no {kind} price for trading day {day.date}{other}")
    return days
