"""The trail as a decision sees it: the store as far as one record, and uncommitted work on top."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime

from sqlalchemy import select

from workflow.rulebook import SHARED_SUBJECT, PublishedNotice
from workflow.store import Store
from workflow.store.event_log import decision_of
from workflow.store.position import Position
from workflow.store.records import CORRECTION_KEY, LAST_ID, NO_PREVIOUS, Entry, Record
from workflow.store.store import SubjectKey, notice_of, superseded_among
from workflow.store.tables import RECORDS


class Trail:
    """The store as far as `head`, and the records added since, which are not yet committed.

    An added record has the id that it will get if no other writer commits first.
    """

    def __init__(self, store: Store, head: int, contents: dict[str, bytes] | None = None) -> None:
        self.store = store
        self.head = head
        self.entries: list[Entry] = []
        self.added: list[Record] = []
        self.contents = {} if contents is None else contents
        """Content that may not be in the store, by digest."""
        self.needs_next_ids = False
        """Whether a decision refers to an added record, so that the commit must give it that id."""
        self._added_to: dict[SubjectKey, list[Record]] = defaultdict(list)
        self._stored: dict[tuple[SubjectKey, bool], Position] = {}
        self._current: dict[tuple[SubjectKey, bool], Position] = {}

    @property
    def read_to(self) -> int:
        """The last record that a recomputation must read to see what has been seen so far."""
        return self.added[-1].id if self.needs_next_ids else self.head

    def add(self, entry: Entry, now: datetime) -> None:
        # The first record of an empty store will be the store's own.
        record = entry.sealed(max(self.head, 1) + len(self.added) + 1, NO_PREVIOUS, now)
        self.entries.append(entry)
        self.added.append(record)
        self._current.clear()
        self._added_to[entry.rulebook, entry.subject].append(record)

    def rest_on(self, key: SubjectKey) -> None:
        """Note that a decision reads this subject's records."""
        self.needs_next_ids |= bool(self._added_to.get(key))

    def touched(self) -> list[SubjectKey]:
        return [key for key, records in self._added_to.items() if records]

    def content(self, digest: str) -> bytes:
        return self.contents.get(digest) or self.store.content(digest)

    def stored_position(self, key: SubjectKey, *, whole: bool = False) -> Position:
        if (key, whole) not in self._stored:
            read = self.store.position if whole else self.store.latest
            self._stored[key, whole] = read(*key, self.head)
        return self._stored[key, whole]

    def position(self, key: SubjectKey, *, whole: bool = False) -> Position:
        """The subject's latest records, or with `whole` all of them."""
        if (key, whole) not in self._current:
            keys = dict.fromkeys([key, (key[0], SHARED_SUBJECT)])
            added = [record for each in keys for record in self._added_to.get(each, ())]
            self._current[key, whole] = self.stored_position(key, whole=whole).with_records(added)
        return self._current[key, whole]

    def subject_names(self, rulebook: str, first: str, last: str) -> list[str]:
        added = {name for book, name in self.touched() if book == rulebook} - {SHARED_SUBJECT}
        stored = self.store.subject_names(rulebook, first, last)
        return sorted({*stored, *(name for name in added if first <= name <= last)})

    def has_key(self, key: SubjectKey, idempotency_key: str) -> bool:
        if any(each.key == idempotency_key for each in self._added_to.get(key, ())):
            return True
        columns = RECORDS.c
        query = select(columns.id).where(
            columns.rulebook == key[0],
            columns.subject == key[1],
            columns.key == idempotency_key,
            columns.type != "notice",
        )
        with self.store.database.reading() as connection:
            return connection.execute(query.limit(1)).first() is not None

    def notices(
        self, key: SubjectKey, kinds: Collection[str], up_to: int = LAST_ID
    ) -> list[PublishedNotice]:
        """A subject's notices of some kinds as far as one record, without their tables."""
        columns = RECORDS.c
        stored = self.store.records(
            columns.rulebook == key[0],
            columns.subject == key[1],
            columns.id <= min(up_to, self.head),
            columns.type == "notice",
            columns.kind.in_(kinds) | (columns.key == CORRECTION_KEY),
        )
        records = [*stored, *(each for each in self._added_to.get(key, ()) if each.id <= up_to)]
        superseded = superseded_among(records)
        return [
            notice_of(each, None, superseded.get(each.id))
            for each in records
            if each.type == "notice" and each.kind in kinds
        ]

    def users_of(self, notice_ids: Collection[int], own: SubjectKey) -> list[SubjectKey]:
        """The other subjects that have a decision which rests on one of these notices."""
        columns = RECORDS.c
        stored = self.store.records(
            columns.id > min(notice_ids),
            columns.id <= self.head,
            columns.type == "decision",
            ~columns.body.contains('"notices":[],'),
        )
        users = {
            (each.rulebook, each.subject)
            for each in (*stored, *self.added)
            if each.type == "decision" and set(decision_of(each).basis.notices) & set(notice_ids)
        } - {own}
        for key in users:
            self.rest_on(key)
        return sorted(users)
