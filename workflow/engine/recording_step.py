"""The `Step` that a rulebook is given, which notes everything read through it."""

import json
from collections.abc import Callable, Collection, Iterable
from datetime import date
from typing import Any, NamedTuple, TypeVar, cast

from pydantic import BaseModel
from pydantic_core import to_json

from workflow.digests import digest_of
from workflow.engine.context import DecisionContext
from workflow.engine.request import DecisionRequest
from workflow.plugins import PLUGINS
from workflow.rulebook import Event, Notice, Parameter, ParameterChange, PublishedNotice
from workflow.rulebook.notices import Basis, Heading, StoredNotice
from workflow.store.records import LAST_ID
from workflow.store.store import SubjectKey
from workflow.warnings import InputWarning
from workflow.wording import words

T = TypeVar("T")
E = TypeVar("E", bound=Event)
M = TypeVar("M", bound=BaseModel)


class Supersession(NamedTuple):
    """One call of `Step.supersede`."""

    kinds: frozenset[str]
    periods: frozenset[int] | None
    rule: str
    reason: str
    authority: str | None


class RecordingStep:
    def __init__(self, request: DecisionRequest, context: DecisionContext) -> None:
        self.request = request
        self.context = context
        self.rulebook = request.rulebook
        self.subject = request.subject
        self.at = request.cause.at
        self.now = request.now
        self.overrides = request.overrides
        # A recomputation starts with the values on record.
        self.parameters = {(each.name, each.on): each for each in request.parameters}
        self.inputs: set[str] = set()
        self.kept: dict[str, bytes] = {}
        self.notices_read: set[int] = set()
        self.plugins: dict[str, str] = {}
        self.notices: list[Notice] = []
        self.supersessions: list[Supersession] = []
        self.remarks: list[str] = []
        self.warnings: list[InputWarning] = []
        self._read: dict[tuple[str, Callable[[Any], Any]], object] = {}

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
        return self.context.run_plugin(plugin, request)

    def keep(self, content: object) -> str:
        encoded = to_json(content)
        digest = digest_of(encoded)
        self.kept[digest] = encoded
        return digest

    def read(self, digest: str, parse: Callable[[Any], T]) -> T:
        self.inputs.add(digest)
        if (digest, parse) not in self._read:
            self._read[digest, parse] = self._parse(digest, parse)
        return cast(T, self._read[digest, parse])

    def _parse(self, digest: str, parse: Callable[[Any], T]) -> object:
        # The object that came from the file stands in only where its own class is the parser.
        original = self.context.parsed.get(digest)
        if original is not None and getattr(parse, "__self__", None) is type(original):
            return original
        return parse(json.loads(self.content(digest)))

    def content(self, digest: str) -> bytes:
        return self.kept.get(digest) or self.context.trail.content(digest)

    def shared(self, kind: type[E]) -> list[E]:
        bodies = (body for body in self.request.shared_events if body.event == kind.name)
        return [kind.model_validate(body.fields) for body in bodies]

    def published(self, rulebook: str, subject: str, kind: str) -> list[PublishedNotice]:
        key, place, last_id = (rulebook, subject), self.request.place, LAST_ID
        if key == self.request.key:
            found = self.own_notices([kind])
        else:
            last_id = self.context.as_it_stood(key, place).last_id
            found = self.context.trail.notices(key, [kind], last_id)
        wanted = [
            each for each in found if each.superseded_by is None and (place or each.at <= self.now)
        ]
        ids = {each.id for each in wanted}
        self.notices_read |= ids
        if ids and last_id != LAST_ID:
            self._warn_if_superseded_since(key, kind, ids)
        return [self.with_tables(each) for each in wanted]

    def _warn_if_superseded_since(self, key: SubjectKey, kind: str, ids: set[int]) -> None:
        """A correction names the decisions made before it, but not one that had to wait."""
        for notice in self.context.trail.notices(key, [kind]):
            if notice.id in ids and notice.superseded_by:
                self.warn(
                    "used_elsewhere",
                    f"{self.subject} uses a {words(kind)} notice about {key[1]} ({key[0]}) that "
                    "stood at the time, but has since been superseded.",
                )

    def own_notices(self, kinds: Collection[str]) -> list[PublishedNotice]:
        """The subject's notices from earlier steps, without their tables."""
        if self.request.own_notices is not None:
            return [each for each in self.request.own_notices if each.kind in kinds]
        self.context.trail.rest_on(self.request.key)
        return self.context.trail.notices(self.request.key, kinds)

    def with_tables(self, notice: PublishedNotice) -> PublishedNotice:
        if notice.tables_digest is None:
            return notice
        return notice.model_copy(update={"tables": json.loads(self.content(notice.tables_digest))})

    def other_states(self, state_type: type[M], first: str, last: str) -> dict[str, M]:
        rulebook, context = self.rulebook.name, self.context
        decisions = {
            name: context.as_it_stood((rulebook, name), self.request.place).decision
            for name in context.trail.subject_names(rulebook, first, last)
            if name != self.subject
        }
        return {
            name: self.read(decision.state, state_type.model_validate)
            for name, decision in decisions.items()
            if decision and not decision.is_blank
        }

    def publish(self, notice: Notice) -> None:
        self.notices.append(notice)

    def supersede(
        self,
        kinds: Iterable[str],
        periods: Iterable[int] | None = None,
        *,
        rule: str,
        reason: str,
        authority: str | None = None,
    ) -> None:
        names = frozenset([kinds] if isinstance(kinds, str) else kinds)
        numbers = None if periods is None else frozenset(periods)
        self.supersessions.append(Supersession(names, numbers, rule, reason, authority))

    def remark(self, sentence: str) -> None:
        self.remarks.append(sentence)

    def warn(self, check: str, text: str) -> None:
        if (warning := InputWarning(check, text)) not in self.warnings:
            self.warnings.append(warning)

    def basis(self) -> Basis:
        """What the step rests on so far."""
        request, previous = self.request, self.request.previous
        return Basis(
            step=(previous.basis.step if previous else 0) + 1,
            events=request.event_number or (previous.basis.events if previous else 0),
            shared_events=request.shared_count,
            inputs=sorted(self.inputs),
            notices=sorted(self.notices_read),
            plugins=self.plugins,
            parameters=list(self.parameters.values()),
        )

    def stored(self, notice: Notice, basis: Basis) -> StoredNotice:
        tables = notice.model_dump(mode="json", include=set(notice.table_fields))
        return StoredNotice(
            **{name: getattr(notice, name) for name in Heading.model_fields},
            sender=self.rulebook.publisher,
            details=notice.model_dump(
                mode="json", exclude={*Heading.model_fields, *notice.table_fields}
            ),
            tables_digest=self.keep(tables) if tables else None,
            basis=basis,
        )
