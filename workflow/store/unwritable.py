"""Reading a SQLite store from an account that cannot write to it, and leaving nothing behind.

An ordinary reader makes the `-wal` and `-shm` files if they are missing. Made by another account,
they would stop the owner's next write. So this reader shares them only while the owner has them,
and otherwise reads the main file alone.
"""

import os
import sqlite3
import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from workflow.errors import StoreUnavailable

# SQLite's readers lock these bytes of the main file, on every platform.
_SHARED_BYTES = (0x40000002, 510)


def is_unwritable(path: Path) -> bool:
    """Whether the file exists, and this account cannot write to it or make its log."""
    path = Path(os.path.realpath(path))
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises for a closed folder.)
        return False
    return not (_may_write(path) and (_may_write(path.parent) or _may_write(f"{path}-wal")))


def _may_write(path: Path | str) -> bool:
    return os.access(path, os.W_OK, effective_ids=os.access in os.supports_effective_ids)


def connect_to_read(path: Path, timeout: float) -> sqlite3.Connection:
    """Use the connection only within `left_alone`."""
    path = path.resolve()
    if _shares_log(path):
        options = "mode=ro&readonly_shm=1"
    else:
        options = "mode=ro&immutable=1"
        with suppress(FileNotFoundError):
            if Path(f"{path}-wal").stat().st_size and not _shares_log(path):
                raise StoreUnavailable(
                    f"part of {path} is still in {path.name}-wal, and {path.name}-shm is missing: "
                    "its owner must open it once, as with priceclock status"
                )
    uri = f"{path.as_uri()}?{options}"
    return sqlite3.connect(uri, timeout, uri=True, check_same_thread=False)


@contextmanager
def left_alone(path: Path) -> Iterator[None]:
    """Raises `StoreUnavailable` if what was read meanwhile may mix two states of the store.

    A writer that starts meanwhile only adds to its log, until that grows to some megabytes.
    """
    try:
        descriptor = os.open(path, os.O_RDONLY)
    except OSError as error:
        raise StoreUnavailable(f"cannot read the store {path}: {error.strerror}") from None
    try:
        _keep_log(descriptor)
        before = None if _shares_log(path.resolve()) else _stamp(descriptor)
        try:
            yield
        finally:
            # This replaces any other error, since a torn read would pass for tampering.
            if before and before != _stamp(descriptor):
                raise StoreUnavailable(f"{path} was written to while it was read: try again")
    finally:
        os.close(descriptor)


def _shares_log(path: Path) -> bool:
    return all(Path(f"{path}{suffix}").exists() for suffix in ("-wal", "-shm"))


def _stamp(descriptor: int) -> tuple[int, int]:
    status = os.fstat(descriptor)
    return status.st_mtime_ns, status.st_size


def _keep_log(descriptor: int) -> None:
    """Take a reader's lock, so that a writer that ends neither empties nor removes its log.

    The lock belongs to the descriptor. A process's lock would go when any thread closed the file.
    """
    if sys.platform == "linux":
        import fcntl

        lock = struct.pack("hhqqi0q", fcntl.F_RDLCK, os.SEEK_SET, *_SHARED_BYTES, 0)
        with suppress(OSError):  # Some file systems have no locks.
            fcntl.fcntl(descriptor, fcntl.F_OFD_SETLKW, lock)
