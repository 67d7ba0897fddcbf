"""Options that several audit commands share."""

from typing import Annotated

import typer

_TIME = "date or time. Without an offset, it is each market's local time."

OnlySubject = Annotated[
    str | None, typer.Option("--subject", help="Only this trading day, contingency or review.")
]
Jobs = Annotated[int, typer.Option("--jobs", min=1, help="How many processes share the subjects.")]
Since = Annotated[str | None, typer.Option("--since", help=f"From this {_TIME}")]
Until = Annotated[str | None, typer.Option("--until", help=f"Up to and including this {_TIME}")]
