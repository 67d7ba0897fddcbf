"""One decision, as a function of the previous one, its cause and its surroundings."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from workflow.engine.recording_step import RecordingStep, Surroundings
from workflow.rulebook import NothingNew, Notice, Rulebook
from workflow.rulebook.events import Opened
from workflow.rulebook.notices import Basis, Heading, StoredNotice
from workflow.rulebook.parameters import ParameterInForce
from workflow.store.bodies import Cause, DecisionBody, EventBody
from workflow.store.records import Entry


@dataclass(frozen=True)
class Question:
    """Everything that a decision depends on, besides its surroundings."""

    rulebook: Rulebook[Any]
    subject: str
    previous: DecisionBody | None
    cause: Cause
    now: datetime
    shared_events: Sequence[EventBody]
    event: EventBody | None = None
    set_aside: str | None = None
    """If given, the event is passed over for this reason."""
    parameters: Sequence[ParameterInForce] = ()
    """Values to use in place of today's tables, when a decision is made again."""


@dataclass(frozen=True)
class Decision:
    body: DecisionBody
    notices: list[StoredNotice]
    contents: dict[str, bytes]

    def entries(self, rulebook: str, subject: str) -> list[Entry]:
        decision = Entry(
            "decision",
            rulebook,
            subject,
            self.body,
            kind=self.body.cause.name,
            digests=[*self.contents, *self.body.basis.inputs],
        )
        return [decision] + [
            Entry(
                "notice",
                rulebook,
                subject,
                notice,
                kind=notice.kind,
                rule=notice.rule,
                due=notice.due,
                periods=notice.periods,
                parties=[notice.sender, *notice.to],
                digests=[notice.tables_digest] if notice.tables_digest else [],
            )
            for notice in self.notices
        ]


def begin(question: Question, surroundings: Surroundings) -> tuple[Any, RecordingStep]:
    """The subject's state before the decision, and the step in which it is made."""
    rulebook, previous, event = question.rulebook, question.previous, question.event
    step = RecordingStep(
        rulebook,
        question.subject,
        question.cause.at,
        question.now,
        surroundings,
        question.shared_events,
        {**(previous.overrides if previous else {}), **(event.overrides if event else {})},
        {(each.name, each.on): each for each in question.parameters},
    )
    if previous is None:
        return rulebook.start(step), step
    return rulebook.state_type.model_validate_json(surroundings.content(previous.state)), step


def decide(question: Question, surroundings: Surroundings) -> Decision:
    """Ask the rulebook. Nothing is stored, and whatever the rulebook raises passes through."""
    rulebook, previous, event = question.rulebook, question.previous, question.event
    state, step = begin(question, surroundings)
    if question.set_aside is None:
        _apply(question, state, step)
    standing = rulebook.standing(state, step)
    if question.cause.cut_off in standing.cut_offs:
        raise RuntimeError(f"{rulebook.name} left the cut-off {question.cause.name} undecided")
    basis = Basis(
        step=(previous.basis.step if previous else 0) + 1,
        events=(previous.basis.events if previous else 0) + (event is not None),
        shared_events=len(question.shared_events),
        inputs=sorted(step.inputs),
        notices=sorted(step.notices_read),
        plugins=step.plugins,
        parameters=list(step.parameters.values()),
    )
    body = DecisionBody(
        cause=question.cause,
        now=question.now,
        read_to=surroundings.read_to,
        basis=basis,
        overrides=step.overrides,
        remarks=step.remarks,
        state=step.keep(state),
        standing=standing,
        set_aside=question.set_aside,
    )
    return Decision(body, [_stored(notice, basis, step) for notice in step.notices], step.kept)


def _apply(question: Question, state: Any, step: RecordingStep) -> None:
    rulebook, event = question.rulebook, question.event
    if question.cause.cut_off:
        rulebook.on_cut_off(state, question.cause.cut_off, step)
    elif event is None:
        rulebook.on_shared_event(state, step)
    elif event.event != Opened.name:
        rulebook.on_event(
            state, rulebook.event_type(event.event).model_validate(event.fields), step
        )
    elif question.previous:
        raise NothingNew(f"{question.subject} is already open")


def _stored(notice: Notice, basis: Basis, step: RecordingStep) -> StoredNotice:
    tables = notice.model_dump(mode="json", include=set(notice.table_fields))
    return StoredNotice(
        **{name: getattr(notice, name) for name in Heading.model_fields},
        sender=step.rulebook.publisher,
        details=notice.model_dump(
            mode="json", exclude={*Heading.model_fields, *notice.table_fields}
        ),
        tables_digest=step.keep(tables) if tables else None,
        basis=basis,
    )
