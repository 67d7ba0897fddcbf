"""The engine. The daily run, the service and a replay differ only in the clock they give it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from workflow.clock import Clock
from workflow.engine.batch import Batch, mode_of
from workflow.engine.submissions import Submission
from workflow.plugins import PluginRunner, run_here
from workflow.rulebook import PublishedNotice
from workflow.store import Conflict, Store
from workflow.store.records import Record
from workflow.validation import about


class Failure(NamedTuple):
    rulebook: str
    subject: str
    error: str


@dataclass
class Outcome:
    """What one call to the engine did."""

    records: list[Record] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    repeats: list[str] = field(default_factory=list)
    """Why events that said nothing new were not stored."""

    def add(self, other: "Outcome") -> None:
        self.records += other.records
        self.failures += other.failures
        self.repeats += other.repeats

    def notices(self, store: Store, with_tables: bool = True) -> list[PublishedNotice]:
        return [store.notice(each, with_tables) for each in self.records if each.type == "notice"]


class Engine:
    """Holds no state of its own, so any number of threads and processes can share a store."""

    def __init__(self, store: Store, clock: Clock, run_plugin: PluginRunner = run_here) -> None:
        store.require_mode(mode_of(clock))
        self.store = store
        self.clock = clock
        self._run_plugin = run_plugin

    def submit(
        self,
        submissions: Sequence[Submission],
        *,
        decides: bool = True,
        received: datetime | None = None,
    ) -> Outcome:
        """Record events as received now, after deciding what was due before them.

        If one is refused, `BadInput` is raised and nothing at all is stored. An event whose
        plug-in fails is stored, and waits; so does every event when `decides` is false.
        `received` is for events that lay in an inbox. It never undoes a decision already made.
        """
        now = self.clock.now()
        stamped = min(received or now, now)

        def receive_all(batch: Batch) -> None:
            for submission in submissions:
                with about(submission.label):
                    batch.receive(submission, stamped, decides=decides)

        return self._commit(receive_all)

    def run_due(self, skipping: Sequence[Failure] = ()) -> Outcome:
        """Decide all that is due, oldest first. A subject that fails holds up no other."""
        outcome = Outcome()
        stopped = {(failure.rulebook, failure.subject) for failure in skipping}
        while due := [
            key for key in self.store.due_subjects(self.clock.now()) if key not in stopped
        ]:
            step = self._take_next(*due[0])
            outcome.add(step)
            if step.failures or not step.records:
                stopped.add(due[0])
        return outcome

    def advance(self, rulebook: str, subject: str, until: datetime | None = None) -> Outcome:
        """Decide what is due for one subject by now, or by `until`, a transaction at a time."""
        outcome = Outcome()
        while True:
            outcome.add(step := self._take_next(rulebook, subject, until))
            if step.failures or not step.records:
                return outcome

    def withdraw(self, rulebook: str, subject: str, reason: str) -> Outcome:
        """Set aside a subject's first waiting event, such as one that its plug-in cannot take."""
        return self._commit(
            lambda batch: batch.draft(rulebook, subject).withdraw(reason, self.clock.now())
        )

    def _take_next(self, rulebook: str, subject: str, until: datetime | None = None) -> Outcome:
        def take(batch: Batch) -> None:
            draft, now = batch.draft(rulebook, subject), self.clock.now()
            if (cause := draft.next_cause()) and cause.at <= min(until or now, now):
                draft.take(cause, now)

        return self._commit(take)

    def _commit(self, work: Callable[[Batch], None]) -> Outcome:
        # A conflict means that another writer has made progress, so this cannot spin for ever.
        while True:
            batch = Batch(self.store, self.clock, self._run_plugin)
            work(batch)
            try:
                records = batch.commit()
            except Conflict:
                continue
            failures = [
                Failure(*key, draft.failure.error)
                for key, draft in batch.drafts.items()
                if draft.failure
            ]
            return Outcome(records, failures, batch.repeats)
