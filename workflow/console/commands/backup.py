"""`priceclock backup`."""

from pathlib import Path
from typing import Annotated

import typer

from workflow.clock import SystemClock
from workflow.console.options import DEFAULT_DB, Db, Json
from workflow.console.output import print_json, progress, say
from workflow.errors import BadInput
from workflow.store.backup import copy_store
from workflow.wording import counted


def backup(
    destination: Annotated[
        str,
        typer.Argument(
            help="A new file, a folder to put a dated one in, or an empty PostgreSQL database."
        ),
    ],
    practice: Annotated[
        bool, typer.Option("--practice", help="Make a practice store, for use with --at.")
    ] = False,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Copy the store as it is at one moment, while it is in use. Nothing is overwritten.

    The copy is a store itself. To restore it into PostgreSQL, give the copy as --db and the new
    database's URL as the destination.
    """
    if destination.strip() and "://" not in destination:
        if Path(destination).is_dir():
            kind = "practice" if practice else "priceclock"
            name = f"{kind}-{SystemClock().now():%Y%m%dT%H%M%SZ}.db"
            destination = str(Path(destination) / name)
        elif destination.endswith("/"):
            raise BadInput(f"there is no folder {destination}")
    with progress("Copying"):
        copied = copy_store(db, destination, practice=practice)
    if as_json:
        print_json({**copied._asdict(), "practice": practice})
    else:
        say(f"Copied {counted(copied.records, 'record')} to {copied.destination}.")
        if practice:
            say("It is a practice store: give each command that records a time, with --at.")
        else:
            say("It is a live store, to restore from. To try things out, copy with --practice.")
