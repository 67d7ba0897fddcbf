"""The engine. The daily run, the service and a replay differ only in the clock they give it."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

from workflow.clock import Clock
from workflow.engine import actions
from workflow.engine.actions import ActionRequest
from workflow.engine.batch import Batch, mode_of
from workflow.engine.outcome import Failure, Outcome, Warned
from workflow.engine.previews import preview_in
from workflow.engine.receipts import Receipt, next_to_recover
from workflow.engine.request import Decision
from workflow.engine.submissions import Submission
from workflow.errors import BadInput
from workflow.plugins import PluginRunner, run_here
from workflow.rulebook import SHARED_SUBJECT
from workflow.store import Conflict, Store
from workflow.store.bodies import Origin
from workflow.store.event_log import Received
from workflow.store.records import Record
from workflow.store.store import SubjectKey
from workflow.tables.cells import require_storable
from workflow.validation import about

Confirm = Callable[[list[Warned]], bool]
"""Is shown the warnings before anything is stored, and says whether to go on."""


class Engine:
    """Holds no state of its own, so any number of threads and processes can share a store.

    In a `dry_run`, each call builds on the ones before it and nothing is stored. A decision first
    brings the subjects that it reads up to its own instant, but for those that `is_busy` names.
    """

    def __init__(
        self,
        store: Store,
        clock: Clock,
        run_plugin: PluginRunner = run_here,
        *,
        dry_run: bool = False,
        is_busy: Callable[[SubjectKey], bool] | None = None,
    ) -> None:
        store.require_mode(mode_of(clock))
        self.store = store
        self.clock = clock
        self._run_plugin = run_plugin
        self._is_busy = is_busy
        self._dry_batch = Batch(store, clock, run_plugin) if dry_run else None

    def submit(
        self,
        submissions: Sequence[Submission],
        *,
        decides: bool = True,
        received: datetime | None = None,
        confirm: Confirm | None = None,
        keeps_receipt: bool = False,
    ) -> Outcome:
        """Record events as received now, after deciding what was due before them.

        If one is refused, `BadInput` is raised and nothing at all is stored. An event whose
        plug-in fails is stored, and waits; so does every event when `decides` is false.
        `received` is for events that lay in an inbox. It never undoes a decision already made.
        With `keeps_receipt`, the events survive if this process is killed while they are priced.
        """
        now = self.clock.now()
        stamped = min(received or now, now)
        outcome = self.recover({each.subject_key for each in submissions})
        # Whoever saw a command die may well give it again, and the event must count only once.
        new = []
        for each in submissions:
            if _is_among(each, outcome.records):
                outcome.repeats.append(f"{each.label} was kept from an earlier command")
            else:
                new.append(each)
        receipt = Receipt(self.store, new, stamped) if keeps_receipt else None
        outcome.add(self._commit(_receiving(new, stamped, decides), confirm, receipt))
        return outcome

    def recover(self, subjects: Collection[SubjectKey] = ()) -> Outcome:
        """Record the events of commands that were killed, each at its time of receipt.

        The events of a command that is still at work are recorded too, if their subject is among
        `subjects` or has something due. The caller could otherwise overtake them.
        """

        def needed() -> set[SubjectKey]:
            return {*subjects, *self._due_subjects()}

        outcome = Outcome()
        while not self._dry_batch and (
            left := next_to_recover(self.store, self.clock.now(), needed)
        ):
            batch = Batch(self.store, self.clock, self._run_plugin)
            _receiving(left.submissions, left.received, decides=False)(batch)
            with suppress(Conflict):
                batch.outcome.records = batch.commit(left.id)
                outcome.add(batch.outcome)
        return outcome

    def run_due(self, skipping: Sequence[Failure] = ()) -> Outcome:
        """Decide all that is due, oldest first. A subject that fails holds up no other."""
        outcome = self.recover()
        stopped = {(failure.rulebook, failure.subject) for failure in skipping}
        while due := [key for key in self._due_subjects() if key not in stopped]:
            step = self.take_next(due[0])
            outcome.add(step)
            if step.failures or not step.records:
                stopped.add(due[0])
        return outcome

    def advance(self, rulebook: str, subject: str, until: datetime | None = None) -> Outcome:
        """Decide what is due for one subject by now, or by `until`, a transaction at a time."""
        outcome = self.recover([(rulebook, subject)])
        while True:
            outcome.add(step := self.take_next((rulebook, subject), until))
            if step.failures or not step.records:
                return outcome

    def withdraw(self, rulebook: str, subject: str, reason: str) -> Outcome:
        """Set aside a subject's first waiting event, such as one that its plug-in cannot take."""
        require_storable(reason)
        key = (rulebook, subject)
        return self._act_on(key, lambda batch: batch.withdraw(key, reason))

    def approve(
        self,
        rulebook: str,
        subject: str,
        reason: str,
        *,
        event: int | None = None,
        origin: Origin | None = None,
        key: str = "",
    ) -> Outcome:
        """Let a held event count from its time of receipt. `event` is the id of its record."""
        request = ActionRequest(reason, origin or Origin(), key=key)
        target = (rulebook, subject)
        return self._act_on(target, lambda batch: actions.approve(batch, target, event, request))

    def void(
        self,
        rulebook: str,
        subject: str,
        reason: str,
        *,
        event: int | None = None,
        everything: bool = False,
        authority: str | None = None,
        origin: Origin | None = None,
        confirm: Confirm | None = None,
        key: str = "",
    ) -> Outcome:
        """Take back an event, by default the latest, and decide the subject again without it.

        If a plug-in fails meanwhile, `PluginFailed` is raised and nothing is stored.
        """
        request = ActionRequest(reason, origin or Origin(), authority, key)
        target = (rulebook, subject)
        return self._act_on(
            target, lambda batch: actions.void(batch, target, event, everything, request), confirm
        )

    def explain_lateness(
        self, notice_id: int, reason: str, *, origin: Origin | None = None
    ) -> Outcome:
        """Record why a notice was late. It stays a breach, and the report shows the reason."""
        request = ActionRequest(reason, origin or Origin())
        return self._commit(lambda batch: actions.explain_lateness(batch, notice_id, request))

    def preview(self, rulebook: str, subject: str) -> Decision | None:
        """What the subject's next cut-off would decide if nobody acted. It stores nothing."""
        batch = self._dry_batch or Batch(self.store, self.clock, self._run_plugin)
        return preview_in(batch, (rulebook, subject))

    def _due_subjects(self) -> list[SubjectKey]:
        now = self.clock.now()
        if self._dry_batch is None:
            return self.store.due_subjects(now)
        trail = self._dry_batch.trail
        keys = {*self.store.open_subjects(), *trail.touched()}
        turns = {key: trail.position(key).free_turn for key in keys if key[1] != SHARED_SUBJECT}
        due = sorted((turn.falls_at, key) for key, turn in turns.items() if turn)
        return [key for at, key in due if at <= now]

    def take_next(self, key: SubjectKey, until: datetime | None = None) -> Outcome:
        """Decide only the first thing that is due for one subject."""

        def take(batch: Batch) -> None:
            turn, now = batch.position(key).free_turn, self.clock.now()
            if turn and turn.falls_at <= min(until or now, now):
                batch.take(key, turn)

        return self._commit(take)

    def _act_on(
        self, key: SubjectKey, work: Callable[[Batch], None], confirm: Confirm | None = None
    ) -> Outcome:
        """An action moves its subject on, so events that came before it are recorded first."""
        outcome = self.recover([key])
        outcome.add(self._commit(work, confirm))
        return outcome

    def _commit(
        self,
        work: Callable[[Batch], None],
        confirm: Confirm | None = None,
        receipt: Receipt | None = None,
    ) -> Outcome:
        if self._dry_batch:
            return _dry_run(self._dry_batch, work)
        if receipt is None:
            return self._commit_with_retries(work, confirm, None)
        try:
            return self._commit_with_retries(work, confirm, receipt)
        except (BadInput, KeyboardInterrupt):  # Ctrl-C means that the sender has thought better.
            with suppress(Conflict):
                receipt.drop()
            raise
        finally:
            receipt.release()

    def _commit_with_retries(
        self, work: Callable[[Batch], None], confirm: Confirm | None, receipt: Receipt | None
    ) -> Outcome:
        def run_plugin(name: str, request: object) -> Any:
            if receipt:
                receipt.save()
            return self._run_plugin(name, request)

        confirmed: list[Warned] = []
        # A conflict means that another writer has made progress, so this cannot spin for ever.
        while not (receipt and receipt.was_taken_over()):
            batch = Batch(self.store, self.clock, run_plugin, self._is_busy)
            work(batch)
            outcome = batch.outcome
            with suppress(Conflict):
                if confirm and (
                    new := [each for each in outcome.warnings if each not in confirmed]
                ):
                    if receipt:
                        receipt.drop()  # Nobody may record what its sender is about to decline.
                    if confirm(new) is False:
                        raise BadInput("the warning was not confirmed, so nothing was stored")
                    confirmed += new
                outcome.records = batch.commit(receipt.id if receipt else None)
                return outcome
        labels = (each.label for each in receipt.submissions)
        return Outcome(repeats=[f"{label} was recorded by another process" for label in labels])


def _receiving(
    submissions: Sequence[Submission], received: datetime, decides: bool
) -> Callable[[Batch], None]:
    def receive_all(batch: Batch) -> None:
        for submission in submissions:
            with about(submission.label):
                batch.receive(submission, received, decides=decides)

    return receive_all


def _is_among(submission: Submission, records: Sequence[Record]) -> bool:
    return any(
        (each.type, each.rulebook, each.subject) == ("event", *submission.subject_key)
        and Received.of(each).body.says_the_same_as(submission.body())
        for each in records
    )


def _dry_run(batch: Batch, work: Callable[[Batch], None]) -> Outcome:
    trail = batch.trail
    already = len(trail.added)
    batch.outcome = Outcome(unstored=trail.contents)
    work(batch)
    batch.outcome.records = trail.added[already:]
    return batch.outcome
