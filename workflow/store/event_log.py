"""A subject's events, and which of them are held, approved or voided."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache
from typing import NamedTuple

from workflow.store.bodies import ActionBody, DecisionBody, EventBody
from workflow.store.records import Record, to_micros


class Received(NamedTuple):
    at: datetime
    body: EventBody

    @classmethod
    def of(cls, record: Record) -> "Received":
        return cls(record.instant, _event_body(record.body))


# One step reads the same few bodies several times. What these return must not be changed.
@lru_cache(256)
def _event_body(written: str) -> EventBody:
    return EventBody.model_validate_json(written)


@lru_cache(64)
def _decision_body(written: str) -> DecisionBody:
    return DecisionBody.model_validate_json(written)


def decision_of(record: Record) -> DecisionBody:
    return _decision_body(record.body)


def action_of(record: Record) -> ActionBody:
    return ActionBody.model_validate_json(record.body)


@dataclass(frozen=True)
class EventLog:
    """Events are known by their number within the subject, from 1, which a void never changes."""

    records: Sequence[Record]
    events_before: int = 0
    """How many events came before the first of `records`."""

    @cached_property
    def events(self) -> dict[int, Record]:
        events = (record for record in self.records if record.type == "event")
        return dict(enumerate(events, self.events_before + 1))

    @property
    def count(self) -> int:
        return self.events_before + len(self.events)

    @cached_property
    def voided(self) -> dict[int, Record]:
        """The record of the void, for each event that has been taken back."""
        return self._actions("void")

    @cached_property
    def approved(self) -> dict[int, Record]:
        return self._actions("approve")

    @cached_property
    def holds(self) -> dict[int, Record]:
        """The record of the hold, for each event that has ever been held."""
        return self._actions("hold")

    @cached_property
    def held(self) -> dict[int, Record]:
        """The record of the hold, for each event that still waits for approval."""
        settled = self.voided.keys() | self.approved.keys()
        return {n: hold for n, hold in self.holds.items() if n not in settled}

    @cached_property
    def unvoided(self) -> dict[int, Record]:
        return {n: event for n, event in self.events.items() if n not in self.voided}

    def in_force(self, count: int | None = None) -> list[Received]:
        """The events that are neither voided nor held, among the first `count` or among all."""
        return [
            Received.of(event)
            for number, event in self.unvoided.items()
            if number not in self.held and (count is None or number <= count)
        ]

    def count_by(self, at: datetime, record_id: int) -> int:
        """How many events had come by an instant. At the instant itself, the lower id is first."""
        limit = (to_micros(at), record_id)
        came = (n for n, event in self.events.items() if (event.at, event.id) <= limit)
        return max(came, default=self.events_before)

    def _actions(self, kind: str) -> dict[int, Record]:
        return {
            number: record
            for record in self.records
            if record.type == "action" and record.kind == kind
            for number in action_of(record).numbers
        }
