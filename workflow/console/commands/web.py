"""`priceclock web`."""

import os
from datetime import timedelta
from importlib.util import find_spec
from typing import Annotated

import typer

from workflow.clock import SystemClock
from workflow.console.options import DEFAULT_DB, Db
from workflow.console.output import say, warn
from workflow.errors import BadInput
from workflow.store import Store
from workflow.store.database import Database
from workflow.web.access import TOKEN_VARIABLE, Access, is_loopback


def web(
    host: Annotated[
        str,
        typer.Option(help=f"The address to listen on. Any but loopback needs {TOKEN_VARIABLE}."),
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="A further name under which the console is reached. May be repeated.",
        ),
    ] = None,
    verify_every: Annotated[
        int, typer.Option(min=1, max=10_080, help="Minutes between verifications of the chain.")
    ] = 10,
    checkpoint: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATH", help="A checkpoint that the trail must agree with, or a folder of them."
        ),
    ] = None,
    public_key: Annotated[
        str | None,
        typer.Option(
            envvar="PRICECLOCK_PUBLIC_KEY", metavar="PATH", help="The checkpoints' public key."
        ),
    ] = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Serve the read-only web console and its JSON API."""
    access = Access(host, tuple(allow_host or ()), os.environ.get(TOKEN_VARIABLE) or None)
    if not all(map(find_spec, ("fastapi", "uvicorn"))):
        raise BadInput("the web console needs the web extra: pip install '.[web]'")
    from workflow.web.app import console_app
    from workflow.web.chain import ChainWatch
    from workflow.web.server import address_of, listen, serve
    from workflow.web.site import Site
    from workflow.web.verifier import evidence

    evidence(checkpoint or [], public_key)  # A mistake in these is better told now than on a page.
    path = Database(db).path
    if path and not path.exists():
        raise BadInput(f"there is no store at {path}: choose one with --db, or run priceclock demo")
    with Store(db, read_only=True) as store, listen(host, port) as listener:
        clock = SystemClock()
        watch = ChainWatch(
            store, clock, timedelta(minutes=verify_every), checkpoint or [], public_key
        )
        app = console_app(Site(store, clock, watch), access)
        say(f"The console for {store.database} is at {address_of(listener)} (Ctrl-C stops it)")
        if access.token:
            say("In a browser, give the access token as the password, with any user name.")
        if not is_loopback(host):
            warn("This is plain HTTP: beyond a trusted network, put it behind a proxy with TLS.")
        with watch.running():
            serve(app, listener)
