"""Making one subject's decisions again, from the events, inputs and parameters on record.

Each decision starts from the state that the recomputed one before it left, never from the stored
state. A rulebook may keep results in its state, and those must be worked out afresh too.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile, zip_longest
from typing import Any, NamedTuple

from workflow.audit import substance
from workflow.engine.announcements import announce, retract
from workflow.engine.context import DecisionContext, Place
from workflow.engine.decisions import decide, decide_or_set_aside
from workflow.engine.redeciding import redecide
from workflow.engine.request import Decision, DecisionRequest
from workflow.engine.trail import Trail
from workflow.plugins import PLUGINS, run_here
from workflow.rulebook import RULEBOOKS
from workflow.rulebook.installed import installed
from workflow.rulebook.notices import StoredNotice
from workflow.rulebook.parameters import ParameterInForce
from workflow.store import Store
from workflow.store.bodies import ActionBody, DecisionBody
from workflow.store.event_log import Received, action_of, decision_of
from workflow.store.position import Position
from workflow.store.records import Record
from workflow.wording import counted

_FIRST_VERSION = "1"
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
    amendments: list[Difference] = field(default_factory=list)
    """Differences in decisions that were made under another version of their rulebook."""
    version_changes: Counter[VersionChange] = field(default_factory=Counter)
    """The number of decisions that used each recorded version of a plug-in."""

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
            "amendments": [each._asdict() for each in self.amendments],
            "version_changes": [
                {**change._asdict(), "decisions": decisions}
                for change, decisions in self.version_changes.items()
            ],
        }


def recompute_subject(
    store: Store, rulebook: str, subject: str, up_to: int | None = None
) -> Recomputation:
    """Recompute all of its decisions, or those as far as the record `up_to`. Nothing is stored."""
    position = store.position(rulebook, subject)
    recomputer, records = _Recomputer(store, position), position.log.records
    for place, record in enumerate(records):
        if record.type == "decision" and (up_to is None or record.id <= up_to):
            notices = takewhile(lambda each: each.type == "notice", records[place + 1 :])
            recomputer.take(record, list(notices))
    return recomputer.found


class _Recomputer:
    def __init__(self, store: Store, position: Position) -> None:
        self.found = Recomputation(subjects=1)
        self._store = store
        self._position = position
        self._contents: dict[str, bytes] = {}
        self._previous: DecisionBody | None = None
        self._stored: DecisionBody | None = None

    def take(self, record: Record, notices: Sequence[Record]) -> None:
        self.found.decisions += 1
        self.found.notices += len(notices)
        before, self._stored = self._stored, None
        try:
            self._stored = stored = decision_of(record)
            self._note_versions(stored)
            # The amended rules began from the state that the old ones had left.
            if before and version_of(before) != version_of(stored):
                self._previous = before
            fresh = self._decide(record, stored)
            self._contents.update(fresh.contents)
            self._previous = fresh.body
            self._compare_decision(record, stored, fresh.body)
            self._compare_notices(record, notices, fresh.notices)
        except Exception as error:  # A rulebook may raise anything, and the rest must go on.
            cause = f"{type(error).__name__}: {error}".splitlines()[0]
            self._note(record, "the decision cannot be made again", [cause])
            self._previous = self._stored

    def _run_plugin(self, name: str, request: object) -> Any:
        self.found.plugin_calls += 1
        return run_here(name, request)

    def _note_versions(self, stored: DecisionBody) -> None:
        for name, recorded in stored.basis.plugins.items():
            version = PLUGINS[name].version if name in PLUGINS.names() else None
            if version != recorded:
                self.found.version_changes[VersionChange(name, recorded, version)] += 1

    def _decide(self, record: Record, stored: DecisionBody) -> Decision:
        trail = Trail(self._store, stored.read_to, self._contents)
        context, position = DecisionContext(trail, self._run_plugin), self._before(record)
        if position.is_shared:
            if stored.cause.type == "void":
                decision = retract(context, position, _last_void(position), stored.now)
            else:
                decision = announce(context, position, stored.basis.shared_events, stored.now)
            if decision is None:
                raise LookupError("the change would not be published")
            return decision
        if stored.cause.type == "void":
            parameters = _unambiguous(stored.basis.parameters)
            return redecide(context, position, _last_void(position), stored.now, parameters)
        request = self._request(position, stored)
        # A withdrawal is a person's act. A refusal is the rulebook's, so it is asked again.
        if stored.set_aside is None or stored.cause.type == "withdrawal":
            return decide(replace(request, set_aside=stored.set_aside), context)
        return decide_or_set_aside(request, context)

    def _before(self, record: Record) -> Position:
        whole = self._position
        own, shared = (
            [each for each in records if each.id < record.id]
            for records in (whole.records, whole.shared_records)
        )
        return Position(whole.rulebook, whole.subject, own, shared)

    def _request(self, position: Position, stored: DecisionBody) -> DecisionRequest:
        basis = stored.basis
        number = basis.events if stored.cause.type in ("event", "withdrawal") else None
        return DecisionRequest(
            RULEBOOKS[position.rulebook],
            position.subject,
            self._previous,
            stored.cause,
            stored.now,
            # A decision of release 0.1.0 saw whatever other subjects had on record.
            Place.on_record(position, stored) if stored.version else None,
            [each.body for each in position.shared_log.in_force(basis.shared_events)],
            basis.shared_events,
            Received.of(position.log.events[number]).body if number else None,
            number,
            parameters=basis.parameters,
        )

    def _compare_decision(self, record: Record, stored: DecisionBody, fresh: DecisionBody) -> None:
        before, after = substance.of_decision(stored), substance.of_decision(fresh)
        if stored.version is None:  # Release 0.1.0 forgot a duty that a rulebook stopped listing.
            duties = after["standing"]["duties"]
            listed = len(stored.standing.duties)
            if all(duty["closed_as"] or duty["met_at"] for duty in duties[listed:]):
                del duties[listed:]
        self._compare(record, "the decision", before, after)

    def _compare_notices(
        self, decision: Record, stored: Sequence[Record], fresh: Sequence[StoredNotice]
    ) -> None:
        content = Trail(self._store, 0, self._contents).content
        for record, new in zip_longest(stored, fresh):
            if record is None:
                self._note(decision, f"a {new.kind} notice under {new.rule} is not on record", [])
            elif new is None:
                self._note(record, f"the {record.kind} notice would not be published", [])
            else:
                old = StoredNotice.model_validate_json(record.body)
                before = substance.of_notice(old, self._store.content)
                after = substance.of_notice(new, content)
                self._compare(record, f"the {record.kind} notice", before, after)

    def _compare(self, record: Record, what: str, stored: object, fresh: object) -> None:
        if changes := list(substance.changes(stored, fresh)):
            self._note(
                record, f"{what} differs in {counted(len(changes), 'value')}", changes[:_EXAMPLES]
            )

    def _note(self, record: Record, what: str, examples: list[str]) -> None:
        found, book = self.found.differences, installed(record.rulebook)
        if book and self._stored and (version := version_of(self._stored)) != book.version:
            found = self.found.amendments
            what += (
                f", but it was decided under version {version} of the rulebook, "
                f"and version {book.version} is installed"
            )
        found.append(Difference(record.rulebook, record.subject, record.id, what, examples))


def version_of(decision: DecisionBody) -> str:
    return decision.version or _FIRST_VERSION


def _last_void(position: Position) -> ActionBody:
    voids = [*position.log.voided.values(), *position.shared_log.voided.values()]
    return action_of(max(voids, key=lambda each: each.id))


def _unambiguous(parameters: Sequence[ParameterInForce]) -> list[ParameterInForce]:
    """A rerun spans many steps, and a parameter may have changed between them."""
    values = Counter((each.name, each.on) for each in parameters)
    return [each for each in parameters if values[each.name, each.on] == 1]
