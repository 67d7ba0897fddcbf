"""A store in memory in which some subjects are played again, among the others as they stood."""

from bisect import bisect_right
from collections.abc import Collection
from datetime import UTC, datetime
from itertools import accumulate

from workflow.clock import Clock, FrozenClock
from workflow.errors import StoreDamaged
from workflow.rulebook import SHARED_SUBJECT
from workflow.store import Store
from workflow.store.bodies import StoreBody
from workflow.store.event_log import decision_of
from workflow.store.position import Position
from workflow.store.records import LAST_ID, NO_PREVIOUS, Entry, Record
from workflow.store.store import SubjectKey
from workflow.store.tables import RECORDS

_START = datetime(1970, 1, 1, tzinfo=UTC)


class _OtherSubject:
    """A subject that is not played again."""

    def __init__(self, whole: Position) -> None:
        self._whole = whole
        decisions = [(n, each) for n, each in enumerate(whole.records) if each.type == "decision"]
        self._places = [place for place, _ in decisions] + [len(whole.records)]
        self._causes = list(accumulate((decision_of(each).cause.at for _, each in decisions), max))
        self.position = Position(whole.rulebook, whole.subject, [], whole.shared_records)

    def move_to(self, now: datetime) -> list[Record]:
        """Take in the decisions whose causes have come, and give the notices that are new."""
        whole, seen = self._whole, len(self.position.records)
        end = self._places[bisect_right(self._causes, now)]
        if end > seen:
            self.position = self.position.with_records(whole.records[seen:end])
        return [each for each in whole.records[seen:end] if each.type == "notice"]


class Sandbox(Store):
    """It starts with nothing about `own` subjects, and only ever reads from `source`."""

    def __init__(self, source: Store, own: Collection[SubjectKey], up_to: int) -> None:
        super().__init__()
        self.clock: Clock = FrozenClock(_START)
        """Other subjects are seen as far as this clock has come."""
        self._source = source
        self._own = own
        self._up_to = up_to
        self._others: dict[SubjectKey, _OtherSubject] = {}
        # New ids follow the source's, so that its notices can be copied in under their own.
        identity = Entry("store", "", "", StoreBody(mode="replay", store_id="backtest"))
        self._insert([identity.sealed(up_to + 1, NO_PREVIOUS, _START)])

    def is_other(self, key: SubjectKey) -> bool:
        return key not in self._own and key[1] != SHARED_SUBJECT

    def position(self, rulebook: str, subject: str, up_to: int = LAST_ID) -> Position:
        return self._other((rulebook, subject)) or super().position(rulebook, subject, up_to)

    def latest(self, rulebook: str, subject: str, up_to: int = LAST_ID) -> Position:
        return self._other((rulebook, subject)) or super().latest(rulebook, subject, up_to)

    def subject_names(self, rulebook: str, first: str, last: str) -> list[str]:
        return self._source.subject_names(rulebook, first, last)

    def content(self, digest: str) -> bytes:
        try:
            return super().content(digest)
        except StoreDamaged:
            return self._source.content(digest)

    def _other(self, key: SubjectKey) -> Position | None:
        if not self.is_other(key):
            return None
        if key not in self._others:
            self._others[key] = _OtherSubject(self._source.position(*key, self._up_to))
        self._insert(self._others[key].move_to(self.clock.now()))
        return self._others[key].position

    def _insert(self, records: list[Record]) -> None:
        if records:
            with self.database.writing() as connection:
                connection.execute(RECORDS.insert(), [each._asdict() for each in records])
