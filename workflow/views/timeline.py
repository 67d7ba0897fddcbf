"""Records as a story: what came in, what was decided, and what went out."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from workflow.rulebook.installed import zone_of
from workflow.rulebook.notices import StoredNotice
from workflow.store.bodies import DecisionBody, EventBody, FailureBody
from workflow.store.records import Record
from workflow.wording import local_time


@dataclass(frozen=True)
class Moment:
    record_id: int
    rulebook: str
    subject: str
    at: datetime
    type: Literal["event", "decision", "cut_off", "notice", "failure"]
    name: str
    text: str
    rule: str = ""
    due: datetime | None = None

    @property
    def late(self) -> bool:
        return self.due is not None and self.at > self.due


def moments(records: Iterable[Record]) -> list[Moment]:
    """One for each record, leaving out decisions that have nothing to say."""
    return [moment for record in records if (moment := _moment(record))]


def _moment(record: Record) -> Moment | None:
    place = (record.id, record.rulebook, record.subject, record.instant)
    match record.type:
        case "event":
            event = EventBody.model_validate_json(record.body)
            return Moment(*place, "event", record.kind, event.description)
        case "notice":
            notice = StoredNotice.model_validate_json(record.body)
            return Moment(*place, "notice", record.kind, notice.text, notice.rule, notice.due)
        case "failure":
            failure = FailureBody.model_validate_json(record.body)
            return Moment(*place, "failure", record.kind, f"Nothing was published: {failure.error}")
        case "decision":
            decision = DecisionBody.model_validate_json(record.body)
            if text := _decided(record, decision):
                kind: Literal["cut_off", "decision"]
                kind = "cut_off" if decision.cause.cut_off else "decision"
                return Moment(*place, kind, record.kind, text)
    return None


def _decided(record: Record, decision: DecisionBody) -> str:
    sentences = list(decision.remarks)
    if decision.set_aside:
        sentences.append(f"The waiting {record.kind} was set aside: {decision.set_aside}")
    if cut_off := decision.cause.cut_off:
        zone = zone_of(record.rulebook)
        sentences = sentences or [f"Decided: {cut_off.what}."]
        if (record.instant - cut_off.at).total_seconds() >= 60:
            sentences.insert(0, f"The cut-off fell at {local_time(cut_off.at, zone)}.")
    return " ".join(sentences)
