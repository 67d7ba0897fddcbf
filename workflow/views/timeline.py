"""Records as a story: what came in, what was decided, and what went out."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

from workflow.rulebook.installed import zone_of
from workflow.rulebook.notices import StoredNotice
from workflow.store.bodies import ActionBody, DecisionBody, FailureBody, Origin
from workflow.store.event_log import Received, action_of, decision_of
from workflow.store.records import Record
from workflow.store.store import SubjectKey, superseded_among
from workflow.warnings import InputWarning
from workflow.wording import listed, local_time

MomentType = Literal[
    "event",
    "decision",
    "cut_off",
    "notice",
    "failure",
    "warning",
    "hold",
    "approval",
    "void",
    "late_reason",
]


@dataclass(frozen=True)
class Moment:
    record_id: int
    rulebook: str
    subject: str
    at: datetime
    type: MomentType
    name: str
    text: str
    rule: str = ""
    due: datetime | None = None
    superseded_by: int | None = None
    """For a notice, the id of the correction since which it no longer stands."""
    voided_by: int | None = None
    """For an event, the id of the record that took it back."""
    origin: Origin | None = None

    @property
    def late(self) -> bool:
        return self.due is not None and self.at > self.due


def moments(records: Iterable[Record]) -> list[Moment]:
    """One for each record and each warning, leaving out decisions that have nothing to say."""
    records = list(records)
    superseded = superseded_among(records)
    voided = {
        event_id: record.id
        for record in records
        if (record.type, record.kind) == ("action", "void")
        for event_id in action_of(record).record_ids
    }
    story = _Story()
    return [
        replace(moment, superseded_by=superseded.get(record.id), voided_by=voided.get(record.id))
        if record.id in superseded or record.id in voided
        else moment
        for record in records
        for moment in story.tell(record)
    ]


class _Story:
    def __init__(self) -> None:
        self._libraries: dict[str, str] = {}
        self._held_for: dict[SubjectKey, list[InputWarning]] = {}

    def tell(self, record: Record) -> Iterator[Moment]:
        place = (record.id, record.rulebook, record.subject, record.instant)
        key, warnings = (record.rulebook, record.subject), list[InputWarning]()
        match record.type:
            case "event":
                event = Received.of(record).body
                yield Moment(*place, "event", record.kind, event.description, origin=event.origin)
                warnings = event.warnings
            case "notice":
                notice = StoredNotice.model_validate_json(record.body)
                yield Moment(*place, "notice", record.kind, notice.text, notice.rule, notice.due)
            case "failure":
                error = FailureBody.model_validate_json(record.body).error
                yield Moment(*place, "failure", record.kind, f"Nothing was published: {error}")
            case "action":
                action = action_of(record)
                kind = "approval" if action.action == "approve" else action.action
                yield Moment(*place, kind, record.kind, _done(action), origin=action.origin)
                if warnings := action.warnings:
                    self._held_for[key] = warnings
            case "decision":
                decision = decision_of(record)
                if text := " ".join([*_decided(record, decision), *self._upgrades(decision)]):
                    is_cut_off = decision.cause.cut_off is not None
                    yield Moment(*place, "cut_off" if is_cut_off else "decision", record.kind, text)
                told = self._held_for.pop(key, [])
                warnings = [each for each in decision.warnings if each not in told]
        for warning in warnings:
            yield Moment(*place, "warning", warning.check, warning.text)

    def _upgrades(self, decision: DecisionBody) -> list[str]:
        before, self._libraries = self._libraries, self._libraries | decision.libraries
        return [
            f"The library {name} has gone from version {before[name]} to {version}."
            for name, version in decision.libraries.items()
            if before.get(name, version) != version
        ]


def _done(action: ActionBody) -> str:
    ids = listed(map(str, action.record_ids))
    by = f" by {action.origin.account}" if action.origin else ""
    reason = action.reason if action.reason.endswith((".", "!", "?")) else f"{action.reason}."
    match action.action:
        case "hold":
            return f"The event waits for approval, because {reason}"
        case "approve":
            return f"Event {ids} was approved{by}: {reason}"
        case "late_reason":
            return f"Why notice {ids} was late, as recorded{by}: {reason}"
        case "void":
            which = f"Events {ids} were" if action.record_ids[1:] else f"Event {ids} was"
            under = f", on the authority of {action.authority}" if action.authority else ""
            return f"{which} voided{by}{under}: {reason}"


def _decided(record: Record, decision: DecisionBody) -> list[str]:
    sentences = list(decision.remarks)
    if decision.set_aside:
        sentences.append(f"The waiting {record.kind} was set aside: {decision.set_aside}")
    if cut_off := decision.cause.cut_off:
        zone = zone_of(record.rulebook)
        sentences = sentences or [f"Decided: {cut_off.what}."]
        if (record.instant - cut_off.at).total_seconds() >= 60:
            sentences.insert(0, f"The cut-off fell at {local_time(cut_off.at, zone)}.")
    return sentences
