"""The evidence bundle: a whole trail and a signed checkpoint in one zip file.

docs/auditing.md gives the format, so that a bundle can be checked without Priceclock.
"""

import json
import os
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from pydantic import ValidationError

from workflow.audit.chain import ChainWalk
from workflow.audit.checkpoints import LONGEST_CHECKPOINT, Checkpoint
from workflow.audit.faults import Fault, shown
from workflow.audit.snapshot import PIECE, Row, Snapshot, snapshot_of
from workflow.audit.verification import Verification, check_store, run_checks
from workflow.errors import BadInput
from workflow.store import Store
from workflow.store.records import Record
from workflow.whole_files import whole_file

_CHECKPOINT = "checkpoint.json"
_RECORDS = "records.jsonl"
_CONTENT = "contents/{}.json"
_LONGEST_LINE = 1 << 28
# What `zipfile` raises for a damaged, encrypted or oddly compressed archive.
_ZIP_ERRORS = (BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError)


def export_bundle(
    store: Store,
    path: Path,
    key: Ed25519PrivateKey,
    now: datetime,
    checkpoints: Sequence[Checkpoint] = (),
) -> Verification:
    """Verify one moment of the store, and write it out only if it passes."""
    if os.path.lexists(path):
        raise BadInput(f"{path} already exists, and evidence is never overwritten")
    with snapshot_of(store) as snapshot:
        found = run_checks(lambda walk: check_store(snapshot, walk), checkpoints, key.public_key())
        if found.ok:
            checkpoint = found.checkpoint(key, now)
            with whole_file(path) as file, ZipFile(file, "w", ZIP_DEFLATED) as archive:
                _write(archive, snapshot, checkpoint)
    return found


def verify_bundle(
    path: Path, public_key: Ed25519PublicKey, checkpoints: Sequence[Checkpoint] = ()
) -> Verification:
    """Needs no database and no rulebook. `checkpoints` are earlier ones that it must agree with."""
    with path.open("rb") as file:
        try:
            with _as_fault("The bundle"):
                bundle = _Bundle(ZipFile(file))
            own = bundle.checkpoint()
        except Fault as fault:
            return Verification(fault, 0, None, None, 0)

        def check(walk: ChainWalk) -> None:
            walk.check(bundle)
            if walk.head and walk.head.id > own.records:
                message = f"Record {own.records + 1} was added after the bundle was signed."
                raise Fault("checkpoint", message, own.records + 1)
            bundle.check_nothing_is_left()

        return run_checks(check, [*checkpoints, own], public_key)


def _write(archive: ZipFile, snapshot: Snapshot, checkpoint: Checkpoint) -> None:
    archive.writestr(_CHECKPOINT, checkpoint.to_bytes())
    digests: set[str] = set()
    with archive.open(_RECORDS, "w", force_zip64=True) as lines:
        for record in map(Record._make, snapshot.records()):
            lines.write(_line(record))
            digests.update(record.digests.split())
    for digest in sorted(digests):
        with archive.open(_CONTENT.format(digest), "w") as content:
            content.writelines(snapshot.content(digest))


def _line(record: Record) -> bytes:
    return f"{json.dumps(record._asdict(), separators=(',', ':'))}\n".encode()


class _Bundle:
    """A `Trail`."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        files = Counter(name for name in archive.namelist() if not name.endswith("/"))
        # Of two files with one name, another program might show the one that was not checked.
        if twice := [name for name, number in files.items() if number > 1]:
            raise Fault("unreadable", f"The bundle holds {shown(twice[0])} twice.")
        self._unread = set(files) - {_CHECKPOINT, _RECORDS}

    def checkpoint(self) -> Checkpoint:
        with _as_fault(_CHECKPOINT), self._archive.open(_CHECKPOINT) as file:
            try:
                return Checkpoint.model_validate_json(file.read(LONGEST_CHECKPOINT))
            except ValidationError:
                raise Fault("checkpoint", f"{_CHECKPOINT} is not a checkpoint.") from None

    def records(self) -> Iterator[Row]:
        with _as_fault(_RECORDS), self._archive.open(_RECORDS) as lines:
            for place, line in enumerate(iter(lambda: lines.readline(_LONGEST_LINE), b""), 1):
                try:
                    record = Record(**json.loads(line))
                except (ValueError, TypeError, RecursionError):
                    record = None
                # Only one spelling is taken, so that a line cannot say two things.
                if record is None or _line(record) != line:
                    raise Fault("chain", f"Line {place} of {_RECORDS} is not a record.", place)
                yield record

    def content(self, digest: str) -> Iterator[bytes]:
        name = _CONTENT.format(digest)
        self._unread.discard(name)
        try:
            with self._archive.open(name) as file:
                yield from iter(lambda: file.read(PIECE), b"")
        except _ZIP_ERRORS:
            raise ValueError("it cannot be unpacked") from None

    def check_nothing_is_left(self) -> None:
        if self._unread:
            message = f"The bundle holds {shown(min(self._unread))}, which no record vouches for."
            raise Fault("content", message)


@contextmanager
def _as_fault(what: str) -> Iterator[None]:
    try:
        yield
    except KeyError:
        raise Fault("unreadable", f"{what} is missing from the bundle.") from None
    except _ZIP_ERRORS as error:
        raise Fault("unreadable", f"{what} cannot be read: {error}.") from None
