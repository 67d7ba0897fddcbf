"""Arguments that the rulebook's commands share."""

from pathlib import Path
from typing import Annotated

import typer

DayArgument = Annotated[str, typer.Argument(help="The trading day, as 2024-05-10.")]
DispatchFiles = Annotated[
    list[Path],
    typer.Argument(metavar="FILE...", help="Tables of dispatch prices, or dispatch cases."),
]
ForecastFiles = Annotated[
    list[Path] | None,
    typer.Option("--forecast", help="Forecast prices, for the time before a first dispatch price."),
]
OnlyPeriods = Annotated[
    list[str] | None, typer.Option("--period", help="Only these periods, as 36 or 36-38.")
]
