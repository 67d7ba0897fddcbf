"""Asking a rulebook about a subject without storing anything."""

from collections.abc import Callable
from datetime import datetime
from typing import Any, TypeVar

from workflow.clock import FrozenClock
from workflow.engine.batch import Batch
from workflow.engine.decisions import Decision, begin, decide
from workflow.plugins import run_here
from workflow.rulebook import Step
from workflow.store import Store
from workflow.store.bodies import Cause

T = TypeVar("T")


def preview(store: Store, rulebook: str, subject: str, now: datetime) -> Decision | None:
    """What the subject's next cut-off would decide if nobody acted."""
    batch = Batch(store, FrozenClock(now), run_here)
    draft = batch.draft(rulebook, subject)
    cause = draft.next_cause()
    if cause is None or cause.cut_off is None:
        return None
    return decide(draft.question(cause, now), batch.surroundings)


def look(
    store: Store, rulebook: str, subject: str, now: datetime, reader: Callable[[Any, Step], T]
) -> T:
    """Give `reader` the subject's latest state, and a step to read its inputs with."""
    batch = Batch(store, FrozenClock(now), run_here)
    question = batch.draft(rulebook, subject).question(Cause(type="event", name="", at=now), now)
    return reader(*begin(question, batch.surroundings))
