"""A record of the chain, and how it is hashed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Literal, NamedTuple

from pydantic import BaseModel

from workflow.digests import digest_of

RecordType = Literal["store", "event", "decision", "notice", "failure", "action"]

NO_PREVIOUS = "0" * 64
CORRECTION_KEY = "correction"
"""The `key` of a notice that supersedes others."""
LAST_ID = 2**62
"""An id beyond that of any record."""
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def to_micros(instant: datetime) -> int:
    return (instant - _EPOCH) // _MICROSECOND


def optional_micros(instant: datetime | None) -> int | None:
    return None if instant is None else to_micros(instant)


def from_micros(micros: int) -> datetime:
    return _EPOCH + micros * _MICROSECOND


class Record(NamedTuple):
    """A row of `records`, exactly as stored."""

    id: int
    previous: str
    type: str
    rulebook: str
    subject: str
    at: int
    due: int | None
    kind: str
    rule: str
    periods: str
    """Like `parties`, with a space before and after each item, so that LIKE can find one."""
    parties: str
    key: str
    """The idempotency key of an event or an action, if it has one."""
    digests: str
    """Of the contents that the record refers to, separated by spaces."""
    body: str
    hash: str

    @property
    def instant(self) -> datetime:
        return from_micros(self.at)


def hash_of(columns: Sequence[object]) -> str:
    """SHA-256 of every column before `hash`, one a line, with an empty `due` as "None".

    No column holds a line break (the body is compact JSON), so the lines divide in only one way.
    """
    return digest_of("\n".join(map(str, columns)).encode())


@dataclass(frozen=True)
class Entry:
    """A record before it has a place in the chain."""

    type: RecordType
    rulebook: str
    subject: str
    body: BaseModel
    kind: str = ""
    rule: str = ""
    at: datetime | None = None
    """Set for an event, to when it was received. Anything else takes the time of its commit."""
    due: datetime | None = None
    periods: Sequence[int] = ()
    parties: Sequence[str] = ()
    key: str = ""
    digests: Sequence[str] = ()

    @cached_property
    def _written_body(self) -> str:
        return self.body.model_dump_json()

    def sealed(self, record_id: int, previous: str, committed: datetime) -> Record:
        columns = (
            record_id,
            previous,
            self.type,
            self.rulebook,
            self.subject,
            to_micros(self.at or committed),
            optional_micros(self.due),
            self.kind,
            self.rule,
            spaced(self.periods),
            spaced(self.parties),
            self.key,
            " ".join(sorted(set(self.digests))),
            self._written_body,
        )
        if any("\n" in column for column in columns if isinstance(column, str)):
            raise ValueError(f"a line break in a column of a {self.type} record")
        return Record(*columns, hash_of(columns))


def spaced(items: Iterable[object]) -> str:
    joined = " ".join("_".join(str(item).split()) for item in items)
    return f" {joined} " if joined else ""
