"""Asking a rulebook about a subject without storing anything."""

from collections.abc import Callable
from datetime import datetime
from typing import Any, TypeVar

from workflow.clock import FrozenClock
from workflow.engine.batch import Batch
from workflow.engine.context import DecisionContext, Place
from workflow.engine.decisions import begin, decide
from workflow.engine.request import Decision, DecisionRequest
from workflow.engine.trail import Trail
from workflow.plugins import run_here
from workflow.rulebook import RULEBOOKS, Step
from workflow.store import Store
from workflow.store.bodies import Cause
from workflow.store.event_log import decision_of
from workflow.store.position import Position
from workflow.store.records import LAST_ID, Record
from workflow.store.store import SubjectKey
from workflow.store.turns import reached_by

T = TypeVar("T")


def preview(store: Store, rulebook: str, subject: str, now: datetime) -> Decision | None:
    """What the subject's next cut-off would decide if nobody acted."""
    return preview_in(Batch(store, FrozenClock(now), run_here), (rulebook, subject))


def preview_in(batch: Batch, key: SubjectKey) -> Decision | None:
    """Like `preview`, but in a given batch, which must never be committed."""
    now = batch.clock.now()
    position = batch.position(key)
    turn = position.free_turn
    if turn is None or turn.cause.cut_off is None:
        return None
    with batch.deciding(key):
        return decide(
            DecisionRequest.for_turn(position, position.decision, turn, now), batch.context
        )


def look(
    store: Store, rulebook: str, subject: str, now: datetime, reader: Callable[[Any, Step], T]
) -> T:
    """Give `reader` the subject's latest state, and a step to read its inputs with."""
    trail = Trail(store, store.head())
    position = trail.position((rulebook, subject))
    at = max(now, reached_by(position.decision) or now)
    count = position.shared_log.count_by(at, LAST_ID)
    return _read(trail, position, Cause(type="event", name="", at=at), at, None, count, reader)


def look_back(store: Store, decision: Record, reader: Callable[[Any, Step], T]) -> T:
    """Give `reader` the state after a past decision, and a step that sees what that one saw."""
    trail, body = Trail(store, decision.id), decision_of(decision)
    position = trail.position((decision.rulebook, decision.subject), whole=True)
    place, count = Place.on_record(position, body), body.basis.shared_events
    return _read(trail, position, body.cause, body.now, place, count, reader)


def _read(
    trail: Trail,
    position: Position,
    cause: Cause,
    now: datetime,
    place: Place | None,
    shared_count: int,
    reader: Callable[[Any, Step], T],
) -> T:
    request = DecisionRequest(
        RULEBOOKS[position.rulebook],
        position.subject,
        position.decision,
        cause,
        now,
        place,
        [each.body for each in position.shared_log.in_force(shared_count)],
        shared_count,
    )
    return reader(*begin(request, DecisionContext(trail, run_here)))
