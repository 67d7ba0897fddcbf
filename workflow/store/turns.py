"""The order in which a subject's events, cut-offs and shared events are decided."""

from collections.abc import Mapping
from datetime import datetime
from operator import attrgetter
from typing import NamedTuple

from workflow.rulebook.events import Opened
from workflow.store.bodies import Cause, DecisionBody
from workflow.store.event_log import EventLog
from workflow.store.records import LAST_ID, Record

NEW_EVENT = LAST_ID - 1
"""The rank of an event that is not yet on record. It is still in time for a cut-off."""


class Turn(NamedTuple):
    """The next thing that a subject has to decide."""

    cause: Cause
    falls_at: datetime
    """When it came or fell. `cause.at` is later if the subject had already moved past that."""
    rank: int
    """Orders turns that fall at one instant: an event's record id, and a cut-off comes last."""
    number: int | None = None
    """The event's number, if the cause is one of the subject's own events."""

    def shared_count(self, shared: EventLog) -> int:
        """How many shared events the decision sees."""
        return shared.count_by(self.cause.at, self.rank)

    def waits_for_approval(self, own: EventLog, shared: EventLog) -> bool:
        if self.number in own.held:
            return True
        return bool(shared.held) and min(shared.held) <= self.shared_count(shared)


def reached_by(decision: DecisionBody | None) -> datetime | None:
    """The time before which nothing more can count. Opening a subject sets none."""
    if decision is None or decision.is_blank:
        return None
    cause = decision.cause
    return None if cause.type == "event" and cause.name == Opened.name else cause.at


def next_turn(
    latest: DecisionBody | None,
    waiting: Mapping[int, Record],
    shared: EventLog,
    cut_off_ranks: Mapping[tuple[str, datetime], int] | None = None,
) -> Turn | None:
    """The earliest of the first waiting event, the first unseen shared event and the next cut-off.

    `cut_off_ranks` keeps cut-offs in their places when a subject is decided again.
    """
    turns = []
    if waiting:
        number = min(waiting)
        event = waiting[number]
        # An opening that a wrong clock dated ahead must not keep back the events behind it.
        soonest = (
            min(waiting.values(), key=attrgetter("at")) if event.kind == Opened.name else event
        )
        cause = Cause(type="event", name=event.kind, at=soonest.instant)
        turns.append(Turn(cause, cause.at, event.id, number))
    if latest and latest.standing.is_open:
        unseen = (each for n, each in shared.unvoided.items() if n > latest.basis.shared_events)
        if first := next(unseen, None):
            cause = Cause(type="shared_event", name=first.kind, at=first.instant)
            turns.append(Turn(cause, cause.at, first.id))
        if cut_off := latest.standing.next_cut_off:
            cause = Cause(type="cut_off", name=cut_off.name, at=cut_off.at, cut_off=cut_off)
            rank = (cut_off_ranks or {}).get((cut_off.name, cut_off.at), LAST_ID)
            turns.append(Turn(cause, cause.at, rank))
    turn = min(turns, key=lambda each: (each.falls_at, each.rank), default=None)
    if turn and (reached := reached_by(latest)) and turn.falls_at < reached:
        return turn._replace(cause=turn.cause.model_copy(update={"at": reached}))
    return turn
