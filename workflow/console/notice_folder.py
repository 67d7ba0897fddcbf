"""The folder for a command's notice files, and making good what a killed command left unwritten."""

import os
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from workflow.defaults import DEFAULT_DB
from workflow.digests import digest_of
from workflow.errors import BadInput, StoreUnavailable
from workflow.notice_files import PRACTICE, files_of, mark_superseded
from workflow.rulebook import PublishedNotice
from workflow.store import Store
from workflow.store.tables import RECORDS
from workflow.whole_files import sync_folder, write_whole

_DOCUMENTS = (".csv", ".json", ".md")


@dataclass
class Written:
    files: list[Path] = field(default_factory=list)
    superseded: list[Path] = field(default_factory=list)
    """The new names of earlier files that no longer stand."""
    problems: list[str] = field(default_factory=list)


class _Mark(NamedTuple):
    """What a file named .unwritten-STORE-HEAD-PROCESS-RANDOM says."""

    head: int
    process: int


class NoticeFolder:
    """A command leaves a mark from before it decides until its files are written.

    The mark names the last record so far. The next command finds it, and looks only at later
    notices, so a file that has been collected from the folder is not written again.
    """

    def __init__(self, store: Store, out: Path | None, *, is_practice: bool) -> None:
        self._store = store
        self._is_practice = is_practice
        beside_store = (store.database.path or Path()).parent
        if is_practice:
            is_own = out is not None and not _is_named_live(out)
            self.path = out if out and is_own else beside_store / "practice-notices"
            require_practice_folder(self.path)
        else:
            self.path = out or beside_store / "notices"
        self._marks_folder = beside_store
        name = store.database.path.name if store.database.path else str(store.database)
        self._prefix = f".unwritten-{digest_of(name.encode(errors='replace'))[:8]}-"
        self._mark: Path | None = None

    @contextmanager
    def marked(self) -> Iterator[None]:
        """Decide and `write` inside this block."""
        head = self._store.head()
        self._mark = self._marks_folder / f"{self._prefix}{head}-{os.getpid()}-{uuid.uuid4().hex}"
        with suppress(OSError):  # Prices must go out even where no mark can be left.
            self._mark.touch()
            sync_folder(self._marks_folder)
        try:
            yield
        except BadInput:
            if self._store.head() == head:
                self._remove([self._mark])
            raise

    def write(self, notices: Sequence[PublishedNotice]) -> Written:
        """Write these notices' files, and any that an earlier command did not."""
        found = self._marks_folder.glob(f"{self._prefix}*")
        marks = [each for each in found if each != self._mark and _is_left(each)]
        written = Written()
        for notice in self._published_since(marks):
            if all(notice.id != each.id for each in notices):
                self._write(notice, written, only_missing=True)
        for notice in notices:
            self._write(notice, written, only_missing=False)
        if not written.problems:
            self._remove([*marks, *filter(None, [self._mark])])
        return written

    def _published_since(self, marks: Sequence[Path]) -> Iterator[PublishedNotice]:
        if marks:
            head = min(_read_mark(mark).head for mark in marks)
            found = self._store.records(RECORDS.c.type == "notice", RECORDS.c.id > head)
            yield from map(self._store.notice, found)

    def _write(self, notice: PublishedNotice, written: Written, *, only_missing: bool) -> None:
        try:
            for name, text in files_of(notice, is_practice=self._is_practice).items():
                if not (only_missing and (self.path / name).exists()):
                    written.files.append(write_whole(self.path / name, text.encode()))
            for record in self._store.records(RECORDS.c.id.in_(notice.supersedes)):
                old = self._store.notice(record)
                written.superseded += mark_superseded(old, self.path, is_practice=self._is_practice)
        except OSError as error:
            written.problems.append(
                f"notice {notice.id} is published, but its files are not written to {self.path}: "
                f"{error.strerror}. The next run writes them, and so does: "
                f"priceclock audit show {notice.id} --out FOLDER"
            )

    def _remove(self, marks: Sequence[Path]) -> None:
        for mark in marks:
            with suppress(OSError):
                mark.unlink()


def require_practice_folder(folder: Path) -> None:
    """Raises `BadInput` for a folder that is, or may be, a live one."""
    documents = [
        file.name
        for file in (folder.iterdir() if folder.is_dir() else ())
        if file.suffix in _DOCUMENTS and not file.name.startswith((PRACTICE, "."))
    ]
    if why := f"holds {min(documents)}" if documents else why_live(folder):
        raise BadInput(
            f"{folder} {why}, so it may be a live folder. "
            "Practice files need a folder of their own: choose another with --out"
        )


def why_live(folder: Path) -> str | None:
    """What shows that real notices go to a folder, even while it is empty."""
    if _is_named_live(folder):
        return "is PRICECLOCK_OUT"
    neighbour = folder.resolve().parent / DEFAULT_DB
    if folder.resolve().name == "notices" and neighbour.is_file():
        with suppress(BadInput, StoreUnavailable), Store(str(neighbour), read_only=True) as store:
            if (identity := store.identity()) and identity.mode == "live":
                return f"is beside the live store {DEFAULT_DB}"
    return None


def _is_named_live(folder: Path) -> bool:
    live = os.environ.get("PRICECLOCK_OUT", "")
    return bool(live) and folder.resolve() == Path(live).resolve()


def _read_mark(mark: Path) -> _Mark:
    _, _, head, process, *_ = mark.name.split("-")
    return _Mark(int(head), int(process))


def _is_left(mark: Path) -> bool:
    """Whether the command that made the mark has ended."""
    process = _read_mark(mark).process
    if process == os.getpid() or os.name != "posix":
        return True
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return True
    except PermissionError:
        return False
    return False
