"""`priceclock status`."""

from typing import Annotated

import typer

from workflow.calendars import parse_instant
from workflow.clock import SystemClock
from workflow.console.drawing import (
    print_closed,
    print_missing_days,
    print_shared_holds,
    print_status,
)
from workflow.console.options import DEFAULT_DB, Db, Json
from workflow.console.output import print_json, say, with_warnings
from workflow.console.stores import open_to_read, require_decisions
from workflow.future_records import future_records
from workflow.rulebook import RULEBOOKS
from workflow.views import held_events, missing_days, open_subjects, present
from workflow.views.warned import closed_with_warnings, resting_on_superseded
from workflow.warnings import warn


def status(
    as_of: Annotated[
        str | None,
        typer.Option(help="A past instant. Without an offset, it is each market's local time."),
    ] = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Show each open subject's state, and who owes what by when.

    It also shows warnings about subjects closed in the last three days, and missing trading days.
    """
    with open_to_read(db) as store:
        require_decisions(store, "it cannot show what is open")
        held, missing = ([], {}) if as_of else (held_events(store), missing_days(store))
        if as_of is None:
            now = present(store, SystemClock())
            found = [(each, now) for each in open_subjects(store)]
            closed = closed_with_warnings(store, now)
            for sentence in resting_on_superseded(store, now):
                warn("used_elsewhere", sentence)
            if future := future_records(store, now):
                warn("future_records", future)
        else:
            closed = []
            instants = {book.name: parse_instant(as_of, book.zone) for book in RULEBOOKS}
            found = [
                (each, then)
                for then in sorted(set(instants.values()))
                for each in open_subjects(store, then)
                if instants[each.rulebook] == then
            ]
    if as_json:
        document = {
            "subjects": [each.to_json(then) for each, then in found],
            "held": [each.to_json() for each in held],
            "closed_with_warnings": [each.to_json(now) for each in closed],
            "missing_days": missing,
        }
        print_json(with_warnings(document))
        return
    print_shared_holds(held)
    for each, then in found:
        print_status(each, then)
    print_closed(closed)
    if not found:
        say("Nothing was open." if as_of else "Nothing is open.")
    print_missing_days(missing)
