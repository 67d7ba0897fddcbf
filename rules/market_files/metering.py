"""Half-hour metering at the grid, in kWh, with one column for each trading period."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from rules.market_files.columns import DAY, NODE, periods_of
from workflow.tables import Column, Number, Sheet, TableRow, choice, code, has_header, read_sheet

_PERIODS = range(1, 51)
_MWH_IN = {"kWh": Decimal("0.001"), "MWh": Decimal(1)}
_METER = ("Nwk_Code", "Generation_Type", "Trader")


class _Reading(Number):
    def __call__(self, cell: str, decimal_mark: str | None = ".") -> Decimal | None:
        absent = cell.upper() in ("NULL", "NA")
        return None if absent else super().__call__(cell, decimal_mark)


_COLUMNS = (
    DAY,
    NODE,
    *(Column(name, code, required=False) for name in (*_METER, "Status")),
    Column("Unit_Measure", choice(*_MWH_IN)),
    Column("Flow_Direction", choice("X", "I")),
    *(Column(f"TP{period}", _Reading(), required=False) for period in _PERIODS),
)


class MeterDay(NamedTuple):
    """One meter's day. A node can have several meters."""

    day: date
    node: str
    meter: str
    """The meter is named by its network, generation type and trader."""
    injects: bool
    """Whether the flow is into the grid, and not out of it."""
    final: bool
    mwh: dict[int, Decimal]
    """Each period has its reading here, unless the file gives none."""
    row: int


def holds_metering(sheet: Sheet) -> bool:
    return has_header(sheet, [DAY, Column("TP1")])


def metering_in(sheet: Sheet, expected_day: date | None = None) -> list[MeterDay]:
    return [
        MeterDay(
            day=row[DAY.name],
            node=row[NODE.name],
            meter=" ".join(row[name] or "" for name in _METER),
            injects=row["Flow_Direction"] == "I",
            final=row["Status"] in ("F", None),
            mwh=dict(_readings(row)),
            row=row.number,
        )
        for row in read_sheet(sheet, _COLUMNS, expected_day=expected_day)
    ]


def _readings(row: TableRow) -> Iterator[tuple[int, Decimal]]:
    day, periods = row[DAY.name], periods_of(row[DAY.name])
    for period in _PERIODS:
        reading = row[f"TP{period}"]
        if period in periods and reading is not None:
            yield period, reading * _MWH_IN[row["Unit_Measure"]]
        elif reading:
            cause = f"{day} has no period {period}: its periods are 1 to {len(periods)}"
            raise row.error(cause, f"TP{period}")
