"""Options as typed, turned into checked values."""

from datetime import date
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from rules.new_zealand import CALENDAR
from rules.nz_gas.commands.storeless import Storeless
from rules.nz_gas.parameters import UNIT_5
from rules.nz_gas.pricing.lost_supply import LargeUser
from rules.nz_gas.pricing.netback import Costs
from workflow.rulebook import Day
from workflow.tables import Column, about, number, read_table


def checked(option: str, annotation: Any, written: object) -> Any:
    with about(option):
        return TypeAdapter(annotation).validate_python(written)


def plant_costs(
    sources: Storeless, heat_rate: str | None, variable_cost: str | None, transmission: str | None
) -> Costs:
    unit_5 = UNIT_5.built_in(date.max)
    return sources.take(
        Costs,
        heat_rate=heat_rate or unit_5.heat_rate,
        variable_cost=variable_cost or unit_5.variable_cost,
        transmission=transmission or unit_5.transmission,
    )


def day_of(written: str) -> date:
    day: date = checked("--day", Day, written)
    CALENDAR.require_known(day)
    return day


def items(written: str) -> list[str]:
    return written.replace(",", " ").split()


def large_users(path: Path) -> list[dict[str, Any]]:
    """Read a table whose columns are the fields of `lost_supply`."""
    figures = [name for name in LargeUser.model_fields if name not in ("user", "gas_shares")]
    columns = [
        Column("user"),
        Column("gas_shares", items, required=False),
        *(Column(name, number, required=False) for name in figures),
    ]
    return [
        {column.name: row[column.name] for column in columns if row[column.name] is not None}
        for row in read_table(path, columns, strict=True)
    ]
