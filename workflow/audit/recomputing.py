"""Making one subject's decisions again, from the events, inputs and parameters on record.

Each decision starts from the state that the recomputed one before it left, never from the stored
state. A rulebook may keep results in its state, and those must be worked out afresh too.
"""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile, zip_longest
from typing import Any, NamedTuple

from workflow.engine.decisions import Decision, Question, decide
from workflow.engine.recording_step import Surroundings
from workflow.errors import BadInput
from workflow.plugins import PLUGINS, run_here
from workflow.rulebook import RULEBOOKS, NothingNew
from workflow.rulebook.notices import StoredNotice
from workflow.store import Store
from workflow.store.bodies import DecisionBody, EventBody
from workflow.store.position import Position
from workflow.store.records import Record
from workflow.wording import counted

_EXAMPLES = 5


class Difference(NamedTuple):
    rulebook: str
    subject: str
    record_id: int
    what: str
    """A phrase, such as "the final_prices notice differs in 4 values"."""
    examples: list[str]
    """The first few values that differ."""


class VersionChange(NamedTuple):
    plugin: str
    recorded: str
    installed: str | None


@dataclass
class Recomputation:
    subjects: int = 0
    decisions: int = 0
    notices: int = 0
    plugin_calls: int = 0
    differences: list[Difference] = field(default_factory=list)
    version_changes: Counter[VersionChange] = field(default_factory=Counter)
    """With the number of decisions that used the recorded version."""

    @property
    def ok(self) -> bool:
        return not self.differences and not self.version_changes

    def add(self, other: "Recomputation") -> None:
        for name, value in vars(other).items():
            total = getattr(self, name)
            total += value
            setattr(self, name, total)

    def to_json(self) -> dict[str, Any]:
        return {
            "ok": self.ok,
            **vars(self),
            "differences": [each._asdict() for each in self.differences],
            "version_changes": [
                {**change._asdict(), "decisions": decisions}
                for change, decisions in self.version_changes.items()
            ],
        }


def recompute_subject(
    store: Store, rulebook: str, subject: str, up_to: int | None = None
) -> Recomputation:
    """All of its decisions, or those as far as the record `up_to`. Nothing is stored."""
    position = store.position(rulebook, subject)
    rerun = _Rerun(store, position)
    for place, record in enumerate(position.records):
        if record.type == "decision" and (up_to is None or record.id <= up_to):
            notices = takewhile(lambda each: each.type == "notice", position.records[place + 1 :])
            rerun.take(record, list(notices))
    return rerun.found


class _Rerun:
    def __init__(self, store: Store, position: Position) -> None:
        self.found = Recomputation(subjects=1)
        self._position = position
        self._events = [record for record in position.records if record.type == "event"]
        self._surroundings = Surroundings(store, 0, self._run_plugin)
        self._previous: DecisionBody | None = None

    def take(self, record: Record, notices: Sequence[Record]) -> None:
        self.found.decisions += 1
        self.found.notices += len(notices)
        stored = None
        try:
            stored = DecisionBody.model_validate_json(record.body)
            self._note_versions(stored)
            fresh = self._decide(stored)
            self._surroundings.unstored.update(fresh.contents)
            self._previous = fresh.body
            self._compare_decision(record, stored, fresh.body)
            self._compare_notices(record, notices, fresh.notices)
        except Exception as error:  # A rulebook may raise anything, and the rest must go on.
            cause = f"{type(error).__name__}: {error}".splitlines()[0]
            self._note(record, "the decision cannot be made again", [cause])
            self._previous = stored

    def _run_plugin(self, name: str, request: object) -> Any:
        self.found.plugin_calls += 1
        return run_here(name, request)

    def _note_versions(self, stored: DecisionBody) -> None:
        for name, recorded in stored.basis.plugins.items():
            installed = PLUGINS[name].version if name in PLUGINS.names() else None
            if installed != recorded:
                self.found.version_changes[VersionChange(name, recorded, installed)] += 1

    def _decide(self, stored: DecisionBody) -> Decision:
        basis, cause = stored.basis, stored.cause
        has_event = cause.type in ("event", "withdrawal")
        question = Question(
            RULEBOOKS[self._position.rulebook],
            self._position.subject,
            self._previous,
            cause,
            stored.now,
            [_event(record) for record in self._position.shared[: basis.shared_events]],
            _event(self._events[basis.events - 1]) if has_event else None,
            # A withdrawal is a person's act. A refusal is the rulebook's, so it is asked again.
            stored.set_aside if cause.type == "withdrawal" else None,
            basis.parameters,
        )
        surroundings = replace(self._surroundings, read_to=stored.read_to)
        try:
            return decide(question, surroundings)
        except (BadInput, NothingNew):
            if stored.set_aside is None:
                raise
            return decide(replace(question, set_aside=stored.set_aside), surroundings)

    def _compare_decision(self, record: Record, stored: DecisionBody, fresh: DecisionBody) -> None:
        # After one departure the states go on differing. A new plug-in version may mark them too.
        if self.found.ok and stored.state != fresh.state:
            # Read as today's type, so that a field added since with its default is no difference.
            parse = RULEBOOKS[record.rulebook].state_type.model_validate_json
            before = parse(self._surroundings.store.content(stored.state))
            after = parse(self._surroundings.content(fresh.state))
            states = (each.model_dump(mode="json") for each in (before, after))
            self._compare(record, "the state after the decision", *states)
        parts = {"standing", "remarks", "set_aside"}
        outcomes = (each.model_dump(mode="json", include=parts) for each in (stored, fresh))
        self._compare(record, "the decision", *outcomes)

    def _compare_notices(
        self, decision: Record, stored: Sequence[Record], fresh: Sequence[StoredNotice]
    ) -> None:
        for record, new in zip_longest(stored, fresh):
            if record is None:
                self._note(decision, f"a {new.kind} notice under {new.rule} is not on record", [])
            elif new is None:
                self._note(record, f"the {record.kind} notice would not be published", [])
            else:
                old = StoredNotice.model_validate_json(record.body)
                before = _said(old, self._surroundings.store)
                self._compare(
                    record, f"the {record.kind} notice", before, _said(new, self._surroundings)
                )

    def _compare(self, record: Record, what: str, stored: object, fresh: object) -> None:
        if stored != fresh:
            changes = list(_changes(stored, fresh))
            self._note(
                record, f"{what} differs in {counted(len(changes), 'value')}", changes[:_EXAMPLES]
            )

    def _note(self, record: Record, what: str, examples: list[str]) -> None:
        difference = Difference(record.rulebook, record.subject, record.id, what, examples)
        self.found.differences.append(difference)


def _event(record: Record) -> EventBody:
    return EventBody.model_validate_json(record.body)


def _said(notice: StoredNotice, source: Store | Surroundings) -> dict[str, Any]:
    """All that a notice tells its reader."""
    tables = json.loads(source.content(notice.tables_digest)) if notice.tables_digest else {}
    heading = notice.model_dump(mode="json", exclude={"basis", "details", "tables_digest"})
    return {**heading, **notice.details, **tables}


def _changes(stored: object, fresh: object, path: str = "") -> Iterator[str]:
    """
    >>> list(_changes({"prices": {"1": ["5.00"]}}, {"prices": {"1": ["6.00"]}, "rule": "3.4"}))
    ['prices.1.0: stored "5.00", recomputed "6.00"', 'rule: stored nothing, recomputed "3.4"']
    """
    if isinstance(stored, list) and isinstance(fresh, list) and len(stored) == len(fresh):
        stored, fresh = dict(enumerate(stored)), dict(enumerate(fresh))
    if isinstance(stored, dict) and isinstance(fresh, dict):
        for key in {**stored, **fresh}:
            inner = f"{path}.{key}" if path else key
            yield from _changes(stored.get(key, ...), fresh.get(key, ...), inner)
    elif stored != fresh:
        yield f"{path}: stored {_brief(stored)}, recomputed {_brief(fresh)}"


def _brief(value: object) -> str:
    written = "nothing" if value is ... else json.dumps(value, ensure_ascii=False)
    return written if len(written) <= 200 else f"{written[:197]}..."
