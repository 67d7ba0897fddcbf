"""Walking a chain from its first record, whether it lies in a store or in a bundle."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from hashlib import sha256
from typing import Any, Protocol

from workflow.audit.checkpoints import Checkpoint
from workflow.audit.faults import Fault, shown
from workflow.audit.lookups import check_lookups
from workflow.store.bodies import StoreBody
from workflow.store.records import NO_PREVIOUS, Record, hash_of

# The hash is of the columns as text, so it cannot tell 7 from "7", nor no time from "None".
_TYPES = [(int, str, str, str, str, int, due, *[str] * 8) for due in (int, type(None))]
# A content is named by a few records that lie close together.
_CONTENTS_REMEMBERED = 1024


class Trail(Protocol):
    def records(self) -> Iterator[tuple[Any, ...]]:
        """Each record's columns as they were found, in order."""

    def content(self, digest: str) -> Iterator[bytes]:
        """In pieces. Raises `KeyError` if it is missing, and `ValueError` if it is unreadable."""


class ChainWalk:
    """Holds one record at a time. After a fault, `head` is the last record that passed."""

    def __init__(self, checkpoints: Sequence[Checkpoint]) -> None:
        self.head: Record | None = None
        self.store_id: str | None = None
        self._ahead = sorted(checkpoints, key=lambda each: each.records, reverse=True)

    def check(self, trail: Trail) -> None:
        """Raises the first `Fault`."""

        @lru_cache(_CONTENTS_REMEMBERED)
        def problem_with(digest: str) -> str | None:
            return _content_problem(trail, digest)

        for row in trail.records():
            record = Record._make(row)
            _check_link(record, self.head)
            check_lookups(record, self.head)
            for digest in record.digests.split():
                if problem := problem_with(digest):
                    message = f"The content {digest} of record {record.id} {problem}."
                    raise Fault("content", message, record.id)
            if self.head is None:
                self._check_identity(record)
            while self._ahead and self._ahead[-1].records == record.id:
                _check_signed(record, self._ahead.pop())
            self.head = record
        if self._ahead:
            end, checkpoint = self.head.id if self.head else 0, self._ahead[0]
            message = (
                f"The trail ends at record {end}, but had {checkpoint.records} records at the "
                f"checkpoint of {checkpoint.signed_at}: its tail has been cut off."
            )
            raise Fault("checkpoint", message, end + 1)

    def _check_identity(self, first: Record) -> None:
        self.store_id = StoreBody.model_validate_json(first.body).store_id
        for checkpoint in self._ahead:
            if checkpoint.store_id != self.store_id:
                message = (
                    f"The checkpoint of {checkpoint.signed_at} is of the store "
                    f"{checkpoint.store_id}, and this is {self.store_id}: it is another store, "
                    "or the trail has been replaced."
                )
                raise Fault("checkpoint", message, first.id)


def _check_link(record: Record, before: Record | None) -> None:
    place, previous = (before.id + 1, before.hash) if before else (1, NO_PREVIOUS)
    if record.id != place:
        if type(record.id) is int and record.id > place:
            problem = f"is missing: the next that remains is {record.id}"
        else:
            problem = f"should come next, but one numbered {shown(record.id)} has been put in"
    elif tuple(map(type, record)) not in _TYPES:
        problem = f"has been altered: its {_mistyped_column(record)} is of the wrong type"
    elif record.previous != previous:
        problem = (
            "does not follow from the record before it: records have been moved, put in or "
            "taken out here, or the one before has been rewritten"
        )
    elif hash_of(record[:-1]) != record.hash:
        problem = "has been altered: it no longer matches its hash"
    else:
        return
    raise Fault("chain", f"Record {place} {problem}.", place)


def _mistyped_column(record: Record) -> str:
    columns = zip(Record._fields, record, *_TYPES, strict=True)
    return next(str(name) for name, value, *allowed in columns if type(value) not in allowed)


def _content_problem(trail: Trail, digest: str) -> str | None:
    hashed = sha256()
    try:
        for piece in trail.content(digest):
            hashed.update(piece)
    except KeyError:
        return "is missing"
    except ValueError as error:
        return f"has been altered: {error}"
    return None if hashed.hexdigest() == digest else "has been altered: it has another digest"


def _check_signed(record: Record, checkpoint: Checkpoint) -> None:
    if record.hash != checkpoint.hash:
        message = (
            f"Record {record.id} is not the one signed in the checkpoint of "
            f"{checkpoint.signed_at}: the chain has been rebuilt from there or from further back."
        )
        raise Fault("checkpoint", message, record.id)
