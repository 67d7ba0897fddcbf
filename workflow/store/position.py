"""A subject's place in the chain, and the rows of the views that follow from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from workflow.store.bodies import DecisionBody, EventBody, FailureBody
from workflow.store.records import Record, optional_micros, to_micros


class Received(NamedTuple):
    at: datetime
    body: EventBody

    @classmethod
    def of(cls, record: Record) -> "Received":
        return cls(record.instant, EventBody.model_validate_json(record.body))


@dataclass(frozen=True)
class Position:
    rulebook: str
    subject: str
    records: Sequence[Record]
    """The subject's own, in order."""
    shared: Sequence[Record]
    """The rulebook's shared events."""

    @cached_property
    def decision_record(self) -> Record | None:
        return next((each for each in reversed(self.records) if each.type == "decision"), None)

    @cached_property
    def decision(self) -> DecisionBody | None:
        record = self.decision_record
        return DecisionBody.model_validate_json(record.body) if record else None

    @cached_property
    def waiting(self) -> list[Record]:
        """Events on record that no decision has taken yet, after an outage or a failure."""
        events = [record for record in self.records if record.type == "event"]
        return events[self.decision.basis.events if self.decision else 0 :]

    @cached_property
    def failure(self) -> FailureBody | None:
        """What stopped the latest attempt, if no decision has been made since."""
        attempts = (each for each in reversed(self.records) if each.type in ("decision", "failure"))
        latest = next(attempts, None)
        failed = latest is not None and latest.type == "failure"
        return FailureBody.model_validate_json(latest.body) if latest and failed else None

    @property
    def is_open(self) -> bool:
        return bool(self.waiting) or (self.decision is not None and self.decision.standing.is_open)

    def subject_row(self) -> dict[str, Any]:
        wakes = [record.at for record in self.waiting[:1]]
        if self.decision and self.decision.standing.is_open:
            wakes += [record.at for record in self.shared[self.decision.basis.shared_events :]]
            if cut_off := self.decision.standing.next_cut_off:
                wakes.append(to_micros(cut_off.at))
        decided = self.decision_record
        return {
            "rulebook": self.rulebook,
            "subject": self.subject,
            "decision_id": decided.id if decided else None,
            "wake_at": min(wakes, default=None),
            "opened_at": self.records[0].at,
            "closed_at": decided.at if decided and not self.is_open else None,
        }

    def duty_rows(self) -> list[dict[str, Any]]:
        return [
            {
                "rulebook": self.rulebook,
                "subject": self.subject,
                "number": number,
                "party": duty.party,
                "rule": duty.rule,
                "what": duty.what,
                "due": optional_micros(duty.due),
                "met_at": optional_micros(duty.met_at),
                "status": duty.status(),
                "assumed": duty.assumed,
            }
            for number, duty in enumerate(self.decision.standing.duties if self.decision else [])
        ]
