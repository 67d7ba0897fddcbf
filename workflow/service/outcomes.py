"""Reading what one call to the engine did."""

import logging
from collections.abc import Iterator

from workflow.engine import Outcome
from workflow.service.logs import log
from workflow.store import Store
from workflow.store.event_log import decision_of
from workflow.store.records import Record

_MESSAGES = {"event": "event recorded", "decision": "decided", "notice": "notice published"}


def log_outcome(outcome: Outcome) -> None:
    for record in outcome.records:
        if record.type not in _MESSAGES:
            continue
        level = logging.DEBUG if record.type == "decision" else logging.INFO
        fields: dict[str, object] = {
            "rulebook": record.rulebook,
            "subject": record.subject,
            "kind": record.kind,
            "record": record.id,
        }
        if record.type == "notice":
            is_late = record.due is not None and record.at > record.due
            fields |= {"rule": record.rule, "late": is_late}
            level = logging.WARNING if is_late else level
        log(level, _MESSAGES[record.type], **fields)
    for each in outcome.warnings:
        where = {"rulebook": each.rulebook, "subject": each.subject}
        log(logging.WARNING, "input warning", **where, check=each.check, text=each.text)
    for rulebook, subject in outcome.held:
        log(logging.WARNING, "event held", rulebook=rulebook, subject=subject)


def set_aside_events(store: Store, outcome: Outcome) -> Iterator[tuple[Record, str]]:
    """Events that had waited on record and were then left without effect, each with why."""
    for record in outcome.records:
        if record.type != "decision":
            continue
        decision = decision_of(record)
        if decision.set_aside:
            events = store.position(record.rulebook, record.subject, record.id).log.events
            yield events[decision.basis.events], decision.set_aside
