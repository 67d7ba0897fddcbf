"""The daily run, and the other commands that record events for any rulebook."""

from pathlib import Path
from typing import Annotated

import typer

from workflow.console.kit import NewEvent, present, records_event
from workflow.console.live import origin, record_all
from workflow.console.options import At, Recording, RulebookName, with_recording
from workflow.engine import take_in
from workflow.errors import BadInput
from workflow.replay import read_submissions
from workflow.rulebook import RULEBOOKS, ParameterChange
from workflow.wording import listed


@with_recording
def run(
    recording: Recording,
    case: Annotated[Path | None, typer.Argument(help="The day's input information.")] = None,
    day: Annotated[str | None, typer.Option(help="The case's trading day, as 2006-07-10.")] = None,
    rulebook: RulebookName = None,
) -> None:
    """The daily run: take a case if one is given, do all that is due, and show what is owed next.

    Running it again publishes nothing twice.
    """
    if (case is None) != (day is None):
        raise BadInput("a case and its trading day go together: priceclock run CASE --day DATE")
    submissions = []
    if case is not None:
        takers = _case_events([rulebook] if rulebook else RULEBOOKS.names())
        if len(takers) != 1:
            names = listed(takers, "or") or "a rulebook that takes a case"
            raise BadInput(f"choose {names} with --rulebook")
        ((rulebook, event),) = takers.items()
        submissions.append(take_in(rulebook, day, event, {"case": case}, origin=origin()))
    record_all(submissions, recording, rulebook)


def _case_events(rulebooks: list[str]) -> dict[str, str]:
    """Only one built-in rulebook takes a case, so those after it need not be imported."""
    built_in = RULEBOOKS.built_in_names()
    events: dict[str, str] = {}
    for name in rulebooks:
        is_needless = name in built_in and not built_in.isdisjoint(events)
        if not is_needless and (event := RULEBOOKS[name].case_event):
            events[name] = event
    return events


@with_recording
def submit(
    recording: Recording,
    file: Annotated[Path, typer.Argument(help="YAML with rulebook, subject and events.")],
) -> None:
    """Record a file's events as received now. If one is refused, none is stored."""
    record_all(read_submissions(file, origin=origin()), recording)


@records_event
def change(
    rulebook: str,
    parameter: Annotated[str, typer.Argument(help="A name from `priceclock rules RULEBOOK`.")],
    value: Annotated[str, typer.Argument(help="The new value, or an item to add to a list.")],
    source: Annotated[str, typer.Option(help="The decision or notice that makes the change.")],
    since: Annotated[
        str | None, typer.Option("--from", help="The first day on which it holds.")
    ] = None,
    consultation: Annotated[str | None, typer.Option(help="The consultation before it.")] = None,
    at: At = None,
) -> NewEvent:
    """Record a regulator's change to a parameter, such as a new ratio or a non-business day."""
    book = RULEBOOKS[rulebook]
    fields = {"parameter": parameter, "source": source, "consultation": consultation}
    if book.parameter(parameter).is_cumulative:
        today = present(at, book.zone).astimezone(book.zone).date()
        given: dict[str, object] = {"value": [value], "since": since or str(today)}
    elif since is None:
        raise BadInput(f"give the first day of the new {parameter} with --from")
    else:
        given = {"value": value, "since": since}
    return NewEvent(rulebook, None, ParameterChange, fields | given)
