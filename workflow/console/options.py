"""Options that several commands share."""

import inspect
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from workflow.defaults import DEFAULT_DB as DEFAULT_DB
from workflow.errors import BadInput

Db = Annotated[
    str,
    typer.Option("--db", envvar="PRICECLOCK_DB", help="The store: a file path or a database URL."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Csv = Annotated[bool, typer.Option("--csv", help="Print CSV and nothing else.")]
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
OnlyRulebook = Annotated[str | None, typer.Option("--rulebook", help="Only this rulebook.")]
NoticeId = Annotated[int, typer.Argument(metavar="ID", help="As audit list gives it.")]
Subject = Annotated[
    str,
    typer.Argument(help="A trading day, contingency or review, or 'shared' for parameter changes."),
]
At = Annotated[
    str | None,
    typer.Option(
        "--at",
        metavar="TIME",
        help="Practise at this time, as '2006-07-11 07:15'. It needs a practice store.",
    ),
]
DryRun = Annotated[
    bool, typer.Option("--dry-run", help="Show what would be published, and store nothing.")
]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Go on after a warning without asking.")]


def _read_dates_as(context: typer.Context, order: str | None) -> str | None:
    if order is not None:
        from workflow.tables import date_order

        context.with_resource(date_order(order))
    return order


Dates = Annotated[
    str | None,
    typer.Option(
        "--dates",
        metavar="ORDER",
        callback=_read_dates_as,
        help="How to read a date such as 3/4/2021: day-first or month-first.  "
        "[default: as its column shows, or else day-first]",
    ),
]
"""Declaring it is enough: it holds for every file that the command reads."""


def _work_on(context: typer.Context, address: str | None) -> str | None:
    if address is not None:
        from workflow.workers import on_cluster

        context.with_resource(on_cluster(address))
    return address


Cluster = Annotated[
    str | None,
    typer.Option(
        "--cluster",
        metavar="ADDRESS",
        envvar="PRICECLOCK_CLUSTER",
        callback=_work_on,
        help="Share the work on the Dask cluster whose scheduler has this address.",
    ),
]
"""Declaring it is enough: `share_work` then uses the cluster."""


@dataclass(frozen=True)
class Recording:
    """The options of every command that records or decides."""

    db: Db = DEFAULT_DB
    out: Out = None
    as_json: Json = False
    at: At = None
    dry_run: DryRun = False
    yes: Yes = False
    dates: Dates = None

    @classmethod
    def add_options(
        cls, run: Callable[..., None], own: Iterable[inspect.Parameter]
    ) -> Callable[..., None]:
        """A command with the parameters `own` and these options, which `run` gets first, as one."""
        shared = inspect.signature(cls).parameters

        @wraps(run)
        def command(**arguments: Any) -> None:
            run(cls(**{name: arguments.pop(name) for name in shared}), **arguments)

        parameters = [*(each for each in own if each.name not in shared), *shared.values()]
        # Typer reads a command's options from its signature and its annotations.
        vars(command)["__signature__"] = inspect.Signature(
            [each.replace(kind=each.KEYWORD_ONLY) for each in parameters]
        )
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        return command


def with_recording(run: Callable[..., None]) -> Callable[..., None]:
    """Make a command of a function whose first parameter is the `Recording`."""
    _, *own = inspect.signature(run).parameters.values()
    return Recording.add_options(run, own)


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
