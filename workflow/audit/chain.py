"""Walking a chain from its first record, whether it lies in a store or in a bundle."""

from collections.abc import Callable, Container, Iterator, Sequence
from functools import lru_cache
from hashlib import sha256
from typing import Any, Protocol, TypeVar

from pydantic import BaseModel, ValidationError

from workflow.audit.checkpoints import Checkpoint
from workflow.audit.faults import Fault, shown
from workflow.audit.lookups import check_lookups
from workflow.audit.tree import Branch, Tree, leaf
from workflow.store.bodies import StoreBody
from workflow.store.records import NO_PREVIOUS, Record, hash_of
from workflow.wording import counted

M = TypeVar("M", bound=BaseModel)

# The hash is of the columns as text, so it cannot tell 7 from "7", nor no time from "None".
_TYPES = [(int, str, str, str, str, int, due, *[str] * 8) for due in (int, type(None))]
# A content is named by a few records that lie close together.
_CONTENTS_REMEMBERED = 1024


class RecordSource(Protocol):
    def records(self) -> Iterator[tuple[Any, ...]]:
        """Each record's columns as they were found, in order, or a `Branch` for a withheld run."""

    def content(self, digest: str) -> Iterator[bytes]:
        """A content in pieces. Raises `KeyError` if it is missing, and `ValueError` if damaged."""


class _Decision(BaseModel):
    notice_count: int | None = None
    """Release 0.1.0 did not record it."""


class ChainWalk:
    """Holds one record at a time. After a fault, it stands at the last record that passed."""

    def __init__(self, checkpoints: Sequence[Checkpoint]) -> None:
        self.head: Record | None = None
        """The latest record, unless that is withheld."""
        self.tree = Tree()
        self.identity: StoreBody | None = None
        """A practice copy has its original's identity at first, and then its own."""
        self.unchecked: list[Checkpoint] = []
        """Checkpoints that cannot be compared, because their records are withheld."""
        self._ahead = sorted(checkpoints, key=lambda each: each.records, reverse=True)
        self._decision_id = 0
        self._last_notice_id: int | None = None
        """Where the latest decision says that its notices end."""

    def check(self, trail: RecordSource, withheld_contents: Container[str] = ()) -> None:
        """Raises the first `Fault`."""

        @lru_cache(_CONTENTS_REMEMBERED)
        def problem_with(digest: str) -> str | None:
            return None if digest in withheld_contents else _content_problem(trail, digest)

        for row in trail.records():
            if isinstance(row, Branch):
                self._pass_over(row)
            else:
                self._take(Record._make(row), problem_with)
        end = self.tree.records
        if self._ahead:
            checkpoint = self._ahead[0]
            self._check_identity(checkpoint)
            message = (
                f"The trail ends at record {end}, but had {checkpoint.records} records at the "
                f"checkpoint of {checkpoint.signed_at}: its last records are missing."
            )
            raise Fault("checkpoint", message, end + 1)
        self._check_notices(end + 1, is_notice=False)

    def _take(self, record: Record, problem_with: Callable[[str], str | None]) -> None:
        place = self.tree.records + 1
        follows_gap = self.head is None and place > 1
        previous = self.head.hash if self.head else NO_PREVIOUS
        _check_link(record, place, record.previous if follows_gap else previous)
        if not follows_gap:
            check_lookups(record, self.head)
        self._check_notices(place, is_notice=record.type == "notice")
        if record.type == "decision":
            self._expect_notices(record)
        for digest in record.digests.split():
            if problem := problem_with(digest):
                raise Fault("content", f"The content {digest} of record {place} {problem}.", place)
        if record.type == "store":
            self.identity = _body(record, StoreBody)
        signed = self._reach(place)
        if other := next((each for each in signed if each.hash != record.hash), None):
            raise _rebuilt(other)
        self.tree.add(leaf(record.hash))
        self.head = record
        self._check_trees(signed)

    def _pass_over(self, branch: Branch) -> None:
        place = self.tree.records + 1
        if place == 1:
            raise Fault("chain", "The first record, which names the store, is withheld.", place)
        try:
            self.tree.add(branch)
        except ValueError:
            raise Fault("chain", f"The run withheld at record {place} is amiss.", place) from None
        self.head = self._last_notice_id = None
        passed = self._reach(self.tree.records)
        comparable = [each for each in passed if each.tree and each.records == self.tree.records]
        self.unchecked += [each for each in passed if each not in comparable]
        self._check_trees(comparable)

    def _reach(self, place: int) -> list[Checkpoint]:
        reached = []
        while self._ahead and self._ahead[-1].records <= place:
            reached.append(self._ahead.pop())
            self._check_identity(reached[-1])
        return reached

    def _check_trees(self, checkpoints: Sequence[Checkpoint]) -> None:
        for checkpoint in checkpoints:
            if checkpoint.tree not in (None, self.tree.root):
                raise _rebuilt(checkpoint)

    def _expect_notices(self, decision: Record) -> None:
        count = _body(decision, _Decision).notice_count
        self._decision_id = decision.id
        self._last_notice_id = None if count is None else decision.id + count

    def _check_notices(self, place: int, *, is_notice: bool) -> None:
        """A decision commits with its notices, so exactly those follow it."""
        if self._last_notice_id is not None and is_notice != (place <= self._last_notice_id):
            count = counted(self._last_notice_id - self._decision_id, "notice")
            problem = "one has been put in" if is_notice else "one is missing"
            message = f"The decision in record {self._decision_id} has {count}, and {problem}."
            raise Fault("chain", message, place)

    def _check_identity(self, checkpoint: Checkpoint) -> None:
        if self.identity and checkpoint.store_id != self.identity.store_id:
            message = (
                f"The checkpoint of {checkpoint.signed_at} is of the store "
                f"{checkpoint.store_id}, and this is {self.identity.store_id}: it is another "
                "store, or the trail has been replaced."
            )
            raise Fault("checkpoint", message, 1)


def _body(record: Record, model: type[M]) -> M:
    try:
        return model.model_validate_json(record.body)
    except ValidationError:
        message = f"Record {record.id} has a body that is not that of a {record.type} record."
        raise Fault("lookup", message, record.id) from None


def _check_link(record: Record, place: int, previous: str) -> None:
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


def _content_problem(trail: RecordSource, digest: str) -> str | None:
    hashed = sha256()
    try:
        for piece in trail.content(digest):
            hashed.update(piece)
    except KeyError:
        return "is missing"
    except ValueError as error:
        return f"has been altered: {error}"
    return None if hashed.hexdigest() == digest else "has been altered: it has another digest"


def _rebuilt(checkpoint: Checkpoint) -> Fault:
    message = (
        f"Record {checkpoint.records} is not the one signed in the checkpoint of "
        f"{checkpoint.signed_at}: the chain has been rebuilt from there or from further back."
    )
    return Fault("checkpoint", message, checkpoint.records)
