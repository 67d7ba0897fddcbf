"""What a decision is asked, and what it answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from workflow.engine.context import Place
from workflow.rulebook import RULEBOOKS, PublishedNotice, Rulebook
from workflow.rulebook.notices import StoredNotice
from workflow.rulebook.parameters import ParameterInForce
from workflow.store.bodies import Cause, DecisionBody, EventBody
from workflow.store.event_log import Received
from workflow.store.position import Position
from workflow.store.records import CORRECTION_KEY, Entry
from workflow.store.store import SubjectKey
from workflow.store.turns import Turn


@dataclass(frozen=True)
class DecisionRequest:
    """Everything within its own subject that a decision depends on."""

    rulebook: Rulebook[Any]
    subject: str
    previous: DecisionBody | None
    cause: Cause
    now: datetime
    place: Place | None
    """Other subjects are seen as they stood here. With None, all that is on record is seen."""
    shared_events: Sequence[EventBody]
    """The shared events that count: the first `shared_count`, less the voided ones."""
    shared_count: int
    event: EventBody | None = None
    event_number: int | None = None
    set_aside: str | None = None
    """If given, the event is passed over for this reason."""
    parameters: Sequence[ParameterInForce] = ()
    """Values to use in place of today's tables, when a decision is made again."""
    own_notices: Sequence[PublishedNotice] | None = None
    """These stand in for the subject's earlier notices while it is decided again after a void."""

    @classmethod
    def for_turn(
        cls,
        position: Position,
        previous: DecisionBody | None,
        turn: Turn,
        now: datetime,
        event: EventBody | None = None,
    ) -> "DecisionRequest":
        """Give `event` only if the turn's event is not yet on record."""
        if event is None and turn.number:
            event = Received.of(position.log.events[turn.number]).body
        count = turn.shared_count(position.shared_log)
        return cls(
            RULEBOOKS[position.rulebook],
            position.subject,
            previous,
            turn.cause,
            max(now, turn.cause.at),
            Place.of((position.rulebook, position.subject), turn.cause, turn.rank),
            [each.body for each in position.shared_log.in_force(count)],
            count,
            event,
            turn.number,
        )

    @property
    def key(self) -> SubjectKey:
        return self.rulebook.name, self.subject

    @property
    def overrides(self) -> dict[str, Any]:
        earlier = self.previous.overrides if self.previous else {}
        return {**earlier, **(self.event.overrides if self.event else {})}


@dataclass(frozen=True)
class Decision:
    body: DecisionBody
    notices: list[StoredNotice]
    contents: dict[str, bytes]

    def entries(self, rulebook: str, subject: str, events_on_record: int) -> list[Entry]:
        counts = {
            "notice_count": len(self.notices),
            "events_left": events_on_record - self.body.basis.events,
        }
        decision = Entry(
            "decision",
            rulebook,
            subject,
            self.body.model_copy(update=counts),
            kind=self.body.cause.name,
            digests=[*self.contents, *self.body.basis.inputs],
        )
        return [decision] + [
            Entry(
                "notice",
                rulebook,
                subject,
                notice,
                kind=notice.kind,
                rule=notice.rule,
                due=notice.due,
                periods=notice.periods,
                parties=[notice.sender, *notice.to],
                key=CORRECTION_KEY if notice.role == "correction" else "",
                digests=[notice.tables_digest] if notice.tables_digest else [],
            )
            for notice in self.notices
        ]
