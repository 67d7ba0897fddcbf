"""Scenario files, and event files, which are scenarios without times."""

import json
from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from workflow.digests import digest_of
from workflow.engine import Submission, take_in
from workflow.errors import BadInput
from workflow.rulebook import RULEBOOKS
from workflow.tables import local_time, read_yaml
from workflow.validation import about
from workflow.wording import iso_time


class _WrittenEvent(BaseModel):
    model_config = ConfigDict(extra="allow")

    event: str
    at: str | None = None
    subject: str | None = None
    refused: str | None = None


class _WrittenOutage(BaseModel):
    model_config = ConfigDict(extra="forbid")

    start: str = Field(alias="from")
    end: str = Field(alias="to")


class _WrittenFile(BaseModel):
    model_config = ConfigDict(extra="forbid")

    rulebook: str
    title: str | None = None
    subject: str | None = None
    parameters: dict[str, Any] = {}
    events: list[_WrittenEvent] = Field(min_length=1)
    outages: list[_WrittenOutage] = []
    expect: list[dict[str, Any]] | None = None


@dataclass(frozen=True)
class TimedEvent:
    at: datetime
    subject: str | None
    name: str
    fields: dict[str, Any]
    refused: str | None
    """If given, the event must be refused with a message that holds these words."""
    key: str
    label: str


@dataclass(frozen=True)
class Scenario:
    path: Path
    rulebook: str
    title: str
    parameters: dict[str, Any]
    events: list[TimedEvent]
    """In order of time, then of the file."""
    outages: list[tuple[datetime, datetime]]
    """From and to when the engine is down. Events still arrive, and wait."""
    expect: list[dict[str, Any]] | None

    def submission(self, event: TimedEvent) -> Submission:
        """Read the event's files and check it."""
        return take_in(
            self.rulebook,
            event.subject,
            event.name,
            event.fields,
            folder=self.path.parent,
            overrides=self.parameters,
            key=event.key,
            label=event.label,
        )


def read_scenario(path: str | Path) -> Scenario:
    path = Path(path)
    written = _read(path)
    with about(str(path)):
        zone = RULEBOOKS[written.rulebook].zone
        instant = local_time(zone)
        outages = [(instant(outage.start), instant(outage.end)) for outage in written.outages]
        if any(end <= start for start, end in outages):
            raise BadInput("an outage must end after it starts")
        for number, entry in enumerate(written.expect or (), 1):
            for name in ("at", "due"):
                if isinstance(entry.get(name), str):
                    with about(f"expect {number}: {name}"):
                        entry[name] = iso_time(instant(entry[name]), zone)
    events = []
    seen: Counter[str] = Counter()
    for number, event in enumerate(written.events, 1):
        label = _label(path, number, event)
        with about(label):
            if event.at is None:
                raise BadInput("at is required")
            at = instant(event.at)
        subject, fields = event.subject or written.subject, event.model_extra or {}
        # Keyed by what it says, not by its place, so that a scenario can grow between replays.
        said = json.dumps([at.isoformat(), subject, event.event, fields], default=str)
        seen[key := digest_of(said.encode())[:32]] += 1
        events.append(
            TimedEvent(at, subject, event.event, fields, event.refused, f"{key}-{seen[key]}", label)
        )
    events.sort(key=lambda each: each.at)
    return Scenario(
        path,
        written.rulebook,
        written.title or path.stem,
        written.parameters,
        events,
        sorted(outages),
        written.expect,
    )


def read_submissions(path: Path, *, is_confined: bool = False, key: str = "") -> list[Submission]:
    """The events of a file for `priceclock submit`. With a `key`, each is stored only once."""
    written = _read(path)
    for name in ("parameters", "outages", "expect"):
        if getattr(written, name):
            raise BadInput(f"{path}: {name} belongs in a scenario, for priceclock replay")
    submissions = []
    for number, event in enumerate(written.events, 1):
        label = _label(path, number, event)
        if event.at is not None or event.refused is not None:
            name = "at" if event.at is not None else "refused"
            raise BadInput(f"{label}: leave out {name!r}; an event is recorded as received now")
        submissions.append(
            take_in(
                written.rulebook,
                event.subject or written.subject,
                event.event,
                event.model_extra,
                folder=path.parent,
                is_confined=is_confined,
                key=key and f"{key}-{number}",
                label=label,
            )
        )
    return submissions


def _read(path: Path) -> _WrittenFile:
    document = read_yaml(path)
    with about(str(path)):
        if not isinstance(document, dict):
            raise BadInput("expected a mapping with the keys rulebook, subject and events")
        return _WrittenFile.model_validate(document)


def _label(path: Path, number: int, event: _WrittenEvent) -> str:
    return f"{path}, event {number} ({event.event})"
