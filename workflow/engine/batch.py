"""Work that commits together, or not at all."""

from datetime import datetime
from typing import cast

from workflow.clock import Clock
from workflow.engine.draft import Draft, event_entry
from workflow.engine.recording_step import Surroundings
from workflow.engine.submissions import Submission
from workflow.errors import BadInput
from workflow.plugins import PluginRunner
from workflow.rulebook import RULEBOOKS, SHARED_SUBJECT, NothingNew
from workflow.store import Conflict, Store
from workflow.store.bodies import DecisionBody, Mode
from workflow.store.position import Position, Received
from workflow.store.records import Entry, Record
from workflow.wording import local_time


def mode_of(clock: Clock) -> Mode:
    return "replay" if clock.is_frozen else "live"


class Batch:
    """Decides with no lock held, so that slow pricing holds up nobody, then commits."""

    def __init__(self, store: Store, clock: Clock, run_plugin: PluginRunner) -> None:
        self.surroundings = Surroundings(store, store.head(), run_plugin)
        self.drafts: dict[tuple[str, str], Draft] = {}
        self.repeats: list[str] = []
        self._clock = clock
        self._started = clock.now()
        self._entries: list[Entry] = []
        self._shared: dict[str, list[Received]] = {}

    def draft(self, rulebook: str, subject: str) -> Draft:
        if (rulebook, subject) not in self.drafts:
            position = self.surroundings.store.position(
                rulebook, subject, self.surroundings.read_to
            )
            if rulebook not in self._shared:
                self._shared[rulebook] = [Received.of(record) for record in position.shared]
            self.drafts[rulebook, subject] = Draft(
                position, self._shared[rulebook], self.surroundings, self._entries
            )
        return self.drafts[rulebook, subject]

    def receive(self, submission: Submission, stamped: datetime, *, decides: bool) -> None:
        intake = submission.intake
        draft = self.draft(intake.rulebook.name, intake.subject)
        if _holds_key(draft.position, submission.key):
            self.repeats.append(f"{submission.label} is already on record")
            return
        self.surroundings.unstored.update(intake.contents)
        self.surroundings.parsed.update(intake.parsed)
        shared = self._shared[intake.rulebook.name]
        reached = shared[-1].at if shared and submission.event.is_shared else draft.reached
        # The system clock may have been set back, or a cut-off decided while this was read.
        at = max(stamped, reached or stamped)
        if submission.event.is_shared:
            shared.append(Received(at, submission.body()))
            self._entries.append(event_entry(submission, shared[-1]))
            return
        now = self._clock.now() if decides else None
        if now:
            draft.catch_up(at, now)
        try:
            draft.receive(submission, at, now)
        except NothingNew as repeat:
            self.repeats.append(str(repeat))
            return
        if at > stamped and self._clock.is_frozen:
            raise BadInput(
                f"the store has taken {intake.subject} to {local_time(at, intake.rulebook.zone)}, "
                "and nothing is back-dated. Replay into a new store"
            )
        if now:
            draft.catch_up(at, now)

    def commit(self) -> list[Record]:
        if not self._entries:
            return []
        unstored = self.surroundings.unstored
        digests = {digest for entry in self._entries for digest in entry.digests}
        return self.surroundings.store.append(
            self._entries,
            {digest: unstored[digest] for digest in sorted(digests & unstored.keys())},
            read=[draft.position for draft in self.drafts.values()],
            mode=mode_of(self._clock),
            stamp=self._stamp,
        )

    def _stamp(self) -> datetime:
        now = self._clock.now()
        decided = [entry for entry in self._entries if isinstance(entry.body, DecisionBody)]
        for zone in {RULEBOOKS[entry.rulebook].zone for entry in decided}:
            # Deadlines count from the day of publication, so work that ran past midnight is redone.
            if now.astimezone(zone).date() > self._started.astimezone(zone).date():
                raise Conflict
        # If the clock has been set back, a notice must still not come before its cause.
        return max([now, *(cast(DecisionBody, entry.body).now for entry in decided)])


def _holds_key(position: Position, key: str) -> bool:
    records = position.shared if position.subject == SHARED_SUBJECT else position.records
    return bool(key) and any(record.key == key for record in records)
