"""The decisions of the shared subject: publishing a parameter change, and taking that back."""

from collections.abc import Sequence
from datetime import date, datetime

from pydantic import JsonValue

from workflow.engine.context import DecisionContext
from workflow.engine.corrections import correct
from workflow.engine.decisions import body_of
from workflow.engine.recording_step import RecordingStep
from workflow.engine.redeciding import grounds_of
from workflow.engine.request import Decision, DecisionRequest
from workflow.rulebook import RULEBOOKS, Notice, ParameterChange, Standing
from workflow.rulebook.notices import StoredNotice
from workflow.store.bodies import ActionBody, Cause
from workflow.store.event_log import Received
from workflow.store.position import Position
from workflow.wording import words

_STANDING = Standing(state="recorded", summary="the change is on record", is_finished=True)


class ChangeNotice(Notice):
    parameter: str
    value: JsonValue
    since: date
    source: str


def announce(
    context: DecisionContext, position: Position, number: int, now: datetime
) -> Decision | None:
    """Publish a shared event, if it changes a parameter whose changes must be published."""
    at, body = Received.of(position.shared_log.events[number])
    if body.event != ParameterChange.name:
        return None
    change = ParameterChange.model_validate(body.fields)
    parameter = RULEBOOKS[position.rulebook].parameter(change.parameter)
    if parameter.publication_rule is None:
        return None
    step = _step(context, position, Cause(type="shared_event", name=body.event, at=at), number, now)
    notice = ChangeNotice(
        kind=ParameterChange.name,
        rule=parameter.publication_rule,
        title=f"Notice of a new {words(parameter.name)}",
        text=change.describe(),
        to=parameter.published_to,
        **change.model_dump(exclude={"consultation"}),
    )
    return _decision(step, [step.stored(notice, step.basis())])


def retract(
    context: DecisionContext, position: Position, void: ActionBody, now: datetime
) -> Decision | None:
    """Supersede the notices of parameter changes that have been voided."""
    cause = Cause(type="void", name="void", at=now)
    step = _step(context, position, cause, position.shared_log.count, now)
    superseded = [
        each
        for each in step.own_notices([ParameterChange.name])
        if each.basis.shared_events in void.numbers
    ]
    return _decision(step, correct(step, superseded, grounds_of(void))) if superseded else None


def _step(
    context: DecisionContext, position: Position, cause: Cause, count: int, now: datetime
) -> RecordingStep:
    book, shared = RULEBOOKS[position.rulebook], position.shared_log.in_force(count)
    bodies = [each.body for each in shared]
    request = DecisionRequest(
        book, position.subject, None, cause, max(now, cause.at), None, bodies, count
    )
    return RecordingStep(request, context)


def _decision(step: RecordingStep, notices: Sequence[StoredNotice]) -> Decision:
    return Decision(body_of(step, {}, _STANDING), list(notices), step.kept)
