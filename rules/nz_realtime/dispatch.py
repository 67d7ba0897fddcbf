"""Dispatch prices: read from a table, and placed in their periods."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

from rules.nz_realtime.interim import PERIOD_SECONDS, InterimRequest, spells
from rules.nz_realtime.market import ZONE
from workflow import tables
from workflow.calendars import TradingDay
from workflow.errors import BadInput
from workflow.tables import Column, Number, TableRow
from workflow.wording import local_time

PeriodDispatch = dict[str, dict[int, Decimal]]
"""By node, then by seconds from the period's start. A price published ahead has fewer than 0."""
Dispatch = dict[int, PeriodDispatch]

_TIME = Column("PublishDateTime", tables.local_time(ZONE), aliases=("time", "at", "published"))
_NODE = Column("PointOfConnection", tables.code, aliases=("node", "POC"))
_PRICE = Column(
    "DollarsPerMegawattHour",
    Number(minimum=-1_000_000, maximum=1_000_000),
    aliases=("price", "price ($/MWh)", "$/MWh"),
)
_DAY = Column("TradingDate", tables.day, aliases=("date", "trading day"), required=False)
_PERIOD = Column("TradingPeriod", tables.period, aliases=("period", "TP"), required=False)
_COLUMNS = (_TIME, _NODE, _PRICE, _DAY, _PERIOD)


def read_dispatch(path: Path, day: TradingDay) -> Dispatch:
    """One trading day's prices. The file may hold other days' too."""
    return _placed(tables.read_table(path, _COLUMNS), day, path.name)


def dispatch_from_rows(rows: Any, day: TradingDay) -> Dispatch:
    sheet = tables.sheet_of_records("dispatch prices", "rows", rows)
    read = list(tables.read_sheet(sheet, _COLUMNS, strict=True))
    for row in read:
        if _place(row, day) is None:
            raise row.error(f"it is not in trading day {day.date}")
    return _placed(read, day, "rows")


def to_json(dispatch: PeriodDispatch) -> dict[str, list[tuple[int, str]]]:
    """The same prices give the same JSON, in whatever order they came."""
    return {
        node: [(second, f"{price:f}") for second, price in sorted(dispatch[node].items())]
        for node in sorted(dispatch)
    }


def from_json(stored: Mapping[str, Any]) -> PeriodDispatch:
    return {node: {second: Decimal(price) for second, price in own} for node, own in stored.items()}


def interim_request(dispatch: Dispatch) -> InterimRequest:
    return {
        period: {node: spells(own) for node, own in sorted(dispatch[period].items())}
        for period in sorted(dispatch)
    }


def _placed(rows: Sequence[TableRow], day: TradingDay, source: str) -> Dispatch:
    dispatch: Dispatch = {}
    for row in rows:
        if (place := _place(row, day)) is None:
            continue
        (period, second), node, price = place, row[_NODE.name], row[_PRICE.name]
        if dispatch.setdefault(period, {}).setdefault(node, {}).setdefault(second, price) != price:
            raise row.error(f"an earlier row gives {node} another price at the same time")
    if not dispatch:
        other = f"; its first row is for {_day_of(rows[0])}" if rows else ""
        raise BadInput(f"{source}: there is no dispatch price for trading day {day.date}{other}")
    return dispatch


def _place(row: TableRow, day: TradingDay) -> tuple[int, int] | None:
    """The row's period and its seconds from the period's start, or None if it is another day's."""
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
    day: date = row[_DAY.name] or (row[_TIME.name] + ahead).astimezone(ZONE).date()
    return day
