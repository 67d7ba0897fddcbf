"""Dispatch prices: read from a table, and placed in their periods."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from rules.market_files.columns import PERIOD
from rules.new_zealand import ZONE
from rules.nz_realtime.inputs import price_tables
from rules.nz_realtime.inputs.price_tables import DAY
from rules.nz_realtime.interim import PERIOD_SECONDS
from workflow import tables
from workflow.calendars import TradingDay
from workflow.errors import BadInput
from workflow.tables import Column, TableRow
from workflow.wording import local_time, periods_phrase

PeriodDispatch = dict[str, dict[int, Decimal]]
"""Prices are by node, then by seconds from the period's start, negative if published ahead."""
Dispatch = dict[int, PeriodDispatch]

_TIME = Column("PublishDateTime", tables.local_time(ZONE), aliases=("time", "at", "published"))
_PERIOD = replace(PERIOD, required=False)
_COLUMNS = (_TIME, DAY, _PERIOD)


class DispatchFile(NamedTuple):
    dispatch: Dispatch
    has_other_days: bool


def read_dispatch(path: Path, day: TradingDay) -> DispatchFile:
    """Read one trading day's prices. Rows for other days are passed over, with a warning."""
    dispatch, others = _placed(price_tables.rows_of_file(path, _COLUMNS, day.date), day)
    if not dispatch:
        other = f"; its first row is for {next(iter(others))}" if others else ""
        raise BadInput(f"{path.name}: there is no dispatch price for trading day {day.date}{other}")
    price_tables.warn_of_other_days(path.name, day.date, others)
    return DispatchFile(dispatch, bool(others))


def read_dispatch_files(paths: Iterable[Path], day: TradingDay) -> Dispatch:
    """Read several files as one, such as a day's energy prices and its reserve prices."""
    dispatch: Dispatch = {}
    for path in paths:
        for period, own in read_dispatch(path, day).dispatch.items():
            if node := clash(dispatch.get(period, {}), own):
                raise BadInput(
                    f"{path.name}: an earlier file gives {node} another price at the same time, "
                    f"in period {period}"
                )
            dispatch[period] = merged(dispatch.get(period, {}), own)
    return dispatch


def dispatch_from_rows(records: Any, day: TradingDay) -> Dispatch:
    rows = list(price_tables.rows_of_records(records, _COLUMNS, day.date))
    dispatch, others = _placed(rows, day)
    if others:
        stray = next(row for row in rows if _day_of(row) != day.date)
        raise stray.error(f"it is not in trading day {day.date}")
    if not dispatch:
        raise BadInput(f"rows: there is no dispatch price for trading day {day.date}")
    return dispatch


def only_periods(dispatch: Dispatch, wanted: Collection[int], day: TradingDay) -> Dispatch:
    """Keep the wanted periods, or all of them if none is named."""
    require_periods(dispatch, wanted, day)
    return {period: dispatch[period] for period in sorted(wanted or dispatch)}


def require_periods(found: Iterable[int], wanted: Collection[int], day: TradingDay) -> None:
    for period in wanted:
        day.require(period)
    if lacking := {*wanted} - {*found}:
        raise BadInput(f"there is no dispatch price for {periods_phrase(lacking)}")


def merged(earlier: PeriodDispatch, later: PeriodDispatch) -> PeriodDispatch:
    """Where both give a price for the same node and time, the later one wins."""
    return earlier | {node: earlier.get(node, {}) | own for node, own in later.items()}


def clash(one: PeriodDispatch, other: PeriodDispatch) -> str | None:
    """Name a node to which the two give different prices at the same time, if there is one."""
    for node in sorted(one.keys() & other.keys()):
        if any(one[node].get(second, price) != price for second, price in other[node].items()):
            return node
    return None


def last_published(dispatch: Dispatch, day: TradingDay) -> datetime:
    return max(
        day.period_start(period) + timedelta(seconds=max(map(max, nodes.values())))
        for period, nodes in dispatch.items()
    )


def to_json(dispatch: PeriodDispatch) -> dict[str, list[tuple[int, str]]]:
    """The same prices give the same JSON, in whatever order they came."""
    return {
        node: [(second, f"{price:f}") for second, price in sorted(dispatch[node].items())]
        for node in sorted(dispatch)
    }


def from_json(stored: Mapping[str, Any]) -> PeriodDispatch:
    return {node: {second: Decimal(price) for second, price in own} for node, own in stored.items()}


def _placed(rows: Iterable[TableRow], day: TradingDay) -> tuple[Dispatch, Counter[date]]:
    """Give the day's prices, and the number of rows for each other day."""
    dispatch: Dispatch = {}
    others: Counter[date] = Counter()
    # Hundreds of nodes share each time, so each time is placed only once.
    places: dict[tuple[Any, ...], tuple[int, int] | None] = {}
    for row in rows:
        cell = row.cells.get
        key = (cell(_TIME.name), cell(_PERIOD.name), cell(DAY.name))
        if key not in places:
            places[key] = _place(row, day)
        if (place := places[key]) is None:
            others[_day_of(row)] += 1
            continue
        period, second = place
        nodes = dispatch.setdefault(period, {})
        for node, price in price_tables.prices_in(row):
            if nodes.setdefault(node, {}).setdefault(second, price) != price:
                raise row.error(f"an earlier row gives {node} another price at the same time")
    return dispatch, others


def _place(row: TableRow, day: TradingDay) -> tuple[int, int] | None:
    """Give the row's period and its seconds into the period, or None if it is another day's."""
    at: datetime = row[_TIME.name]
    period: int | None = row[_PERIOD.name]
    if _day_of(row) != day.date:
        return None
    if period is None and not day.start <= at < day.end:
        cause = (
            f"{local_time(at, ZONE)} is not in {day.date}: a price published ahead needs a period"
        )
        raise row.error(cause, _TIME.name)
    try:
        period = period or day.period_at(at)
        start = day.period_start(period)
    except BadInput as error:
        raise row.error(str(error), _PERIOD.name) from None
    second = (at - start) // timedelta(seconds=1)
    if not -PERIOD_SECONDS < second < PERIOD_SECONDS:
        cause = (
            f"{local_time(at, ZONE)} is neither in period {period} nor just before it: "
            f"the period starts {local_time(start, ZONE)}"
        )
        raise row.error(cause, _TIME.name)
    return period, second


def _day_of(row: TableRow) -> date:
    # Period 1's first price can be published just before midnight.
    ahead = timedelta(seconds=PERIOD_SECONDS if row[_PERIOD.name] == 1 else 0)
    day: date = row[DAY.name] or (row[_TIME.name] + ahead).astimezone(ZONE).date()
    return day
