"""`priceclock import`, which hands a GDX file to the market whose layout it has."""

from pathlib import Path
from typing import Annotated

import typer

from rules.market_files.folders import require_empty
from rules.market_files.gdx import open_gdx
from rules.nz_electricity.commands.cases import import_final_pricing_case
from rules.nz_realtime.commands.importing import import_cases
from rules.nz_realtime.spd.layout import CASES
from workflow.console.kit import Json, period_list
from workflow.errors import BadInput


def import_gdx(
    file: Annotated[
        Path, typer.Argument(help="A GDX file, such as Pricing_20250226.gdx or FP_20131020.gdx.")
    ],
    folder: Annotated[
        Path | None,
        typer.Argument(help="A new or empty folder.  [default: the trading day, as 2013-10-20]"),
    ] = None,
    period: Annotated[
        list[str] | None,
        typer.Option(help="Only these periods of today's cases, as 36 or 36-38."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Make tables from a vSPD GDX file, and name all that the model does not use."""
    if folder:
        require_empty(folder)
    with open_gdx(file) as opened:
        is_todays = opened.holds(CASES)
    if is_todays:
        import_cases(file, folder, period_list(period), as_json)
    elif period:
        raise BadInput(f"{file.name} is a final-pricing case, which is imported whole")
    else:
        import_final_pricing_case(file, folder, as_json)
