"""The evidence bundle: a trail, or part of one, and a signed checkpoint in one zip file.

docs/auditing.md gives the format, so that a bundle can be checked without Priceclock.
"""

import json
import os
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from datetime import datetime
from hashlib import file_digest, sha256
from io import BufferedIOBase
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from pydantic import BaseModel, ValidationError

from workflow.audit.chain import ChainWalk
from workflow.audit.checkpoints import LONGEST_CHECKPOINT, Checkpoint
from workflow.audit.extracts import Extract
from workflow.audit.faults import Fault, shown
from workflow.audit.selection import Chosen, Selection, choose
from workflow.audit.snapshot import PIECE, Row, Snapshot, snapshot_of
from workflow.audit.tree import Branch, Tree, leaf
from workflow.audit.verification import Verification, check_store, run_checks
from workflow.errors import BadInput
from workflow.store import Store
from workflow.store.records import Record
from workflow.whole_files import whole_file

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import (
        Ed25519PrivateKey,
        Ed25519PublicKey,
    )

M = TypeVar("M", bound=BaseModel)

_CHECKPOINT = "checkpoint.json"
_EXTRACT = "extract.json"
_RECORDS = "records.jsonl"
_CONTENT = "contents/{}.json"
_LONGEST_LINE = 1 << 28
# What `zipfile` raises for a damaged, encrypted or oddly compressed archive.
_ZIP_ERRORS = (BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError)


def export_bundle(
    store: Store,
    path: Path,
    key: "Ed25519PrivateKey",
    now: datetime,
    checkpoints: Sequence[Checkpoint] = (),
    wanted: Selection | None = None,
) -> Verification:
    """Verify one moment of the whole store, and write out what is wanted only if it passes."""
    if os.path.lexists(path):
        raise BadInput(f"{path} already exists, and evidence is never overwritten")
    # The file takes its name last, once the snapshot has ended without an error.
    with ExitStack() as writing, snapshot_of(store) as snapshot:
        found = run_checks(lambda walk: check_store(snapshot, walk), checkpoints, key.public_key())
        if not found.ok:
            return found
        # A whole trail needs no tree, and without one release 0.1.0 can check its bundle too.
        checkpoint = (found if wanted else replace(found, tree=None)).checkpoint(key, now)
        chosen = choose(snapshot, wanted) if wanted else None
        file = writing.enter_context(whole_file(path))
        archive = writing.enter_context(ZipFile(file, "w", ZIP_DEFLATED))
        archive.writestr(_CHECKPOINT, checkpoint.to_bytes())
        stops = {each.records for each in [*checkpoints, checkpoint]}
        lines_digest = _write(archive, snapshot, chosen, stops)
        if chosen is None:
            return found
        extract = Extract(
            selection=str(wanted),
            records=len(chosen.ids),
            lines_digest=lines_digest,
            withheld_contents=sorted(chosen.withheld_contents),
            sources=[f"{subject} ({rulebook})" for rulebook, subject in sorted(chosen.sources)],
        ).signed(key)
        archive.writestr(_EXTRACT, extract.model_dump_json())
        return replace(found, extract=extract)


def verify_bundle(
    path: Path, public_key: "Ed25519PublicKey", checkpoints: Sequence[Checkpoint] = ()
) -> Verification:
    """Needs no database and no rulebook. `checkpoints` are earlier ones that it must agree with."""
    try:
        with opened(path) as bundle:
            found = run_checks(bundle.check, [*checkpoints, bundle.checkpoint], public_key)
            if found.ok and bundle.extract:
                bundle.extract.check_signature(public_key)
                return replace(found, head=bundle.checkpoint.hash, extract=bundle.extract)
            return found
    except Fault as fault:
        return Verification(fault, 0, None, None, 0)


@contextmanager
def opened(path: Path) -> Iterator["Bundle"]:
    """Raises a `Fault` if the file is not laid out as a bundle."""
    with path.open("rb") as file:
        with _as_fault("The bundle"):
            archive = ZipFile(file)
        yield Bundle(archive)


def _write(archive: ZipFile, snapshot: Snapshot, chosen: Chosen | None, stops: set[int]) -> str:
    """Write the records and their contents. Gives the digest of the records' file."""
    records = map(Record._make, snapshot.records())
    digests: set[str] = set()
    hashed = sha256()
    with archive.open(_RECORDS, "w", force_zip64=True) as lines:
        for each in _withholding(records, chosen.ids, stops) if chosen else records:
            lines.write(line := _line(each))
            hashed.update(line)
            if isinstance(each, Record):
                digests.update(each.digests.split())
    for digest in sorted(digests - chosen.withheld_contents if chosen else digests):
        with archive.open(_CONTENT.format(digest), "w") as content:
            content.writelines(snapshot.content(digest))
    return hashed.hexdigest()


def _withholding(
    records: Iterator[Record], ids: set[int], stops: set[int]
) -> Iterator[Record | Branch]:
    """A withheld run ends at each of `stops`, so that a checkpoint there can be compared."""
    run = Tree()
    for record in records:
        if record.id not in ids:
            run.add(leaf(record.hash))
        if record.id in ids or record.id in stops:
            yield from run.branches
            run = Tree(record.id)
        if record.id in ids:
            yield record


def _line(each: Record | Branch) -> bytes:
    if isinstance(each, Branch):
        fields = {"withheld": each.records, "tree": each.hash.hex()}
    else:
        fields = each._asdict()
    return f"{json.dumps(fields, separators=(',', ':'))}\n".encode()


class Bundle:
    """An open bundle, from which a `ChainWalk` can read records and contents."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        files = Counter(name for name in archive.namelist() if not name.endswith("/"))
        # Of two files with one name, another program might show the one that was not checked.
        if twice := [name for name, number in files.items() if number > 1]:
            raise Fault("unreadable", f"The bundle holds {shown(twice[0])} twice.")
        self._unread = set(files) - {_CHECKPOINT, _EXTRACT, _RECORDS}
        self.checkpoint = self._read(_CHECKPOINT, Checkpoint, LONGEST_CHECKPOINT)
        # Only a bundle of part of a trail is signed with a tree, which alone can prove it.
        self.extract = None
        if self.checkpoint.tree:
            self.extract = self._read(_EXTRACT, Extract, _LONGEST_LINE)
        elif _EXTRACT in files:
            self._unread.add(_EXTRACT)
        self.withheld_contents = set(self.extract.withheld_contents if self.extract else ())

    def check(self, walk: ChainWalk) -> None:
        """Check all but the signatures. The walk must hold the bundle's own checkpoint."""
        walk.check(self, self.withheld_contents)
        if walk.tree.records > (signed := self.checkpoint.records):
            message = f"Record {signed + 1} was added after the bundle was signed."
            raise Fault("checkpoint", message, signed + 1)
        if self._unread:
            message = f"The bundle holds {shown(min(self._unread))}, which no record vouches for."
            raise Fault("content", message)
        if self.extract:
            with _as_fault(_RECORDS), self._archive.open(_RECORDS) as lines:
                digest = file_digest(cast(BufferedIOBase, lines), "sha256").hexdigest()
            if digest != self.extract.lines_digest:
                raise Fault("checkpoint", "These are not the records that the signer disclosed.")

    def _read(self, name: str, model: type[M], longest: int) -> M:
        with _as_fault(name), self._archive.open(name) as file:
            try:
                return model.model_validate_json(file.read(longest))
            except ValidationError:
                raise Fault(
                    "checkpoint", f"{name} is not a valid {model.__name__.lower()}."
                ) from None

    def records(self) -> Iterator[Row]:
        with _as_fault(_RECORDS), self._archive.open(_RECORDS) as lines:
            for place, line in enumerate(iter(lambda: lines.readline(_LONGEST_LINE), b""), 1):
                try:
                    each = self._parsed(json.loads(line))
                except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
                    each = None
                # Only one spelling is taken, so that a line cannot say two things.
                if each is None or _line(each) != line:
                    raise Fault("chain", f"Line {place} of {_RECORDS} is not a record.", place)
                yield each

    def _parsed(self, fields: dict[str, Any]) -> Record | Branch:
        if self.extract and "withheld" in fields and len(fields["tree"]) == 64:
            return Branch(int(fields["withheld"]), bytes.fromhex(fields["tree"]))
        return Record(**fields)

    def content(self, digest: str) -> Iterator[bytes]:
        name = _CONTENT.format(digest)
        self._unread.discard(name)
        try:
            with self._archive.open(name) as file:
                yield from iter(lambda: file.read(PIECE), b"")
        except _ZIP_ERRORS:
            raise ValueError("it cannot be unpacked") from None


@contextmanager
def _as_fault(what: str) -> Iterator[None]:
    try:
        yield
    except KeyError:
        raise Fault("unreadable", f"{what} is missing from the bundle.") from None
    except _ZIP_ERRORS as error:
        raise Fault("unreadable", f"{what} cannot be read: {error}.") from None
