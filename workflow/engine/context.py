"""What a decision can reach beyond its own subject, and as of when."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from workflow.engine.trail import Trail
from workflow.plugins import PluginRunner
from workflow.store.bodies import Cause, DecisionBody
from workflow.store.event_log import decision_of
from workflow.store.position import Position
from workflow.store.records import LAST_ID
from workflow.store.store import SubjectKey

_AT_ONCE = 0
"""The rank of a decision that comes before all others at its instant."""


class Place(NamedTuple):
    """A decision's place in the one order that holds across all subjects."""

    at: datetime
    rank: int
    key: SubjectKey
    type: str

    @classmethod
    def of(cls, key: SubjectKey, cause: Cause, event_id: int) -> "Place":
        """At one instant, events go in the order of their records, and then cut-offs by subject.

        A cut-off that had passed by the time it was set goes at once, and so does a void.
        """
        if cause.cut_off:
            rank = LAST_ID if cause.cut_off.at == cause.at else _AT_ONCE
        else:
            rank = event_id if cause.type in ("event", "shared_event") else _AT_ONCE
        return cls(cause.at, rank, key, cause.type)

    @classmethod
    def on_record(cls, position: Position, decision: DecisionBody) -> "Place":
        """The place of a decision that has been made. `position` must hold all the records."""
        if decision.cause.type == "shared_event":
            event = position.shared_log.events.get(decision.basis.shared_events)
        else:
            event = position.log.events.get(decision.basis.events)
        return cls.of(
            (position.rulebook, position.subject), decision.cause, event.id if event else 0
        )

    def sees(self, other: "Place") -> bool:
        """Whether a decision that is already on record had been made by this place."""
        if other.at != self.at:
            return other.at < self.at
        return other.type != self.type or self.rank == _AT_ONCE or other < self


class PastState(NamedTuple):
    decision: DecisionBody | None
    last_id: int
    """None of the subject's records after this one had been made by then."""


@dataclass
class DecisionContext:
    trail: Trail
    run_plugin: PluginRunner
    bring_up_to: Callable[[SubjectKey, Place], None] | None = None
    """Decides what another subject had due before a place, if nobody has yet."""
    parsed: dict[str, object] = field(default_factory=dict)
    """Inputs as they were read from their files, by digest, so that errors can name rows."""

    def as_it_stood(self, key: SubjectKey, place: Place | None) -> PastState:
        """Another subject as a decision at `place` sees it. With no place, it is seen as it is."""
        if place and self.bring_up_to:
            self.bring_up_to(key, place)
        self.trail.rest_on(key)
        latest = self.trail.position(key).decision
        if place is None or latest is None or latest.cause.at < place.at:
            return PastState(latest, LAST_ID)
        position, last_id = self.trail.position(key, whole=True), LAST_ID
        for record in reversed(position.records):
            if record.type == "decision":
                if place.sees(Place.on_record(position, decision := decision_of(record))):
                    return PastState(decision, last_id)
                last_id = record.id - 1
        return PastState(None, last_id)
