"""What a rulebook's commands are built from. Importing it does not load the store."""

import inspect
from collections.abc import Callable, Mapping
from datetime import datetime
from functools import wraps
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar
from zoneinfo import ZoneInfo

from workflow.console.app import fail_check
from workflow.console.explanations import print_explanation
from workflow.console.options import DEFAULT_DB, Cluster, Dates, Db, Json, Recording, period_list
from workflow.console.output import print_json, print_table, progress, say, with_warnings

if TYPE_CHECKING:
    from workflow.rulebook import Event, Step

__all__ = [
    "DEFAULT_DB",
    "Cluster",
    "Dates",
    "Db",
    "Json",
    "NewEvent",
    "fail_check",
    "look_at",
    "period_list",
    "present",
    "print_explanation",
    "print_json",
    "print_table",
    "progress",
    "records_event",
    "say",
    "with_warnings",
]

T = TypeVar("T")


class NewEvent(NamedTuple):
    """The event that a command asks to have recorded."""

    rulebook: str
    subject: str | None
    """None for an event that all of the rulebook's subjects share."""
    event: "type[Event] | str"
    fields: Mapping[str, Any] = {}
    """As they would be written in an event file. Those that are None are left out."""


def records_event(command: Callable[..., NewEvent | None]) -> Callable[..., None]:
    """Make a command of a function that returns the event to record, or None to record nothing.

    The command gains --db, --out, --json, --at, --dry-run, --yes and --dates. The function may
    declare any of them too, under its name in `Recording`, and is then given its value.
    """
    own = inspect.signature(command, eval_str=True).parameters

    def run(recording: Recording, /, **arguments: Any) -> None:
        asked_for = {name: value for name, value in vars(recording).items() if name in own}
        if (new := command(**arguments, **asked_for)) is not None:
            from workflow.console.live import record_event

            name = new.event if isinstance(new.event, str) else new.event.name
            record_event(new.rulebook, new.subject, name, new.fields, recording)

    return Recording.add_options(wraps(command)(run), own.values())


def present(at: str | None, zone: ZoneInfo) -> datetime:
    """The time that a command's own --at gives, or with none the present instant."""
    from workflow.calendars import parse_instant
    from workflow.clock import SystemClock

    return SystemClock().now() if at is None else parse_instant(at, zone)


def look_at(
    rulebook: str, subject: str | None, reader: "Callable[[Any, Step], T]", *, db: str
) -> T:
    """What `reader` makes of a subject's latest state, or of a new state. It stores nothing."""
    from workflow import views
    from workflow.clock import SystemClock
    from workflow.console.stores import find_subject, open_to_read
    from workflow.engine.previews import look
    from workflow.rulebook import SHARED_SUBJECT

    with open_to_read(db, must_exist=True) as store:
        key = find_subject(store, subject, rulebook) if subject else (rulebook, SHARED_SUBJECT)
        return look(store, *key, views.present(store, SystemClock()), reader)
