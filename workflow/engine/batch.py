"""Work that commits together, or not at all."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from typing import cast

from workflow.clock import Clock
from workflow.engine.announcements import announce
from workflow.engine.context import DecisionContext, Place
from workflow.engine.decisions import decide, decide_or_set_aside
from workflow.engine.outcome import Failure, Outcome, Warned
from workflow.engine.request import Decision, DecisionRequest
from workflow.engine.review import Review
from workflow.engine.submissions import Submission
from workflow.engine.trail import Trail
from workflow.errors import BadInput, PluginFailed, StoreDamaged, StoreUnavailable
from workflow.plugins import PluginRunner
from workflow.rulebook import RULEBOOKS, SHARED_SUBJECT, NothingNew
from workflow.rulebook.events import Opened
from workflow.store import Conflict, Store
from workflow.store.bodies import ActionBody, Cause, DecisionBody, EventBody, FailureBody, Mode
from workflow.store.event_log import Received, action_of
from workflow.store.position import Position
from workflow.store.records import Entry, Record
from workflow.store.store import SubjectKey
from workflow.store.turns import NEW_EVENT, Turn, reached_by
from workflow.warnings import InputWarning
from workflow.wording import local_time


def mode_of(clock: Clock) -> Mode:
    return "replay" if clock.is_frozen else "live"


class Batch:
    """Decides with no lock held, so that slow pricing holds up nobody, then commits.

    Each subject's events, cut-offs and shared events are taken strictly in order of time.
    """

    def __init__(
        self,
        store: Store,
        clock: Clock,
        run_plugin: PluginRunner,
        is_busy: Callable[[SubjectKey], bool] | None = None,
    ) -> None:
        self.trail = Trail(store, store.head())
        self.context = DecisionContext(self.trail, run_plugin, self._bring_up_to)
        self.clock = clock
        self.outcome = Outcome()
        """It lacks its records, because they get their ids only when they are committed."""
        self._is_busy = is_busy
        self._started = clock.now()
        self._written: set[SubjectKey] = set()
        self._stopped: set[SubjectKey] = set()
        self._deciding: list[SubjectKey] = []

    def position(self, key: SubjectKey, *, whole: bool = False) -> Position:
        """The position of a subject that is to be written to. If it moves, the commit fails."""
        self._written.add(key)
        return self.trail.position(key, whole=whole)

    def receive(self, submission: Submission, stamped: datetime, *, decides: bool) -> None:
        """Put a new event on record, and decide it if it can be. Raises `BadInput` to refuse it."""
        key = submission.subject_key
        position = self.position(key)
        if submission.key and self.trail.has_key(key, submission.key):
            self.outcome.repeats.append(f"{submission.label} is already on record")
            return
        self.trail.contents.update(submission.intake.contents)
        self.context.parsed.update(submission.intake.parsed)
        # The system clock may have been set back, or a cut-off decided while this was read.
        at = max(stamped, _reached(position) or stamped)
        body = submission.body()
        body.warnings = [*body.warnings, *Review(position, body, at).warnings(self.trail)]
        if position.is_shared:
            self._receive_shared(submission, Received(at, body))
            return
        if decides:
            self.catch_up(key, at)
        try:
            self._receive_own(submission, Received(at, body), decides=decides)
        except NothingNew as repeat:
            self.outcome.repeats.append(str(repeat))
            return
        self.require_not_back_dated(key, stamped, at)
        if decides:
            self.catch_up(key, at)

    def require_not_back_dated(self, key: SubjectKey, now: datetime, reached: datetime) -> None:
        if reached > now and self.clock.is_frozen:
            raise BadInput(
                f"the store has taken {key[1]} to {local_time(reached, RULEBOOKS[key[0]].zone)}, "
                "and nothing is back-dated. Replay into a new store"
            )

    def _receive_shared(self, submission: Submission, received: Received) -> None:
        key = submission.subject_key
        position = self.position(key)
        latest = max(position.log.unvoided, default=0)
        if latest in position.log.held and _repeats(received.body, position.log.events[latest]):
            self.outcome.repeats.append("the same event is already waiting")
            return
        review = Review(position, received.body, received.at)
        self._add_event(submission, received)
        number = position.log.count + 1
        if reason := review.reason_to_hold(has_warnings=bool(received.body.warnings)):
            self._hold(key, ActionBody(action="hold", reason=reason, numbers=[number]))
        else:
            self.announce(key, number)

    def announce(self, key: SubjectKey, number: int) -> None:
        if decision := announce(self.context, self.position(key), number, self.clock.now()):
            self.accept(key, decision)

    def _receive_own(self, submission: Submission, received: Received, *, decides: bool) -> None:
        key, (at, body) = submission.subject_key, received
        position = self.position(key)
        turn = Turn(
            Cause(type="event", name=body.event, at=at), at, NEW_EVENT, position.log.count + 1
        )
        is_behind_hold = bool(position.log.held) or turn.waits_for_approval(
            position.log, position.shared_log
        )
        if not decides or key in self._stopped or is_behind_hold or position.waiting:
            if position.waiting and _repeats(body, position.waiting[-1]):
                raise NothingNew("the same event is already waiting")
            self._add_event(submission, received)
            self.outcome.add(Outcome(held=[key] if is_behind_hold else []))
            return
        request = DecisionRequest.for_turn(
            position, position.decision, turn, self.clock.now(), body
        )
        try:
            with self.deciding(key):
                decision = decide(request, self.context)
        except (BadInput, NothingNew):
            raise
        except Exception as error:
            self._add_event(submission, received)
            self._fail(key, turn.cause, error)
        else:
            self._add_event(submission, received)
            self._hold_or_accept(request, decision)

    def catch_up(self, key: SubjectKey, until: datetime) -> None:
        """Take all that came by `until`, but no cut-off at that instant, which is still open."""
        while key not in self._stopped and (turn := self.position(key).free_turn):
            if (turn.falls_at, turn.rank) > (until, NEW_EVENT):
                return
            self.take(key, turn)

    def _bring_up_to(self, key: SubjectKey, place: Place) -> None:
        """Decide what another subject has due before `place`, so that it can be read as of then.

        A subject that is stuck is read as it stands, so that it holds up no other.
        """
        if key in self._deciding or (self._is_busy and self._is_busy(key)):
            return
        while turn := (position := self.trail.position(key)).free_turn:
            if position.failure or Place.of(key, turn.cause, turn.rank) >= place:
                return
            self.take(key, turn)

    def take(self, key: SubjectKey, turn: Turn) -> None:
        """Decide what is already on record. A failure is noted, and stops the subject."""
        position = self.position(key)
        request = DecisionRequest.for_turn(position, position.decision, turn, self.clock.now())
        try:
            with self.deciding(key):
                decision = decide_or_set_aside(request, self.context)
        except Exception as error:
            self._fail(key, turn.cause, error)
        else:
            self._hold_or_accept(request, decision)

    def withdraw(self, key: SubjectKey, reason: str) -> None:
        """Leave the first waiting event without effect."""
        position = self.position(key)
        if not position.waiting:
            raise BadInput(f"{key[1]} has no waiting event to withdraw")
        if position.log.held:
            raise BadInput(f"{key[1]} has a held event: approve it or void it")
        if position.turn and not position.free_turn:
            raise BadInput(
                f"{key[1]} waits for a held event of {SHARED_SUBJECT}: approve that or void it"
            )
        if position.turn and position.turn.cause.cut_off:
            raise BadInput(
                f"{key[1]} is held up by a cut-off, not by an event, so withdrawing "
                "one would only lose it. Mend what fails, and run again"
            )
        number, event = min(position.waiting_by_number.items())
        at = max(event.instant, reached_by(position.decision) or event.instant)
        turn = Turn(Cause(type="withdrawal", name=event.kind, at=at), at, event.id, number)
        request = DecisionRequest.for_turn(position, position.decision, turn, self.clock.now())
        with self.deciding(key):
            decision = decide(replace(request, set_aside=f"withdrawn: {reason}"), self.context)
        self.accept(key, decision)

    @contextmanager
    def deciding(self, key: SubjectKey) -> Iterator[None]:
        self._deciding.append(key)
        try:
            yield
        finally:
            self._deciding.pop()

    def _hold_or_accept(self, request: DecisionRequest, decision: Decision) -> None:
        key, event, number = request.key, request.event, request.event_number
        position, warnings = self.position(key), decision.body.warnings
        if number and number in position.log.approved:
            known = action_of(position.log.holds[number]).warnings
            self.warn(key, [each for each in warnings if each not in known])
            self.accept(key, decision)
            return
        self.warn(key, warnings)
        if event and number and decision.body.set_aside is None:
            review = Review(position, event, request.cause.at, request.shared_count)
            if reason := review.reason_to_hold(has_warnings=bool(event.warnings or warnings)):
                hold = ActionBody(action="hold", reason=reason, numbers=[number])
                hold.warnings, hold.due = warnings, _first_due(decision)
                self._hold(key, hold)
                return
        self.accept(key, decision)

    def _hold(self, key: SubjectKey, hold: ActionBody) -> None:
        self.act(key, hold)
        self.outcome.add(Outcome(held=[key]))

    def act(self, key: SubjectKey, action: ActionBody, idempotency_key: str = "") -> None:
        self._add(Entry("action", *key, action, kind=action.action, key=idempotency_key))

    def accept(self, key: SubjectKey, decision: Decision) -> None:
        self.trail.contents.update(decision.contents)
        position = self.position(key)
        for entry in decision.entries(*key, 0 if position.is_shared else position.log.count):
            self._add(entry)

    def warn(self, key: SubjectKey, warnings: Iterable[InputWarning]) -> None:
        self.outcome.warnings += [Warned(*key, *each) for each in warnings]

    def _add_event(self, submission: Submission, received: Received) -> None:
        key, party, body = submission.subject_key, submission.event.party(), received.body
        self.warn(key, body.warnings)
        self._add(
            Entry(
                "event",
                *key,
                body,
                kind=body.event,
                at=received.at,
                parties=[party] if party else [],
                key=submission.key,
                digests=list(submission.intake.contents),
            )
        )

    def _add(self, entry: Entry) -> None:
        self._written.add((entry.rulebook, entry.subject))
        self.trail.add(entry, self.clock.now())

    def _fail(self, key: SubjectKey, cause: Cause, error: Exception) -> None:
        if isinstance(error, StoreUnavailable) and not isinstance(error, StoreDamaged):
            raise error
        if isinstance(error, PluginFailed):
            failure = FailureBody(cause=cause, plugin=error.plugin, error=str(error))
        else:
            message = f"{type(error).__name__}: {error}"
            failure = FailureBody(cause=cause, plugin=None, error=message)
        # A subject that fails while another reads it is reported when its own turn comes.
        if not self._deciding:
            self._stopped.add(key)
            self.outcome.failures.append(Failure(*key, failure.error))
        if failure != self.position(key).failure:  # Retries that fail alike would flood the trail.
            self._add(Entry("failure", *key, failure, cause.name))

    def commit(self, receipt: str | None = None) -> list[Record]:
        trail = self.trail
        if not trail.entries:
            if receipt:
                trail.store.drop_receipt(receipt)
            return []
        digests = {digest for entry in trail.entries for digest in entry.digests}
        return trail.store.append(
            trail.entries,
            {digest: trail.contents[digest] for digest in digests & trail.contents.keys()},
            read=[trail.stored_position(key) for key in self._written],
            mode=mode_of(self.clock),
            stamp=self._stamp,
            read_to=trail.head,
            needs_next_ids=trail.needs_next_ids,
            receipt=receipt,
        )

    def _stamp(self) -> datetime:
        now = self.clock.now()
        decided = [entry for entry in self.trail.entries if isinstance(entry.body, DecisionBody)]
        for zone in {RULEBOOKS[entry.rulebook].zone for entry in decided}:
            # Deadlines count from the day of publication, so work that ran past midnight is redone.
            if now.astimezone(zone).date() > self._started.astimezone(zone).date():
                raise Conflict
        # If the clock has been set back, a notice must still not come before its cause.
        return max([now, *(cast(DecisionBody, entry.body).now for entry in decided)])


def _repeats(body: EventBody, latest: Record) -> bool:
    """Only the latest event is compared, since giving an earlier one again undoes those between."""
    return Received.of(latest).body.says_the_same_as(body)


def _reached(position: Position) -> datetime | None:
    """The time that the subject has come to. Nothing can be received before it."""
    if position.is_shared:
        return position.shared[-1].instant if position.shared else None
    times = [each.instant for each in position.waiting if each.kind != Opened.name]
    return times[-1] if times else reached_by(position.decision)


def _first_due(decision: Decision) -> datetime | None:
    times = [each.due for each in decision.notices]
    times += [each.due or each.at for each in decision.body.standing.cut_offs]
    return min(filter(None, times), default=None)
