"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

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
