"""The `Step` that a rulebook is given, which notes everything read through it."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, TypeVar, cast

from pydantic import BaseModel
from pydantic_core import to_json

from workflow.digests import digest_of
from workflow.plugins import PLUGINS, PluginRunner
from workflow.rulebook import Event, Notice, Parameter, ParameterChange, PublishedNotice, Rulebook
from workflow.rulebook.parameters import ParameterInForce
from workflow.store import Store
from workflow.store.bodies import EventBody
from workflow.warnings import InputWarning

T = TypeVar("T")
E = TypeVar("E", bound=Event)
M = TypeVar("M", bound=BaseModel)


@dataclass
class Surroundings:
    """What decisions can reach: the store as far as one record, and content not yet in it."""

    store: Store
    read_to: int
    run_plugin: PluginRunner
    unstored: dict[str, bytes] = field(default_factory=dict)
    parsed: dict[str, object] = field(default_factory=dict)

    def content(self, digest: str) -> bytes:
        return self.unstored.get(digest) or self.store.content(digest)


@dataclass
class RecordingStep:
    rulebook: Rulebook[Any]
    subject: str
    at: datetime
    now: datetime
    surroundings: Surroundings
    shared_events: Sequence[EventBody]
    overrides: dict[str, Any]
    parameters: dict[tuple[str, date], ParameterInForce]
    """Those read so far. A recomputation starts with the ones on record."""
    inputs: dict[str, object] = field(default_factory=dict)
    kept: dict[str, bytes] = field(default_factory=dict)
    notices_read: set[int] = field(default_factory=set)
    plugins: dict[str, str] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    warnings: list[InputWarning] = field(default_factory=list)

    def parameter(self, parameter: Parameter[T], on: date) -> T:
        value = self.optional_parameter(parameter, on)
        if value is None:
            raise parameter.missing(on)
        return value

    def optional_parameter(self, parameter: Parameter[T], on: date) -> T | None:
        in_force = self.parameters.get((parameter.name, on)) or parameter.in_force(
            on, self.shared(ParameterChange), self.overrides
        )
        if in_force is None:
            return None
        self.parameters[parameter.name, on] = in_force
        return parameter.parse(in_force.value)

    def plugin_version(self, name: str) -> str:
        return self.plugins.setdefault(name, PLUGINS[name].version)

    def call(self, plugin: str, request: object) -> Any:
        self.plugin_version(plugin)
        return self.surroundings.run_plugin(plugin, request)

    def keep(self, content: object) -> str:
        encoded = to_json(content)
        digest = digest_of(encoded)
        self.kept[digest] = encoded
        return digest

    def read(self, digest: str, parse: Callable[[Any], T]) -> T:
        if digest not in self.inputs:
            self.inputs[digest] = self.surroundings.parsed.get(digest) or parse(
                json.loads(self.kept.get(digest) or self.surroundings.content(digest))
            )
        return cast(T, self.inputs[digest])

    def shared(self, kind: type[E]) -> list[E]:
        bodies = (body for body in self.shared_events if body.event == kind.name)
        return [kind.model_validate(body.fields) for body in bodies]

    def published(self, rulebook: str, subject: str, kind: str) -> list[PublishedNotice]:
        store = self.surroundings.store
        records = store.position(rulebook, subject, self.surroundings.read_to).records
        # A replay store can hold what another scenario published at a later time.
        found = [
            store.notice(each)
            for each in records
            if (each.type, each.kind) == ("notice", kind) and each.instant <= self.now
        ]
        self.notices_read.update(notice.id for notice in found)
        return found

    def other_states(self, state_type: type[M], first: str, last: str) -> dict[str, M]:
        store, rulebook = self.surroundings.store, self.rulebook.name
        decisions = {
            name: store.position(rulebook, name, self.surroundings.read_to).decision
            for name in store.subject_names(rulebook, first, last)
            if name != self.subject
        }
        return {
            name: self.read(decision.state, state_type.model_validate)
            for name, decision in decisions.items()
            if decision
        }

    def publish(self, notice: Notice) -> None:
        self.notices.append(notice)

    def remark(self, sentence: str) -> None:
        self.remarks.append(sentence)

    def warn(self, check: str, text: str) -> None:
        self.warnings.append(InputWarning(check, text))
