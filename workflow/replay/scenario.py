"""Scenario files, and event files, which are scenarios without times."""

import json
from collections import Counter
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from workflow.digests import digest_of
from workflow.engine import Origin, Submission, take_in
from workflow.engine.submissions import with_files
from workflow.errors import BadInput
from workflow.rulebook import RULEBOOKS
from workflow.tables import date_order, local_time, read_yaml
from workflow.validation import about
from workflow.warnings import collecting
from workflow.wording import iso_time


class _WrittenEvent(BaseModel):
    model_config = ConfigDict(extra="allow")

    event: str
    at: str | None = None
    subject: str | None = None
    refused: str | None = None
    warns: list[str] | None = None


class Act(BaseModel):
    """An approval or a void in a scenario."""

    model_config = ConfigDict(extra="forbid")

    command: Literal["approve", "void"]
    reason: str
    authority: str | None = None
    account: str | None = None
    number: int | None = Field(None, ge=1)
    """The place in the file's `events` of the event concerned."""
    all: bool = False
    at: str | None = None
    subject: str | None = None
    refused: str | None = None
    warns: list[str] | None = None

    @property
    def event(self) -> str:
        return self.command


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
    dates: str | None = None
    events: list[dict[str, Any]] = Field(min_length=1)
    outages: list[_WrittenOutage] = []
    expect: list[dict[str, Any]] | None = None

    @cached_property
    def entries(self) -> list[_WrittenEvent | Act]:
        found: list[_WrittenEvent | Act] = []
        for number, written in enumerate(self.events, 1):
            is_act = "command" in written and "event" not in written
            with about(f"event {number}"):
                found.append((Act if is_act else _WrittenEvent).model_validate(written))
        return found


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
    number: int = 0
    """Its place in the file, from 1."""
    warns: list[str] | None = None
    """If given, exactly these checks must warn of it."""
    act: Act | None = None
    """Set where the entry is an approval or a void, and no event."""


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
    dates: str | None = None

    def submission(self, event: TimedEvent) -> Submission:
        """Read the event's files and check it."""
        with date_order(self.dates):
            return take_in(
                self.rulebook,
                event.subject,
                event.name,
                event.fields,
                folder=self.path.parent,
                overrides=self.parameters,
                key=event.key,
                label=event.label,
                origin=Origin(via="replay"),
            )


def read_scenario(path: str | Path) -> Scenario:
    path = Path(path)
    written = _read(path)
    with about(str(path)), date_order(written.dates):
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
    for number, event in enumerate(written.entries, 1):
        label = _label(path, number, event)
        with about(label), date_order(written.dates):
            if event.at is None:
                raise BadInput("at is required")
            at = instant(event.at)
            act = _checked_act(event, written) if isinstance(event, Act) else None
        subject, fields = event.subject or written.subject, event.model_extra or {}
        if act:
            fields = act.model_dump(include={"reason", "authority", "account", "all"})
        # Keyed by what it says, not by its place, so that a scenario can grow between replays.
        said = json.dumps([at.isoformat(), subject, event.event, fields], default=str)
        seen[key := digest_of(said.encode())[:32]] += 1
        named = (at, subject, event.event, fields, event.refused, f"{key}-{seen[key]}", label)
        events.append(TimedEvent(*named, number, event.warns, act))
    events.sort(key=lambda each: each.at)
    return Scenario(
        path,
        written.rulebook,
        written.title or path.stem,
        written.parameters,
        events,
        sorted(outages),
        written.expect,
        written.dates,
    )


def _checked_act(act: Act, written: _WrittenFile) -> Act:
    events = [n for n, each in enumerate(written.entries, 1) if isinstance(each, _WrittenEvent)]
    if act.number and act.number not in events:
        raise BadInput(f"number: entry {act.number} of this file is not an event")
    if act.command == "approve" and (act.all or act.authority):
        raise BadInput("all and authority belong to a void")
    return act


def read_submissions(
    path: Path, *, is_confined: bool = False, key: str = "", origin: Origin | None = None
) -> list[Submission]:
    """The events of a file for `priceclock submit`. With a `key`, each is stored only once."""
    with collecting() as about_the_file:
        written = _read(path)
    for name in ("parameters", "outages", "expect"):
        if getattr(written, name):
            raise BadInput(f"{path}: {name} belongs in a scenario, for priceclock replay")
    origin, submissions = with_files(origin or Origin(), [path]), []
    for number, event in enumerate(written.entries, 1):
        label = _label(path, number, event)
        if isinstance(event, Act):
            raise BadInput(f"{label}: this is no event; use priceclock {event.command}")
        for name in ("at", "refused", "warns"):
            if getattr(event, name) is not None:
                raise BadInput(f"{label}: leave out {name!r}; an event is recorded as received now")
        with date_order(written.dates):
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
                    origin=origin,
                )
            )
    # If the file was cut short, it is the last event that has lost something.
    last = submissions.pop()
    return [*submissions, replace(last, warnings=[*last.warnings, *about_the_file])]


def _read(path: Path) -> _WrittenFile:
    document = read_yaml(path)
    with about(str(path)):
        if not isinstance(document, dict):
            raise BadInput("expected a mapping with the keys rulebook, subject and events")
        written = _WrittenFile.model_validate(document)
        assert written.entries  # Reading them here puts the file's name on any error.
        return written


def _label(path: Path, number: int, event: _WrittenEvent | Act) -> str:
    return f"{path}, event {number} ({event.event})"
