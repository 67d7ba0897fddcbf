"""Seeing what has come into the inbox, whether it is whole, and when it came."""

import os
import stat
import time
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from workflow.clock import Clock
from workflow.service.open_files import is_open_to_write, shows_writers

TAKEN = "taken"
REFUSED = "refused"
_NOT_ITEMS = frozenset({TAKEN, REFUSED, "lost+found", "Thumbs.db", "desktop.ini"})
_UNFINISHED = (".part", ".partial", ".filepart", ".tmp", ".crdownload", ".download")


@dataclass(frozen=True)
class Arrival:
    path: Path
    at: datetime
    """When it last changed, or was moved in."""
    changed_ns: int
    """That time by the file system's clock, which tells apart items that share an `at`."""
    fingerprint: frozenset[tuple[Path, int, int, int]]
    first_seen: float

    @property
    def seconds_unchanged(self) -> float:
        return time.monotonic() - self.first_seen


class Arrivals:
    def __init__(self, folder: Path, clock: Clock) -> None:
        self._folder = folder
        self._probe = folder / ".clock"
        self._sees_writers = shows_writers(folder)
        self._clock = clock
        self._known: dict[Path, Arrival] = {}
        self.looked_at: datetime | None = None

    def look(self) -> list[Arrival]:
        """The items that seem to be whole, oldest first."""
        started = self._clock.now()
        known = {}
        epoch = None
        for path in self._folder.iterdir():
            if _is_ignored(path.name) or not (parts := _parts_if_whole(path)):
                continue
            if self._sees_writers and any(map(is_open_to_write, _files(parts))):
                continue
            fingerprint = frozenset(
                (part, status.st_ino, status.st_size, status.st_ctime_ns)
                for part, status in parts.items()
            )
            arrival = self._known.get(path)
            if arrival is None or arrival.fingerprint != fingerprint:
                epoch = epoch or self._file_system_epoch()
                # The change time, which unlike the modification time no sender can set.
                changed_ns = max(status.st_ctime_ns for status in parts.values())
                changed = epoch + _span(changed_ns)
                at = min(max(changed, self.looked_at or changed), started)
                arrival = Arrival(path, at, changed_ns, fingerprint, time.monotonic())
            known[path] = arrival
        self._known, self.looked_at = known, started
        return sorted(known.values(), key=lambda each: (each.at, each.changed_ns, each.path))

    def _file_system_epoch(self) -> datetime:
        """The instant from which files' times count. A file server's clock need not be ours."""
        self._probe.touch()
        return self._clock.now() - _span(self._probe.stat().st_ctime_ns)


def _span(nanoseconds: int) -> timedelta:
    return timedelta(microseconds=nanoseconds // 1000)


def _is_ignored(name: str) -> bool:
    return name in _NOT_ITEMS or name.startswith((".", "~")) or name.endswith("~")


def _parts_if_whole(path: Path) -> dict[Path, os.stat_result] | None:
    try:
        parts = {part: part.lstat() for part in _walk(path)}
    except FileNotFoundError:
        return None
    except PermissionError:
        return {path: path.lstat()}  # It will be refused, with the reason.
    is_empty = all(
        stat.S_ISDIR(status.st_mode) or (stat.S_ISREG(status.st_mode) and not status.st_size)
        for status in parts.values()
    )
    is_unfinished = any(part.name.lower().endswith(_UNFINISHED) for part in parts)
    return None if is_empty or is_unfinished else parts


def _files(parts: dict[Path, os.stat_result]) -> list[Path]:
    return [part for part, status in parts.items() if stat.S_ISREG(status.st_mode)]


def _walk(path: Path) -> Iterator[Path]:
    unvisited = [path]
    while unvisited:
        yield (part := unvisited.pop())
        if part.is_dir() and not part.is_symlink():
            unvisited += part.iterdir()
