"""Events that are saved while a command prices them, in case the command is killed.

They cannot go into the trail yet, because a refused event must leave nothing there.
"""

import json
import os
import socket
import sys
import uuid
import zlib
from collections.abc import Callable, Collection, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import select

from workflow.engine.submissions import Submission
from workflow.rulebook import RULEBOOKS, Intake
from workflow.store import Store
from workflow.store.bodies import EventBody, Origin
from workflow.store.records import from_micros, to_micros
from workflow.store.statements import Statement
from workflow.store.store import SubjectKey
from workflow.store.tables import RECEIPTS

_ALL = select(*(column for column in RECEIPTS.c if column.name != "events")).order_by(
    RECEIPTS.c.received
)
_ANY = Statement(select(RECEIPTS.c.id).limit(1))
_IN_THIS_PROCESS: set[str] = set()


class Receipt:
    """One call's events. The commit that records them deletes the row, so only one can."""

    def __init__(self, store: Store, submissions: Sequence[Submission], received: datetime) -> None:
        self.id: str | None = None
        """Set while the row is, or should be, in the store."""
        self._store = store
        self.submissions = submissions
        self._received = received

    def save(self) -> None:
        if self.id:
            return
        written = json.dumps([_to_json(each) for each in self.submissions])
        row = {
            "id": (receipt_id := str(uuid.uuid4())),
            "received": to_micros(self._received),
            "host": socket.gethostname(),
            "process": os.getpid(),
            "subjects": json.dumps([each.subject_key for each in self.submissions]),
            "events": zlib.compress(written.encode(), level=1),
        }
        _IN_THIS_PROCESS.add(receipt_id)
        with self._store.database.writing() as connection:
            connection.execute(RECEIPTS.insert(), row)
        self.id = receipt_id

    def was_taken_over(self) -> bool:
        """Whether another writer has recorded the events meanwhile."""
        if self.id is None:
            return False
        with self._store.database.reading() as connection:
            return not connection.execute(_ALL.where(RECEIPTS.c.id == self.id)).first()

    def drop(self) -> None:
        """Raises `Conflict` if another writer has recorded the events first."""
        if self.id:
            self._store.drop_receipt(self.id)
        self.release()

    def release(self) -> None:
        """Leave the row, if it is still there, to the next writer."""
        _IN_THIS_PROCESS.discard(self.id or "")
        self.id = None


class SavedReceipt(NamedTuple):
    id: str
    received: datetime
    submissions: list[Submission]


def next_to_recover(
    store: Store, now: datetime, needed: Callable[[], Collection[SubjectKey]]
) -> SavedReceipt | None:
    """The oldest receipt whose command has died, or one of whose subjects is `needed` now."""
    with store.database.reading() as connection:
        rows = connection.execute(_ALL).all() if _ANY.rows(connection) else []
    for row in rows:
        keys = {(rulebook, subject) for rulebook, subject in json.loads(row.subjects)}
        if row.received > to_micros(now) or any(key[0] not in RULEBOOKS.names() for key in keys):
            continue
        if _is_still_running(row) and keys.isdisjoint(needed()):
            continue
        with store.database.reading() as connection:
            packed = connection.scalar(select(RECEIPTS.c.events).where(RECEIPTS.c.id == row.id))
        if packed:
            events = json.loads(zlib.decompress(packed))
            return SavedReceipt(row.id, from_micros(row.received), [*map(_from_json, events)])
    return None


def _is_still_running(row: Any) -> bool:
    """Only a process on this machine can be seen to be alive."""
    if row.host != socket.gethostname():
        return False
    if row.process == os.getpid() or sys.platform == "win32":
        return row.id in _IN_THIS_PROCESS
    try:
        os.kill(row.process, 0)
    except OSError as error:
        return isinstance(error, PermissionError)
    return True


def _to_json(submission: Submission) -> dict[str, Any]:
    return {
        "subject": submission.subject_key,
        "body": submission.body().model_dump(mode="json"),
        "key": submission.key,
        "label": submission.label,
        "contents": {name: each.decode() for name, each in submission.intake.contents.items()},
    }


def _from_json(written: dict[str, Any]) -> Submission:
    (rulebook, subject), body = written["subject"], EventBody.model_validate(written["body"])
    book = RULEBOOKS[rulebook]
    contents = {name: each.encode() for name, each in written["contents"].items()}
    return Submission(
        book.event_type(body.event).model_validate(body.fields),
        Intake(book, subject, Path(), contents=contents),
        body.overrides,
        written["key"],
        written["label"],
        body.origin or Origin(),
        body.warnings,
    )
