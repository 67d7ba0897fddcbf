"""Options that several commands share."""

import re
from pathlib import Path
from typing import Annotated

import typer

from workflow.errors import BadInput

DEFAULT_DB = "priceclock.db"

Db = Annotated[
    str,
    typer.Option("--db", envvar="PRICECLOCK_DB", help="The store: a file path or a database URL."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Out = Annotated[
    Path | None,
    typer.Option(
        "--out",
        envvar="PRICECLOCK_OUT",
        help="The folder for notices' files.  [default: notices, beside the store]",
    ),
]
RulebookName = Annotated[
    str | None, typer.Option("--rulebook", help="Needed only where more than one would fit.")
]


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
