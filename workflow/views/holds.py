"""Events that wait for approval."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import select

from workflow.rulebook import RULEBOOKS, SHARED_SUBJECT
from workflow.rulebook.installed import zone_of
from workflow.store import Store
from workflow.store.event_log import EventLog, Received, action_of
from workflow.store.position import Position
from workflow.store.tables import SUBJECTS
from workflow.views.past import latest_as_of, may_be_open
from workflow.warnings import InputWarning
from workflow.wording import iso_time


class Held(NamedTuple):
    rulebook: str
    subject: str
    """The shared subject for a parameter change, which holds up the whole rulebook."""
    event_id: int
    event: str
    description: str
    at: datetime
    """When it was received. It counts from then if it is approved."""
    account: str | None
    warnings: list[InputWarning]
    due: datetime | None
    """When the first notice that waits behind it is due."""

    def is_overdue(self, now: datetime) -> bool:
        return self.due is not None and now > self.due

    def to_json(self) -> dict[str, Any]:
        zone = zone_of(self.rulebook)
        return {
            **self._asdict(),
            "at": iso_time(self.at, zone),
            "warnings": [each._asdict() for each in self.warnings],
            "due": iso_time(self.due, zone),
        }


def held_events(store: Store, as_of: datetime | None = None) -> list[Held]:
    """Every held event, oldest first."""
    query = select(SUBJECTS.c.rulebook, SUBJECTS.c.subject).where(may_be_open(as_of))
    if as_of is None:
        query = query.where(SUBJECTS.c.wake_at.is_(None))  # A hold leaves nothing to wake for.
    with store.database.reading() as connection:
        keys = connection.execute(query).all()
    positions = [latest_as_of(store, rulebook, subject, as_of) for rulebook, subject in keys]
    found = [each for position in positions for each in _held_in(position)]
    for rulebook in RULEBOOKS.names():
        behind = [each for each in positions if each.rulebook == rulebook and _is_behind(each)]
        shared = latest_as_of(store, rulebook, SHARED_SUBJECT, as_of).shared_log
        found += _held(rulebook, SHARED_SUBJECT, shared, behind)
    return sorted(found, key=lambda each: (each.at, each.event_id))


def holding_up(position: Position) -> Held | None:
    """The held event that the subject waits for: its own, or else a shared one."""
    found = _held_in(position)
    if not found and _is_behind(position):
        found = _held(position.rulebook, SHARED_SUBJECT, position.shared_log, [position])
    return found[0] if found else None


def _is_behind(position: Position) -> bool:
    return position.turn is not None and position.free_turn is None


def _held_in(position: Position) -> list[Held]:
    return _held(position.rulebook, position.subject, position.log, [position])


def _held(rulebook: str, subject: str, log: EventLog, behind: Iterable[Position]) -> list[Held]:
    cut_offs = [
        cut_off.due or cut_off.at
        for position in behind
        if position.decision
        for cut_off in position.decision.standing.cut_offs
    ]
    found = []
    for number, record in log.held.items():
        event, hold = log.events[number], action_of(record)
        at, body = Received.of(event)
        found.append(
            Held(
                rulebook,
                subject,
                event.id,
                body.event,
                body.description,
                at,
                body.origin.account if body.origin else None,
                [*body.warnings, *hold.warnings],
                min(filter(None, [hold.due, *cut_offs]), default=None),
            )
        )
    return found
