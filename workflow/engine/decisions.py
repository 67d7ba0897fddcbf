"""One decision, as a function of the previous one, its cause and what it reads."""

from dataclasses import replace
from typing import Any

from workflow.engine.context import DecisionContext
from workflow.engine.corrections import carry_out_supersessions
from workflow.engine.libraries import library_versions
from workflow.engine.recording_step import RecordingStep
from workflow.engine.request import Decision, DecisionRequest
from workflow.errors import BadInput
from workflow.rulebook import NothingNew, Standing
from workflow.rulebook.events import Opened
from workflow.rulebook.standing import keep_on_record
from workflow.store.bodies import DecisionBody

_WARNINGS_CARRIED = 20


def begin(request: DecisionRequest, context: DecisionContext) -> tuple[Any, RecordingStep]:
    """The subject's state before the decision, and the step in which it is made."""
    rulebook, previous, step = request.rulebook, request.previous, RecordingStep(request, context)
    if previous is None or previous.is_blank:
        return rulebook.start(step), step
    return rulebook.state_type.model_validate_json(context.trail.content(previous.state)), step


def decide(request: DecisionRequest, context: DecisionContext) -> Decision:
    """Ask the rulebook. Nothing is stored, and whatever the rulebook raises passes through."""
    rulebook, previous = request.rulebook, request.previous
    state, step = begin(request, context)
    if request.set_aside is None:
        _apply(request, state, step)
    corrections = carry_out_supersessions(step)
    standing = rulebook.standing(state, step)
    if request.cause.cut_off in standing.cut_offs:
        raise RuntimeError(f"{rulebook.name} left the cut-off {request.cause.name} undecided")
    if previous and previous.standing.duties:
        duties = keep_on_record(previous.standing.duties, standing.duties, step.at)
        standing = standing.model_copy(update={"duties": duties})
    body = body_of(step, state, standing)
    notices = [*corrections, *(step.stored(notice, body.basis) for notice in step.notices)]
    return Decision(body, notices, step.kept)


def decide_or_set_aside(request: DecisionRequest, context: DecisionContext) -> Decision:
    """Like `decide`, but an event that the rulebook refuses stays on record without effect."""
    try:
        return decide(request, context)
    except (BadInput, NothingNew) as refusal:
        if request.event is None:
            raise
        return decide(replace(request, set_aside=str(refusal)), context)


def body_of(step: RecordingStep, state: object, standing: Standing) -> DecisionBody:
    request = step.request
    warnings = [
        *(request.previous.warnings_so_far if request.previous else ()),
        *(request.event.warnings if request.event and not request.set_aside else ()),
        *step.warnings,
    ]
    return DecisionBody(
        cause=request.cause,
        now=request.now,
        read_to=step.context.trail.read_to,
        basis=step.basis(),
        overrides=step.overrides,
        remarks=step.remarks,
        state=step.keep(state),
        standing=standing,
        set_aside=request.set_aside,
        version=request.rulebook.version,
        libraries=library_versions(step.plugins),
        warnings=step.warnings,
        warnings_so_far=list(dict.fromkeys(warnings))[-_WARNINGS_CARRIED:],
    )


def _apply(request: DecisionRequest, state: Any, step: RecordingStep) -> None:
    rulebook, event = request.rulebook, request.event
    if request.cause.cut_off:
        rulebook.on_cut_off(state, request.cause.cut_off, step)
    elif event is None:
        rulebook.on_shared_event(state, step)
    elif event.event != Opened.name:
        rulebook.on_event(
            state, rulebook.event_type(event.event).model_validate(event.fields), step
        )
    elif request.previous and not request.previous.is_blank:
        raise NothingNew(f"{request.subject} is already open")
