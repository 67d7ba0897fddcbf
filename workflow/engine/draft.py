"""Work on one subject that is not yet committed."""

from dataclasses import replace
from datetime import datetime

from workflow.engine.decisions import Decision, Question, decide
from workflow.engine.recording_step import Surroundings
from workflow.engine.submissions import Submission
from workflow.errors import BadInput, PluginFailed, StoreUnavailable
from workflow.rulebook import RULEBOOKS, NothingNew
from workflow.store.bodies import Cause, EventBody, FailureBody
from workflow.store.position import Position, Received
from workflow.store.records import Entry

_TIE_ORDER = ("shared_event", "event", "cut_off")


class Draft:
    """Takes a subject's events, cut-offs and shared events strictly in order of time.

    New records go to `entries`, and their contents to the surroundings.
    """

    def __init__(
        self,
        position: Position,
        shared: list[Received],
        surroundings: Surroundings,
        entries: list[Entry],
    ) -> None:
        self.position = position
        self.rulebook = RULEBOOKS[position.rulebook]
        self.latest = position.decision
        self.waiting = [Received.of(record) for record in position.waiting]
        self.failure: FailureBody | None = None
        self._shared = shared
        self._surroundings = surroundings
        self._entries = entries

    @property
    def reached(self) -> datetime | None:
        """The time that the subject has come to. Nothing can be received before it."""
        if self.waiting:
            return self.waiting[-1].at
        return self.latest.cause.at if self.latest else None

    def next_cause(self) -> Cause | None:
        causes = [Cause(type="event", name=body.event, at=at) for at, body in self.waiting[:1]]
        if self.latest and self.latest.standing.is_open:
            unseen = self._shared[self.latest.basis.shared_events :]
            causes += [Cause(type="shared_event", name=body.event, at=at) for at, body in unseen]
            if cut_off := self.latest.standing.next_cut_off:
                causes.append(
                    Cause(type="cut_off", name=cut_off.name, at=cut_off.at, cut_off=cut_off)
                )
        return min(causes, key=lambda each: (each.at, _TIE_ORDER.index(each.type)), default=None)

    def catch_up(self, until: datetime, now: datetime) -> None:
        """Take all that came by `until`, but no cut-off at that instant, which is still open."""
        while self.failure is None and (cause := self.next_cause()):
            if cause.at > until or (cause.at == until and cause.cut_off):
                return
            self.take(cause, now)

    def take(self, cause: Cause, now: datetime) -> None:
        """Decide what is already on record. A failure is noted, and stops the subject."""
        question = self.question(
            cause, now, self.waiting[0].body if cause.type == "event" else None
        )
        try:
            try:
                decision = decide(question, self._surroundings)
            except (BadInput, NothingNew) as refusal:
                if question.event is None:
                    raise
                decision = decide(replace(question, set_aside=str(refusal)), self._surroundings)
        except StoreUnavailable:
            raise
        except Exception as error:
            self._fail(question.cause, error)
        else:
            self._accept(decision)
            if question.event:
                self.waiting.pop(0)

    def receive(self, submission: Submission, at: datetime, now: datetime | None) -> None:
        """Put a new event on record, and decide it unless `now` is None or the subject is stuck.

        Raises `BadInput` or `NothingNew` if the rulebook will not have it.
        """
        body = submission.body()
        if now is None or self.failure:
            if any(waiting.body == body for waiting in self.waiting):
                raise NothingNew("the same event is already waiting")
            self._hold(submission, Received(at, body))
            return
        question = self.question(Cause(type="event", name=body.event, at=at), now, body)
        try:
            decision = decide(question, self._surroundings)
        except (BadInput, NothingNew, StoreUnavailable):
            raise
        except Exception as error:
            self._hold(submission, Received(at, body))
            self._fail(question.cause, error)
        else:
            self._entries.append(event_entry(submission, Received(at, body)))
            self._accept(decision)

    def withdraw(self, reason: str, now: datetime) -> None:
        """Leave the first waiting event without effect."""
        if not self.waiting:
            raise BadInput(f"{self.position.subject} has no waiting event to withdraw")
        if (cause := self.next_cause()) and cause.cut_off:
            raise BadInput(
                f"{self.position.subject} is held up by a cut-off, not by an event, so withdrawing "
                "one would only lose it. Mend what fails, and run again"
            )
        at, body = self.waiting.pop(0)
        question = self.question(Cause(type="withdrawal", name=body.event, at=at), now, body)
        withdrawn = replace(question, set_aside=f"withdrawn: {reason}")
        self._accept(decide(withdrawn, self._surroundings))

    def question(self, cause: Cause, now: datetime, event: EventBody | None = None) -> Question:
        if self.latest and cause.at < self.latest.cause.at:
            cause = cause.model_copy(update={"at": self.latest.cause.at})
        shared = [body for at, body in self._shared if at <= cause.at]
        return Question(
            self.rulebook,
            self.position.subject,
            self.latest,
            cause,
            max(now, cause.at),
            shared,
            event,
        )

    def _hold(self, submission: Submission, received: Received) -> None:
        self._entries.append(event_entry(submission, received))
        self.waiting.append(received)

    def _accept(self, decision: Decision) -> None:
        self.latest = decision.body
        self._surroundings.unstored.update(decision.contents)
        self._entries.extend(decision.entries(self.position.rulebook, self.position.subject))

    def _fail(self, cause: Cause, error: Exception) -> None:
        if isinstance(error, PluginFailed):
            self.failure = FailureBody(cause=cause, plugin=error.plugin, error=str(error))
        else:
            message = f"{type(error).__name__}: {error}"
            self.failure = FailureBody(cause=cause, plugin=None, error=message)
        if self.failure == self.position.failure and self.latest == self.position.decision:
            return  # Retries that fail in the same way would flood the trail.
        self._entries.append(
            Entry(
                "failure", self.position.rulebook, self.position.subject, self.failure, cause.name
            )
        )


def event_entry(submission: Submission, received: Received) -> Entry:
    intake, party = submission.intake, submission.event.party()
    return Entry(
        "event",
        intake.rulebook.name,
        intake.subject,
        received.body,
        kind=received.body.event,
        at=received.at,
        parties=[party] if party else [],
        key=submission.key,
        digests=list(intake.contents),
    )
