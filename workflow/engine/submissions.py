"""Taking an event in: its fields are checked and its files read, before the store is touched."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from workflow import tables
from workflow.errors import BadInput
from workflow.rulebook import RULEBOOKS, SHARED_SUBJECT, Event, Intake
from workflow.store.bodies import EventBody, FileDigest, Origin
from workflow.store.store import SubjectKey
from workflow.validation import about
from workflow.warnings import InputWarning, collecting

_LONGEST_SUBJECT = 80


@dataclass(frozen=True)
class Submission:
    event: Event
    intake: Intake
    overrides: dict[str, Any]
    key: str
    label: str
    """Where the event came from, for messages."""
    origin: Origin = field(default_factory=Origin)
    warnings: Sequence[InputWarning] = ()
    """What looked odd in its fields and files."""

    @property
    def subject_key(self) -> SubjectKey:
        return self.intake.rulebook.name, self.intake.subject

    def body(self) -> EventBody:
        return EventBody(
            event=self.event.name,
            version=self.event.version,
            fields=self.event.model_dump(mode="json"),
            description=self.event.describe(),
            overrides=self.overrides,
            origin=self.origin,
            warnings=list(self.warnings),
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
    origin: Origin | None = None,
) -> Submission:
    """Check one event as written. Raises `BadInput`.

    An event whose `key` its subject already holds is not stored again. A shared event needs no
    subject.
    """
    label = label or event
    with about(label), collecting() as warnings:
        book = RULEBOOKS[rulebook]
        kind = book.event_type(event)
        with tables.event_fields(fields or {}, kind.model_fields) as written:
            name = (
                SHARED_SUBJECT
                if kind.is_shared
                else _checked(book.canonical_subject(subject or ""))
            )
            intake = Intake(book, name, folder, is_confined)
            checked = kind.model_validate(kind.prepare(written, intake))
        values = {key: book.parameter(key).to_json(each) for key, each in (overrides or {}).items()}
    origin = with_files(origin or Origin(), intake.paths)
    return Submission(checked, intake, values, key, label, origin, warnings)


def with_files(origin: Origin, paths: Iterable[Path]) -> Origin:
    """Add the name and digest of each file, and of each file directly inside each folder."""
    files = list(origin.files)
    for path in dict.fromkeys(paths):
        with suppress(OSError):
            inside = sorted(path.iterdir()) if path.is_dir() else None
            for each in [path] if inside is None else inside:
                # A link could lead out of an inbox, to a file that its sender may not read.
                if each.is_file() and (each == path or not each.is_symlink()):
                    files += _digest(each)
    return origin.model_copy(update={"files": files})


def _digest(path: Path) -> list[FileDigest]:
    """A file that cannot be read was not used, so it is left out."""
    try:
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return []
    name = str(path).encode(errors="backslashreplace").decode()
    return [FileDigest(name=name, digest=digest)]


def _checked(subject: str) -> str:
    if not subject:
        raise BadInput("subject is required")
    if subject == SHARED_SUBJECT:
        raise BadInput(f"the subject {subject!r} is reserved")
    if len(subject) > _LONGEST_SUBJECT or not subject.isprintable():
        raise BadInput(f"a subject is one line of at most {_LONGEST_SUBJECT} characters")
    return subject
