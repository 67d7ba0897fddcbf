"""Scenario files, and event files, which are scenarios without times."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from workflow.accounts import this_account
from workflow.digests import digest_of
from workflow.engine import Origin, Submission, take_in
from workflow.engine.submissions import with_files
from workflow.errors import BadInput
from workflow.rulebook import RULEBOOKS, SHARED_SUBJECT
from workflow.store.store import SubjectKey
from workflow.tables import date_order, local_time, read_yaml
from workflow.validation import about
from workflow.warnings import InputWarning, collecting
from workflow.wording import iso_time


class OnRecord(BaseModel):
    """What a store knew of an event beyond its fields, which a replay cannot work out again."""

    model_config = ConfigDict(extra="forbid")

    account: str | None = None
    warnings: list[InputWarning] = []
    parameters: dict[str, Any] = {}


class _WrittenEvent(BaseModel):
    model_config = ConfigDict(extra="allow")

    event: str
    at: str | None = None
    subject: str | None = None
    refused: str | None = None
    warns: list[str] | None = None
    on_record: OnRecord | None = None
    in_rulebook: str | None = None


class Act(BaseModel):
    """An approval, a void or a withdrawal in a scenario."""

    model_config = ConfigDict(extra="forbid")

    command: Literal["approve", "void", "withdraw"]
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
    in_rulebook: str | None = None

    @property
    def event(self) -> str:
        return self.command


class _WrittenOutage(BaseModel):
    model_config = ConfigDict(extra="forbid")

    start: str = Field(alias="from")
    end: str = Field(alias="to")
    subject: str | None = None
    in_rulebook: str | None = None
    cut_off: str | None = None


class _WrittenFile(BaseModel):
    model_config = ConfigDict(extra="forbid")

    rulebook: str
    title: str | None = None
    subject: str | None = None
    parameters: dict[str, Any] = {}
    dates: str | None = None
    events: list[dict[str, Any]] = Field(min_length=1)
    outages: list[_WrittenOutage] = []
    until: str | None = None
    expect_for: str | None = None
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
    """Set where the entry is an approval, a void or a withdrawal, and no event."""
    on_record: OnRecord | None = None
    rulebook: str | None = None
    """The entry's rulebook, where that is not the scenario's."""


class Delay(NamedTuple):
    """One subject's outage. Whatever falls due for it from `start` waits until `end`."""

    key: SubjectKey
    start: datetime
    end: datetime
    cut_off: str | None = None
    """If given, only the cut-off of this name waits, and whatever comes behind it."""


@dataclass(frozen=True)
class Scenario:
    path: Path
    rulebook: str
    title: str
    parameters: dict[str, Any]
    events: list[TimedEvent]
    """They are in order of time, and at one time in the order of the file."""
    outages: list[tuple[datetime, datetime]]
    """The start and end of each time that the engine is down. Events still arrive, and wait."""
    expect: list[dict[str, Any]] | None
    dates: str | None = None
    delays: Sequence[Delay] = ()
    until: datetime | None = None
    """When the clock stops. With None, it runs until no cut-off is left."""
    expect_for: str | None = None
    """If given, `expect` lists every notice of this subject, and no other subject is checked."""

    def submission(self, event: TimedEvent) -> Submission:
        """Read the event's files and check it."""
        known = event.on_record or OnRecord()
        with date_order(self.dates):
            taken = take_in(
                event.rulebook or self.rulebook,
                event.subject,
                event.name,
                event.fields,
                folder=self.path.parent,
                overrides=self.parameters | known.parameters,
                key=event.key,
                label=event.label,
                origin=Origin(via="replay", account=known.account or this_account()),
            )
        return replace(taken, warnings=[*dict.fromkeys([*taken.warnings, *known.warnings])])


def read_scenario(path: str | Path) -> Scenario:
    path = Path(path)
    written = _read(path)
    with about(str(path)), date_order(written.dates):
        zone = RULEBOOKS[written.rulebook].zone
        instant = local_time(zone)
        outages, delays = _outages(written)
        with about("until"):
            until = instant(written.until) if written.until else None
        with about("expect_for"):
            expect_for = written.expect_for and subject_key(written.rulebook, written.expect_for)[1]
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
            if until and at > until:
                raise BadInput(f"it comes after the scenario's until, {written.until}: move that")
            rulebook = event.in_rulebook and RULEBOOKS[event.in_rulebook].name
            act = _checked_act(event, written) if isinstance(event, Act) else None
        subject, fields = event.subject or written.subject, event.model_extra or {}
        if act:
            fields = act.model_dump(include={"reason", "authority", "account", "all"})
        # Keyed by what it says, not by its place, so that a scenario can grow between replays.
        said = json.dumps([at.isoformat(), subject, event.event, fields], default=str)
        seen[key := digest_of(said.encode())[:32]] += 1
        named = (at, subject, event.event, fields, event.refused, f"{key}-{seen[key]}", label)
        known = None if isinstance(event, Act) else event.on_record
        events.append(TimedEvent(*named, number, event.warns, act, known, rulebook))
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
        delays,
        until,
        expect_for,
    )


def subject_key(rulebook: str, written: str) -> SubjectKey:
    book = RULEBOOKS[rulebook]
    return book.name, written if written == SHARED_SUBJECT else book.canonical_subject(written)


def _outages(written: _WrittenFile) -> tuple[list[tuple[datetime, datetime]], list[Delay]]:
    """The outages of the whole engine, and those of single subjects."""
    instant = local_time(RULEBOOKS[written.rulebook].zone)
    outages, delays = [], []
    for each in written.outages:
        start, end = instant(each.start), instant(each.end)
        if end <= start:
            raise BadInput("an outage must end after it starts")
        if each.subject is None and each.cut_off:
            raise BadInput("an outage that names a cut_off must name its subject")
        if each.subject is None:
            outages.append((start, end))
        else:
            key = subject_key(each.in_rulebook or written.rulebook, each.subject)
            delays.append(Delay(key, start, end, each.cut_off))
    return outages, delays


def _checked_act(act: Act, written: _WrittenFile) -> Act:
    events = [n for n, each in enumerate(written.entries, 1) if isinstance(each, _WrittenEvent)]
    if act.number and act.number not in events:
        raise BadInput(f"number: entry {act.number} of this file is not an event")
    if act.command != "void" and (act.all or act.authority):
        raise BadInput("all and authority belong to a void")
    if act.command == "withdraw" and act.number:
        raise BadInput("leave out number: it is the first waiting event that is withdrawn")
    return act


def read_submissions(
    path: Path, *, is_confined: bool = False, key: str = "", origin: Origin | None = None
) -> list[Submission]:
    """The events of a file for `priceclock submit`. With a `key`, each is stored only once."""
    with collecting() as about_the_file:
        written = _read(path)
    for name in ("parameters", "outages", "until", "expect_for", "expect"):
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
        for name in ("on_record", "in_rulebook"):
            if getattr(event, name) is not None:
                raise BadInput(f"{label}: {name} belongs in a scenario, for priceclock replay")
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
