"""Opening subjects that come round by the calendar, so that input that never comes shows."""

from datetime import datetime

from sqlalchemy import select

from workflow.engine import Submission, take_in
from workflow.rulebook import RULEBOOKS
from workflow.rulebook.events import Opened
from workflow.store import Store
from workflow.store.records import from_micros, to_micros
from workflow.store.tables import ROUTINES


class Routine:
    """Opens one rulebook's routine subjects, from when a service first ran it on this store."""

    def __init__(self, store: Store, rulebook: str, now: datetime) -> None:
        self.rulebook = rulebook
        self._store = store
        self._since = self._opened_to = _first_run(store, rulebook, now)

    def next_opening(self, now: datetime) -> Submission | None:
        """The event that opens the oldest subject which has come round and is not in the store."""
        names = []
        if now > self._opened_to:
            names = RULEBOOKS[self.rulebook].routine_subjects(self._opened_to, now)
        if names:
            known = set(self._store.subject_names(self.rulebook, min(names), max(names)))
            if name := next((name for name in names if name not in known), None):
                return take_in(self.rulebook, name, Opened.name, key=Opened.name)
        self._opened_to = max(self._since, now)
        return None


def _first_run(store: Store, rulebook: str, now: datetime) -> datetime:
    since = select(ROUTINES.c.since).where(ROUTINES.c.rulebook == rulebook)
    with store.database.writing() as connection:
        first = {"rulebook": rulebook, "since": to_micros(now)}
        connection.execute(store.database.insert_if_new(ROUTINES), first)
        return from_micros(connection.execute(since).scalar_one())
