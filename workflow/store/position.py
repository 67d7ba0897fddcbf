"""A subject's place in the chain, and the rows of the views that follow from it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from workflow.rulebook import SHARED_SUBJECT, Duty
from workflow.store.bodies import DecisionBody, FailureBody
from workflow.store.event_log import EventLog, Received, decision_of
from workflow.store.records import Record, optional_micros, to_micros
from workflow.store.turns import Turn, next_turn


@dataclass(frozen=True)
class Position:
    rulebook: str
    subject: str
    records: Sequence[Record]
    """The subject's own records in order: all of them, or those from its latest decision on."""
    shared_records: Sequence[Record]
    """The rulebook's shared events, and what has been done about them."""
    events_before: int = 0
    """How many of the subject's events came before the first of `records`."""

    @property
    def is_shared(self) -> bool:
        return self.subject == SHARED_SUBJECT

    @cached_property
    def shared_log(self) -> EventLog:
        return EventLog(self.shared_records)

    @cached_property
    def log(self) -> EventLog:
        """The subject's own events. For the shared subject, those are the shared events."""
        return self.shared_log if self.is_shared else EventLog(self.records, self.events_before)

    @property
    def shared(self) -> list[Record]:
        """Every shared event, the voided and the held ones too."""
        return list(self.shared_log.events.values())

    @property
    def shared_in_force(self) -> list[Received]:
        return self.shared_log.in_force()

    def with_records(self, records: Sequence[Record]) -> "Position":
        """The position after further records, of which only those that concern it count."""
        ours = [each for each in records if each.rulebook == self.rulebook]
        shared = [each for each in ours if each.subject == SHARED_SUBJECT]
        own = [] if self.is_shared else [each for each in ours if each.subject == self.subject]
        if not own and not shared:
            return self
        return replace(
            self, records=[*self.records, *own], shared_records=[*self.shared_records, *shared]
        )

    @cached_property
    def decision_record(self) -> Record | None:
        return next((each for each in reversed(self.records) if each.type == "decision"), None)

    @cached_property
    def decision(self) -> DecisionBody | None:
        return decision_of(self.decision_record) if self.decision_record else None

    @cached_property
    def decisions(self) -> dict[int, DecisionBody]:
        """Each decision among `records`, by the id of its record."""
        return {each.id: decision_of(each) for each in self.records if each.type == "decision"}

    def decision_that_took(self, event_id: int) -> Record | None:
        """The decision that took an event, if one has. The position must hold all the records."""
        number = next((n for n, each in self.log.events.items() if each.id == event_id), None)
        decisions = ((each, decision_of(each)) for each in self.records if each.type == "decision")
        return next(
            (
                record
                for record, body in decisions
                if body.cause.type in ("event", "withdrawal") and body.basis.events == number
            ),
            None,
        )

    @cached_property
    def waiting_by_number(self) -> dict[int, Record]:
        """The events that no decision has taken yet, after an outage, a failure or a hold."""
        taken = self.decision.basis.events if self.decision else 0
        events = {} if self.is_shared else self.log.unvoided
        return {number: event for number, event in events.items() if number > taken}

    @property
    def waiting(self) -> list[Record]:
        return list(self.waiting_by_number.values())

    @property
    def is_blank(self) -> bool:
        """Whether no event stands: none has come, or all have been voided."""
        return not self.waiting_by_number and (self.decision is None or self.decision.is_blank)

    @cached_property
    def turn(self) -> Turn | None:
        """What the subject has to decide next, even if that must wait for an approval."""
        return next_turn(self.decision, self.waiting_by_number, self.shared_log)

    @property
    def free_turn(self) -> Turn | None:
        """The next turn, or None if it must wait for an approval."""
        is_held = self.turn and self.turn.waits_for_approval(self.log, self.shared_log)
        return None if is_held else self.turn

    @cached_property
    def failure(self) -> FailureBody | None:
        """What stopped the latest attempt, if nothing has been decided, held or voided since."""
        attempts = (
            each
            for each in reversed(self.records)
            if each.type in ("decision", "failure")
            or (each.type == "action" and each.kind in ("hold", "void"))
        )
        latest = next(attempts, None)
        failed = latest is not None and latest.type == "failure"
        return FailureBody.model_validate_json(latest.body) if latest and failed else None

    @property
    def is_open(self) -> bool:
        return bool(self.waiting) or (self.decision is not None and self.decision.standing.is_open)

    @property
    def duties(self) -> list[Duty]:
        return self.decision.standing.duties if self.decision else []

    def subject_row(self) -> dict[str, Any]:
        """The row of `subjects`. Its `opened_at` is right only if all the records were read."""
        decided, turn = self.decision_record, self.free_turn
        return {
            "rulebook": self.rulebook,
            "subject": self.subject,
            "decision_id": decided.id if decided else None,
            "wake_at": to_micros(turn.falls_at) if turn else None,
            "opened_at": self.records[0].at,
            "closed_at": None if self.is_open else (decided or self.records[-1]).at,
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
            for number, duty in enumerate(self.duties)
        ]
