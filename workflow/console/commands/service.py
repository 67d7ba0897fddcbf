"""`priceclock serve`."""

from pathlib import Path
from typing import Annotated

import typer

from workflow.clock import SystemClock


def serve(
    config: Annotated[
        Path | None, typer.Option(envvar="PRICECLOCK_CONFIG", help="A TOML file of settings.")
    ] = None,
    db: Annotated[
        str | None, typer.Option("--db", help="The store: a file path or a database URL.")
    ] = None,
    inbox: Annotated[
        Path | None, typer.Option(help="A folder to watch for cases and event files.")
    ] = None,
    port: Annotated[
        int | None, typer.Option(help="Answer /health and /metrics on this port of 127.0.0.1.")
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Check the settings, show them, and exit.")
    ] = False,
) -> None:
    """Run unattended: open each day, take the inbox, decide cut-offs, and deliver every notice.

    Options come first, then PRICECLOCK_ environment variables, then the file. The log goes to
    standard error as JSON lines. SIGTERM or Ctrl-C stops it.
    """
    from workflow.console.output import print_json
    from workflow.settings import load_settings

    settings = load_settings(config, db=db, inbox=inbox, port=port)
    if check:
        print_json(settings.shown())
        return
    from workflow.service.running import run_service

    run_service(settings, SystemClock())
