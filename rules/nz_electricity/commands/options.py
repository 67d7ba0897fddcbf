"""Arguments that the rulebook's commands share."""

from pathlib import Path
from typing import Annotated

import typer

CaseArgument = Annotated[Path, typer.Argument(help="A case: a folder, a zip or a workbook.")]
DayArgument = Annotated[str, typer.Argument(help="The trading day, as 2006-07-10.")]
DayOption = Annotated[str, typer.Option(help="The trading day, as 2006-07-10.")]
