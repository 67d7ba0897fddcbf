"""Arguments that the rulebook's commands share."""

from pathlib import Path
from typing import Annotated

import typer

DayArgument = Annotated[str, typer.Argument(help="The trading day, as 2024-05-10.")]
DispatchFile = Annotated[Path, typer.Argument(help="Dispatch prices: time, node and price.")]
