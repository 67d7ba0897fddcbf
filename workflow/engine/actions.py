"""What a person can do about what is on record: approve it, void it, or say why it was late."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from workflow.engine.announcements import retract
from workflow.engine.batch import Batch
from workflow.engine.redeciding import redecide
from workflow.engine.request import Decision
from workflow.engine.review import Review
from workflow.errors import BadInput
from workflow.rulebook import SHARED_SUBJECT, ParameterChange
from workflow.rulebook.events import Opened
from workflow.rulebook.safeguards import REVIEW, SECOND_PERSON
from workflow.store.bodies import ActionBody, DecisionBody, EventBody, Origin
from workflow.store.event_log import EventLog, Received, decision_of
from workflow.store.position import Position
from workflow.store.store import SubjectKey, notice_of
from workflow.store.tables import RECORDS
from workflow.store.turns import reached_by
from workflow.tables.cells import require_storable
from workflow.warnings import InputWarning
from workflow.wording import listed


@dataclass(frozen=True)
class ActionRequest:
    """Who asks for an action, and why."""

    reason: str
    origin: Origin
    authority: str | None = None
    key: str = ""
    """The idempotency key, by which a replay sees that it has already done this."""

    def __post_init__(self) -> None:
        if not self.reason.strip():
            raise BadInput("give a reason, for the audit trail")
        require_storable(self.reason)
        require_storable(self.authority or "")

    def record(
        self,
        batch: Batch,
        key: SubjectKey,
        action: Literal["approve", "void", "late_reason"],
        record_ids: Sequence[int],
        event_numbers: Sequence[int] = (),
    ) -> ActionBody:
        body = ActionBody(
            action=action,
            reason=self.reason.strip(),
            numbers=list(event_numbers),
            record_ids=list(record_ids),
            authority=(self.authority or "").strip() or None,
            origin=self.origin,
        )
        batch.act(key, body, self.key)
        return body


def approve(batch: Batch, key: SubjectKey, event_id: int | None, request: ActionRequest) -> None:
    position = batch.position(key, whole=True)
    log = position.log
    number = min(log.held, default=None) if event_id is None else _number(log, key, event_id)
    if number is None or number not in log.held:
        raise BadInput(_why_not_held(position, number))
    event = log.events[number]
    at, body = Received.of(event)
    # A change that has come since could otherwise switch the second person off, or on.
    counts = (position.shared_log.count_by(at, event.id), None)
    if body.origin and body.origin.account == request.origin.account:
        times = zip((at, batch.clock.now()), counts, strict=True)
        if any(Review(position, body, *each).value(SECOND_PERSON) for each in times):
            raise BadInput(
                f"event {event.id} came from the account {body.origin.account}, and second_person "
                "is set, so another account must approve it"
            )
    batch.require_not_back_dated(key, batch.clock.now(), at)
    request.record(batch, key, "approve", [event.id], [number])
    if position.is_shared:
        batch.announce(key, number)
    else:
        batch.catch_up(key, batch.clock.now())


def void(
    batch: Batch, key: SubjectKey, event_id: int | None, everything: bool, request: ActionRequest
) -> None:
    position, now = batch.position(key, whole=True), batch.clock.now()
    numbers = _to_void(position, event_id, everything)
    if position.is_shared:
        _require_review_stays(position, numbers, now)
    latest = max(position.log.events[number].instant for number in numbers)
    batch.require_not_back_dated(key, now, reached_by(position.decision) or min(latest, now))
    body = request.record(batch, key, "void", [position.log.events[n].id for n in numbers], numbers)
    if position.is_shared:
        if decision := retract(batch.context, batch.position(key), body, now):
            batch.accept(key, decision)
        affected = _subjects_that_used(batch, position, numbers)
    else:
        was_taken = position.decision and min(numbers) <= position.decision.basis.events
        affected = [key] if was_taken else []
    for each in affected:
        with batch.deciding(each):
            decision = redecide(batch.context, batch.position(each, whole=True), body, now)
        _require_authority(batch, each, decision, body)
        batch.accept(each, decision)
        batch.warn(each, [*decision.body.warnings, *_used_elsewhere(decision)])
    if not position.is_shared:
        batch.catch_up(key, now)


def explain_lateness(batch: Batch, notice_id: int, request: ActionRequest) -> None:
    record = batch.trail.store.record(notice_id)
    if record is None or record.type != "notice":
        raise BadInput(f"there is no notice {notice_id}: see priceclock audit list --late")
    if not notice_of(record, None).late:
        raise BadInput(f"notice {notice_id} was not late")
    request.record(batch, (record.rulebook, record.subject), "late_reason", [notice_id])


def _number(log: EventLog, key: SubjectKey, event_id: int) -> int:
    numbers = {event.id: number for number, event in log.events.items()}
    if event_id not in numbers:
        known = listed([f"{each.id} ({each.kind})" for each in log.unvoided.values()][-10:])
        raise BadInput(f"{key[1]} has no event {event_id}; its latest are {known or 'none'}")
    return numbers[event_id]


def _why_not_held(position: Position, number: int | None) -> str:
    log, shared = position.log, position.shared_log
    if number in position.waiting_by_number and log.held:
        first = log.events[min(log.held)].id
        return f"that event waits behind event {first}, which must be approved or voided first"
    if not position.is_shared and shared.held and position.turn and not position.free_turn:
        first = shared.events[min(shared.held)].id
        return f"{position.subject} waits for event {first}: approve it under {SHARED_SUBJECT}"
    if number is None:
        return f"{position.subject} has no held event"
    return f"event {log.events[number].id} is not held"


def _to_void(position: Position, event_id: int | None, everything: bool) -> list[int]:
    log = position.log
    if event_id is not None:
        if everything:
            raise BadInput("name one event or void them all, not both")
        number = _number(log, (position.rulebook, position.subject), event_id)
        if number in log.voided:
            raise BadInput(f"event {event_id} was voided in record {log.voided[number].id}")
        return [number]
    # A day that the service opened is a real one, and its input is still owed after a void.
    given = [n for n, each in log.unvoided.items() if each.kind != Opened.name] or [*log.unvoided]
    if not given:
        raise BadInput(f"{position.subject} has no event to void")
    return given if everything else given[-1:]


def _require_review_stays(shared: Position, numbers: list[int], now: datetime) -> None:
    """A void takes only one person, who could otherwise do away with the second."""
    for number in numbers:
        event = shared.log.events[number]
        body = Received.of(event).body
        name = body.fields["parameter"] if body.event == ParameterChange.name else None
        is_in_force = name in (REVIEW.name, SECOND_PERSON.name) and number not in shared.log.held
        if is_in_force and Review(shared, body, now).value(SECOND_PERSON):
            raise BadInput(
                f"event {event.id} set {name}, and second_person is set, so it cannot be voided. "
                f"Give {name} a new value with `change`, for another account to approve"
            )


def _subjects_that_used(batch: Batch, shared: Position, numbers: list[int]) -> list[SubjectKey]:
    events = {number: shared.log.events[number] for number in numbers}
    tests = [_use_of(number, Received.of(event).body) for number, event in events.items()]
    later = batch.trail.store.records(
        RECORDS.c.rulebook == shared.rulebook,
        RECORDS.c.subject != SHARED_SUBJECT,
        RECORDS.c.type == "decision",
        RECORDS.c.id.between(min(each.id for each in events.values()), batch.trail.head),
    )
    # A subject that first reads the event between now and the commit would be missed.
    batch.trail.needs_next_ids = True
    users = {each.subject for each in later if any(test(decision_of(each)) for test in tests)}
    return [(shared.rulebook, subject) for subject in sorted(users)]


def _use_of(number: int, event: EventBody) -> Callable[[DecisionBody], bool]:
    """A test of whether a decision may rest on a shared event."""

    def has_used(decision: DecisionBody) -> bool:
        if decision.basis.shared_events < number:
            return False
        return event.event != ParameterChange.name or any(
            each.name == event.fields["parameter"] and event.fields["source"] in each.source
            for each in decision.basis.parameters
        )

    return has_used


def _require_authority(batch: Batch, key: SubjectKey, decision: Decision, void: ActionBody) -> None:
    superseded = {each for notice in decision.notices for each in notice.supersedes}
    finals = [
        str(record.id)
        for record in batch.position(key, whole=True).records
        if record.id in superseded and notice_of(record, None).price_status == "final"
    ]
    if finals and not void.authority:
        raise BadInput(
            f"a final price of {key[1]} rests on it (notice {listed(finals)}), and taking that "
            "back needs a named authority: give --authority"
        )


def _used_elsewhere(decision: Decision) -> list[InputWarning]:
    return [
        InputWarning(
            "used_elsewhere",
            f"{user['subject']} ({user['rulebook']}) used a notice that no longer stands, and has "
            "not been decided again.",
        )
        for notice in decision.notices
        if notice.role == "correction"
        for user in notice.details["used_by"]
    ]
