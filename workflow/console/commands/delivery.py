"""`priceclock deadlines` and `priceclock deliveries`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from workflow.clock import SystemClock
from workflow.console.options import DEFAULT_DB, Db, Json, OnlyRulebook
from workflow.console.output import print_json, print_table, say, styled, warn
from workflow.console.stores import open_to_read
from workflow.delivery import leases
from workflow.delivery.calendar_file import icalendar
from workflow.delivery.deadlines import open_deadlines
from workflow.delivery.progress import IN_OUTBOX, UNROUTED, Delivery, list_deliveries, undelivered
from workflow.delivery.routing import reroute
from workflow.delivery.settings import party_key
from workflow.delivery.tables import OWED, REFUSED
from workflow.errors import BadInput
from workflow.rulebook import RULEBOOKS
from workflow.store import Store
from workflow.whole_files import write_whole
from workflow.wording import counted, listed, local_time, words

_CLOSED_SHOWN = 20
_STILL_TO_GO = (*OWED, IN_OUTBOX)
_WITHOUT_ATTEMPTS = {IN_OUTBOX: "waits for priceclock serve", UNROUTED: "matched no channel"}


def deadlines(
    out: Annotated[
        Path | None, typer.Option(help="Write this .ics file, in place of standard output.")
    ] = None,
    party: Annotated[str | None, typer.Option(help="Only this party's.")] = None,
    rulebook: OnlyRulebook = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Export open duties' deadlines, and the cut-offs that have been set, as iCalendar."""
    if rulebook:
        rulebook = RULEBOOKS[rulebook].name
    if out and out.suffix.lower() != ".ics":
        raise BadInput(f"--out {out} would be replaced, so its name must end in .ics")
    # An empty calendar from a mistyped path would wipe every subscriber's deadlines.
    with open_to_read(db, must_exist=True) as store:
        found = [each for each in open_deadlines(store) if rulebook in (None, each.rulebook)]
    if party:
        parties = sorted({each.party for each in found})
        found = [each for each in found if party_key(each.party) == party_key(party)]
        if parties and not found:
            warn(f"{party!r} has no open deadline. Those who have: {listed(parties)}.")
    if out:
        write_whole(out, icalendar(found))
    if as_json:
        print_json({"deadlines": [each.to_json() for each in found]})
    elif out:
        say(f"Wrote {counted(len(found), 'deadline')} to {out}.")
    else:
        sys.stdout.buffer.write(icalendar(found))
        sys.stdout.flush()


def deliveries(
    notice: Annotated[
        int | None, typer.Argument(min=1, max=2**62, help="Only this notice, with every attempt.")
    ] = None,
    only_undelivered: Annotated[
        bool, typer.Option("--undelivered", help="Only what is still to go.")
    ] = False,
    everything: Annotated[
        bool, typer.Option("--all", help=f"Not only the last {_CLOSED_SHOWN} that are done with.")
    ] = False,
    cancel: Annotated[
        str | None,
        typer.Option(metavar="CHANNEL", help="First give up what is pending or refused on it."),
    ] = None,
    resend: Annotated[
        str | None,
        typer.Option(metavar="CHANNEL", help="First queue again what it refused."),
    ] = None,
    reroute_from: Annotated[
        int | None,
        typer.Option(
            metavar="ID",
            min=1,
            max=2**62,
            help="First offer this notice, and all after it, to channels that have not had them.",
        ),
    ] = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Show what is undelivered, what was delivered last, and the attempts at each."""
    if cancel is not None and resend is not None:
        raise BadInput("give --cancel or --resend, not both")
    with open_to_read(db, must_exist=True) as store:
        if notice and not ((record := store.record(notice)) and record.type == "notice"):
            raise BadInput(f"{store.database} has no notice {notice}")
        if cancel is not None:
            _cancel(store, cancel, notice)
        if resend is not None:
            _resend(store, resend, notice)
        if reroute_from is not None:
            store.require_mode("live")
            warn(f"Put {counted(reroute(store.database, reroute_from), 'notice')} in the outbox.")
        most_closed = None if everything or notice else _CLOSED_SHOWN
        found = list_deliveries(
            store, notice_id=notice, closed=0 if only_undelivered else most_closed
        )
        count, identity = undelivered(store), store.identity()
    if as_json:
        print_json({"undelivered": count, "deliveries": [each.to_json() for each in found]})
    elif identity and identity.mode == "replay":
        say("This is a practice store, which delivers nothing.")
    else:
        _print_deliveries(found)
        if notice:
            _print_attempts(found)
        say(f"Undelivered: {counted(count, 'notice')}.", "bold red" if count else "green")
        for channel in sorted({str(each.channel) for each in found if each.state == REFUSED}):
            say(f"Once {channel} is mended: priceclock deliveries --resend {channel}")


def _cancel(store: Store, channel: str, notice: int | None) -> None:
    count = leases.cancel(store.database, channel, SystemClock().now(), notice)
    if not count:
        raise BadInput(f"nothing is pending on the channel {channel!r}{_for(notice)}")
    warn(f"Cancelled {counted(count, 'message')} on {channel}.")


def _resend(store: Store, channel: str, notice: int | None) -> None:
    store.require_mode("live")
    count = leases.resend(store.database, channel, notice)
    if not count:
        raise BadInput(f"nothing stands refused on the channel {channel!r}{_for(notice)}")
    warn(f"Queued {counted(count, 'message')} again on {channel}, for the service to send.")


def _for(notice: int | None) -> str:
    return f" for notice {notice}" if notice else ""


def _print_deliveries(found: Sequence[Delivery]) -> None:
    rows = [
        (
            f"{each.type} {each.id}",
            each.subject,
            each.kind,
            each.channel or "",
            styled(words(each.state), "red" if each.state in _STILL_TO_GO else ""),
            len(each.attempts),
            local_time(each.next_attempt, each.zone) if each.next_attempt else "",
            each.attempts[-1].summary if each.attempts else _WITHOUT_ATTEMPTS.get(each.state, ""),
        )
        for each in found
    ]
    if rows:
        print_table(
            ("What", "Subject", "Kind", "Channel", "State", "Tries", "Next try", "Last outcome"),
            rows,
            right=["Tries"],
            unbroken=["What", "State"],
        )


def _print_attempts(found: Sequence[Delivery]) -> None:
    rows = [
        (each.channel, attempt.number, local_time(attempt.started_at, each.zone), attempt.summary)
        for each in found
        for attempt in each.attempts
    ]
    if rows:
        print_table(("Channel", "Try", "Started", "Outcome"), rows, right=["Try"])
