"""A stored event, as one visit may see it."""

from dataclasses import replace
from typing import NamedTuple

from workflow.store.event_log import action_of, decision_of
from workflow.views.inputs import WrittenEvent, written_event
from workflow.views.past import position_as_of
from workflow.views.revisions import Revision, revision_of
from workflow.warnings import InputWarning
from workflow.web.visit import Visit


class Sequel(NamedTuple):
    """What happened after an event was received: its hold or void, and what it changed."""

    voided_by: int | None
    is_held: bool
    warnings: list[InputWarning]
    """The warnings given on its receipt, and then those of the decision on it."""
    revision: Revision | None


def event_for(visit: Visit, event_id: int) -> WrittenEvent:
    event = written_event(visit.store, visit.record(event_id, "event"))
    return replace(event, body=visit.viewer.event(event.body))


def sequel_of(visit: Visit, event: WrittenEvent) -> Sequel:
    record = event.record
    position = position_as_of(visit.store, record.rulebook, record.subject, visit.as_of)
    log = position.log
    number = next(number for number, each in log.events.items() if each.id == record.id)
    void, hold = log.voided.get(number), log.held.get(number)
    sequel = Sequel(void.id if void else None, hold is not None, [], None)
    if not visit.viewer.is_staff:
        return sequel  # A revision's old values may be another party's, and its prices unpublished.
    decision = position.decision_that_took(record.id)
    later = action_of(hold).warnings if hold else decision_of(decision).warnings if decision else []
    return sequel._replace(
        warnings=list(dict.fromkeys([*event.body.warnings, *later])),
        revision=revision_of(visit.store, position, record),
    )
