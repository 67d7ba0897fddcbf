"""`priceclock web` and `priceclock token`."""

import os
from datetime import timedelta
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from workflow.clock import SystemClock
from workflow.console.options import DEFAULT_DB, Db, Json
from workflow.console.output import print_json, print_table, say, warn
from workflow.console.stores import missing_file
from workflow.errors import BadInput
from workflow.store import Store
from workflow.web.access import TOKEN_VARIABLE, Access, is_loopback
from workflow.web.tokens import TokenFile

_TOKENS = typer.Option(
    "--tokens", envvar="PRICECLOCK_WEB_TOKENS", metavar="FILE", help="The file of named tokens."
)
TokenName = Annotated[str, typer.Argument(help="Who holds it, as the access log will show.")]

token = typer.Typer(rich_markup_mode=None)


def web(
    host: Annotated[
        str,
        typer.Option(
            help=f"The address to listen on. Any but loopback needs --tokens or {TOKEN_VARIABLE}."
        ),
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
    tokens: Annotated[Path | None, _TOKENS] = None,
    access_log: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Add a line for each request.  [default: standard error, with --tokens]",
        ),
    ] = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Serve the read-only web console and its JSON API."""
    named = TokenFile(tokens) if tokens else None
    access = Access(host, tuple(allow_host or ()), os.environ.get(TOKEN_VARIABLE) or None, named)
    if named and not named.read():
        warn(f"{tokens} holds no token yet: see priceclock token add.")
    if not all(map(find_spec, ("fastapi", "uvicorn"))):
        raise BadInput("the web console needs the web extra: pip install '.[web]'")
    from workflow.web.access_log import AccessLog
    from workflow.web.app import console_app
    from workflow.web.chain import ChainWatch
    from workflow.web.server import address_of, listen, serve
    from workflow.web.site import Site
    from workflow.web.verifier import evidence

    evidence(checkpoint or [], public_key)  # A mistake in these is better told now than on a page.
    if path := missing_file(db):
        raise BadInput(f"there is no store at {path}: choose one with --db, or run priceclock demo")
    with Store(db, read_only=True) as store, listen(host, port) as listener:
        clock = SystemClock()
        watch = ChainWatch(
            store, clock, timedelta(minutes=verify_every), checkpoint or [], public_key
        )
        log = AccessLog(clock, access_log) if access_log or named else None
        app = console_app(Site(store, clock, watch), access, log)
        say(f"The console for {store.database} is at {address_of(listener)} (Ctrl-C stops it)")
        if access.needs_token:
            say("In a browser, give the access token as the password, with any user name.")
        if not is_loopback(host):
            warn("This is plain HTTP: beyond a trusted network, put it behind a proxy with TLS.")
        with watch.running():
            serve(app, listener)


@token.command()
def add(
    name: TokenName,
    tokens: Annotated[Path, _TOKENS],
    party: Annotated[
        str | None, typer.Option(help="The one party it is for, spelt as in the trail.")
    ] = None,
    staff: Annotated[bool, typer.Option("--staff", help="It reads everything.")] = False,
    as_json: Json = False,
) -> None:
    """Make a token, and print it. It cannot be shown again."""
    if staff == (party is not None):
        raise BadInput("give either --staff or --party NAME")
    secret = TokenFile(tokens).add(name, party)
    if as_json:
        print_json({"name": name, "staff": staff, "party": party, "token": secret})
    else:
        warn(f"This is the token of {name}, for {party or 'staff'}. It cannot be shown again.")
        say(secret)


@token.command("list")
def list_tokens(tokens: Annotated[Path, _TOKENS], as_json: Json = False) -> None:
    """List the tokens' names, and whom each is for."""
    found = TokenFile(tokens).read()
    if as_json:
        print_json({"tokens": [each.model_dump(exclude={"sha256"}) for each in found]})
    else:
        rows = [(each.name, "staff" if each.staff else "party", each.party or "") for each in found]
        print_table(["Name", "For", "Party"], rows)


@token.command()
def revoke(name: TokenName, tokens: Annotated[Path, _TOKENS], as_json: Json = False) -> None:
    """Remove a token. A running console refuses it from the next request on."""
    TokenFile(tokens).revoke(name)
    if as_json:
        print_json({"revoked": name})
    else:
        say(f"Revoked the token of {name}.")
