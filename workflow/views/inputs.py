"""A stored event as it could be given again: its fields, and its files."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from workflow.rulebook.inputs import InputFile, InputFolder
from workflow.rulebook.installed import installed, zone_of
from workflow.store import Store
from workflow.store.bodies import EventBody
from workflow.store.records import Record
from workflow.wording import iso_time


@dataclass(frozen=True)
class WrittenEvent:
    record: Record
    body: EventBody
    fields: dict[str, Any]
    """As a scenario or an event file gives them, with the path of each file."""
    tables: dict[str, InputFile]
    """By path."""
    raw: dict[str, bytes]
    """Stored JSON that the rulebook cannot turn back into a file, by path. With any of this, the
    fields still hold digests, and the event cannot be given again."""

    @property
    def plain_fields(self) -> dict[str, Any]:
        """The fields that do more than name one of the event's files or folders."""
        paths = [*self.tables, *(str(PurePosixPath(path).parent) for path in self.tables)]
        return {name: value for name, value in self.fields.items() if value not in paths}

    def files(self) -> dict[str, bytes]:
        return {path: table.text().encode() for path, table in self.tables.items()} | self.raw

    def to_json(self) -> dict[str, Any]:
        record = self.record
        return {
            "id": record.id,
            "rulebook": record.rulebook,
            "subject": record.subject,
            "at": iso_time(record.instant, zone_of(record.rulebook)),
            **self.body.model_dump(mode="json", include={"event", "description", "origin"}),
            "warnings": [each._asdict() for each in self.body.warnings],
            "fields": self.fields,
            "tables": {path: len(table.rows) for path, table in self.tables.items()},
        }


def written_event(
    store: Store, record: Record, folder: str = "", after: Record | None = None
) -> WrittenEvent:
    """Every path starts with `folder`, which keeps the files of several events apart.

    What only repeats the event `after` may be left out.
    """
    body = EventBody.model_validate_json(record.body)
    fields, unread = body.fields, set(record.digests.split())

    def read(digest: str) -> Any:
        unread.discard(digest)
        return json.loads(store.content(digest))

    if book := installed(record.rulebook):
        event = book.event_type(body.event).model_validate(body.fields)
        if after:
            given = EventBody.model_validate_json(after.body)
            previous = book.event_type(given.event).model_validate(given.fields)
            event = book.inputs.without_repeats(event, previous)
        fields = book.inputs.as_written(event, record.subject, read)
    tables: dict[str, InputFile] = {}
    fields = _with_paths(fields, PurePosixPath(folder), tables)
    named = json.dumps(fields, default=str)
    raw = {
        str(PurePosixPath(folder, f"{digest}.json")): store.content(digest)
        for digest in sorted(unread)
        if digest in named
    }
    return WrittenEvent(record, body, fields, tables, raw)


def event_file(event: WrittenEvent) -> bytes:
    """The event as a file for `priceclock submit`, to lie beside its own files."""
    import yaml

    document = {
        "rulebook": event.record.rulebook,
        "subject": event.record.subject,
        "events": [{"event": event.body.event, **event.fields}],
    }
    return yaml.safe_dump(document, sort_keys=False, allow_unicode=True).encode()


def all_files(event: WrittenEvent) -> Iterator[tuple[str, bytes]]:
    yield "event.yaml", event_file(event)
    yield from event.files().items()


def _with_paths(value: Any, folder: PurePosixPath, tables: dict[str, InputFile]) -> Any:
    """The value with a path in place of each file, which goes into `tables`."""
    if isinstance(value, InputFile):
        tables[path := str(folder / f"{value.name}.csv")] = value
        return path
    if isinstance(value, InputFolder):
        _with_paths(list(value.files), folder / value.name, tables)
        return str(folder / value.name)
    if isinstance(value, Mapping):
        return {name: _with_paths(inner, folder, tables) for name, inner in value.items()}
    if isinstance(value, list):
        return [_with_paths(inner, folder, tables) for inner in value]
    return value
