"""A report's inputs as a command takes them: a file, with options laid over it."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rules.wa_price_limits.pricing.report import FUEL_OF
from workflow import tables
from workflow.errors import BadInput
from workflow.tables import Column

FILE_HELP = "A table of units' costs, or YAML with a report's fields."
ReportFile = Annotated[Path, typer.Argument(help=FILE_HELP)]
LossFactor = Annotated[
    str | None, typer.Option(metavar="NUMBER", help="For each unit that has none of its own.")
]
NonFuel = Annotated[
    str | None, typer.Option(metavar="NUMBER", help="The non-fuel coefficient, in $/MWh.")
]
Fuel = Annotated[
    str | None, typer.Option(metavar="NUMBER", help="The fuel coefficient, in GJ/MWh.")
]

_UNITS = (
    Column("fuel", tables.choice(*FUEL_OF.values(), diesel="distillate")),
    Column("unit", required=False),
    *(Column(name, tables.number) for name in ("variable_om", "heat_rate", "fuel_cost")),
    *(
        Column(name, tables.number, required=False)
        for name in ("loss_factor", "risk_margin", "risk_margin_dollars")
    ),
)


def report_fields(
    file: Path | None, loss_factor: str | None, non_fuel: str | None, fuel: str | None
) -> dict[str, Any]:
    fields = _read(file) if file else {}
    if loss_factor is not None:
        fields["loss_factor"] = loss_factor
    if (non_fuel is None) != (fuel is None):
        raise BadInput("--non-fuel and --fuel go together")
    if fuel is not None:
        fields["coefficients"] = {"non_fuel": non_fuel, "fuel": fuel}
    return fields


def require_loss_factor(fields: dict[str, Any], file: Path) -> None:
    if "loss_factor" not in fields:
        raise BadInput(f"{file.name}: loss_factor is required: give it with --loss-factor")


def _read(file: Path) -> dict[str, Any]:
    if file.suffix.lower() not in (".csv", ".tsv", ".xlsx", ".xlsm"):
        if not isinstance(written := tables.read_yaml(file), dict):
            raise BadInput(
                f"{file.name}: expected a mapping with loss_factor, gas, distillate and "
                "coefficients, or else a CSV file or a workbook"
            )
        return written
    by_fuel: dict[str, Any] = {}
    # Strict, since a loss factor under another heading would be lost without a word.
    for row in tables.read_table(file, _UNITS, strict=True):
        unit = {column.name: row[column.name] for column in _UNITS[1:]}
        by_fuel.setdefault(row["fuel"], []).append(unit)
    if not by_fuel:
        raise BadInput(f"{file.name}: it lists no units")
    return by_fuel
