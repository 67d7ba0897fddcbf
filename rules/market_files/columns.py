"""What the Authority's files have in common: a trading day, a period, a node and an island."""

from datetime import date
from functools import cache

from rules.new_zealand import ZONE
from workflow import tables
from workflow.calendars import TradingDay
from workflow.errors import BadInput
from workflow.tables import Column, TableRow

_YEARS = range(1996, 2200)


def _trading_date(cell: str) -> date:
    day = tables.day(cell)
    if day.year not in _YEARS:
        raise BadInput(f"{day} is outside the market's years, {_YEARS[0]} to {_YEARS[-1]}")
    return day


DAY = Column("TradingDate", _trading_date, aliases=("date", "day", "trading day"))
PERIOD = Column("TradingPeriod", tables.period, aliases=("period", "TP"))
NODE = Column("PointOfConnection", tables.code, aliases=("node", "POC", "Grid_Injection_Point"))
ISLAND = Column("Island", tables.choice("NI", "SI", north_island="NI", south_island="SI"))


@cache
def periods_of(day: date) -> range:
    return TradingDay(day, ZONE).periods


def day_and_period(row: TableRow) -> tuple[date, int]:
    day, period = row.cells[DAY.name], row.cells[PERIOD.name]
    if period not in periods_of(day):
        cause = f"{day} has no period {period}: its periods are 1 to {len(periods_of(day))}"
        raise row.error(cause, PERIOD.name)
    return day, period
