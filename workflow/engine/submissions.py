"""Taking an event in: its fields are checked and its files read, before the store is touched."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from workflow.errors import BadInput
from workflow.rulebook import RULEBOOKS, SHARED_SUBJECT, Event, Intake
from workflow.store.bodies import EventBody
from workflow.validation import about

_LONGEST_SUBJECT = 80


@dataclass(frozen=True)
class Submission:
    event: Event
    intake: Intake
    overrides: dict[str, Any]
    key: str
    label: str
    """Where the event came from, for messages."""

    def body(self) -> EventBody:
        return EventBody(
            event=self.event.name,
            version=self.event.version,
            fields=self.event.model_dump(mode="json"),
            description=self.event.describe(),
            overrides=self.overrides,
        )


def take_in(
    rulebook: str,
    subject: str | None,
    event: str,
    fields: Mapping[str, Any] | None = None,
    *,
    folder: Path = Path(),
    is_confined: bool = False,
    overrides: Mapping[str, Any] | None = None,
    key: str = "",
    label: str | None = None,
) -> Submission:
    """Check one event as written. Raises `BadInput`.

    An event whose `key` its subject already holds is not stored again. A shared event needs no
    subject.
    """
    label = label or event
    with about(label):
        book = RULEBOOKS[rulebook]
        kind = book.event_type(event)
        name = SHARED_SUBJECT if kind.is_shared else _checked(book.canonical_subject(subject or ""))
        intake = Intake(book, name, folder, is_confined)
        checked = kind.model_validate(kind.prepare(dict(fields or {}), intake))
        values = {key: book.parameter(key).to_json(each) for key, each in (overrides or {}).items()}
    return Submission(checked, intake, values, key, label)


def _checked(subject: str) -> str:
    if not subject:
        raise BadInput("subject is required")
    if subject == SHARED_SUBJECT:
        raise BadInput(f"the subject {subject!r} is reserved")
    if len(subject) > _LONGEST_SUBJECT or not subject.isprintable():
        raise BadInput(f"a subject is one line of at most {_LONGEST_SUBJECT} characters")
    return subject
