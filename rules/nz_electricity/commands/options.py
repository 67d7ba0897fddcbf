"""Arguments that the rulebook's commands share."""

import re
from pathlib import Path
from typing import Annotated

import typer

from workflow.errors import BadInput

CaseArgument = Annotated[Path, typer.Argument(help="A case: a folder, a zip or a workbook.")]
DayArgument = Annotated[str, typer.Argument(help="The trading day, as 2006-07-10.")]
DayOption = Annotated[str, typer.Option(help="The trading day, as 2006-07-10.")]


def period_list(written: list[str] | None) -> list[int]:
    """
    >>> period_list(["12", "20-22,36"])
    [12, 20, 21, 22, 36]
    """
    periods: list[int] = []
    for part in ",".join(written).split(",") if written else ():
        span = re.fullmatch(r"\s*(\d{1,3})(?:-(\d{1,3}))?\s*", part)
        if span is None or int(span[2] or span[1]) < int(span[1]):
            raise BadInput(f"{part!r} is not a period: write periods as 36, 36-38 or 12,36")
        periods += range(int(span[1]), int(span[2] or span[1]) + 1)
    return periods
