"""Moving the inbox's items through its folders.

An item is first claimed: moved to a folder of its own under `.taking`, named by its time of
arrival and a random word. That name is the idempotency key of its events, so a crash repeats
nothing, and the same file dropped again is new. The folder ends up in `taken` or `refused`.
"""

import fcntl
import logging
import os
import re
import secrets
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import BinaryIO

from workflow.service.arrivals import REFUSED, TAKEN, Arrival
from workflow.service.logs import log
from workflow.whole_files import sync_folder, write_whole

TICK = timedelta(microseconds=1)
_NAME = re.compile(r"\d{8}T\d{6}\.\d{6}Z-[0-9a-f]{8}")


def time_of(claim: Path) -> datetime:
    return datetime.fromisoformat(claim.name.partition("-")[0])


class Claims:
    def __init__(self, inbox: Path) -> None:
        self._inbox = inbox
        self._taking = inbox / ".taking"
        self._lock_file: BinaryIO | None = None

    def take_lock(self) -> bool:
        """Whether this process is the one that takes items. The lock ends with its holder."""
        path = self._inbox / ".lock"
        with suppress(FileNotFoundError):
            if self._lock_file and os.path.samestat(
                os.fstat(self._lock_file.fileno()), path.stat()
            ):
                return True
        self.release_lock()
        file = path.open("ab")
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            file.close()
            return False
        self._lock_file = file
        log(logging.INFO, "watching the inbox", folder=self._inbox)
        return True

    def release_lock(self) -> None:
        if self._lock_file:
            self._lock_file.close()
        self._lock_file = None

    def unfinished(self) -> list[Path]:
        """The claims that have not been put away, oldest first."""
        return _claims_in(self._taking)

    def refused(self) -> list[Path]:
        return _claims_in(self._inbox / REFUSED)

    def taken_with(self, event_key: str) -> Path | None:
        name = _NAME.search(event_key)
        return claim if name and (claim := self._inbox / TAKEN / name[0]).exists() else None

    def claim(self, arrival: Arrival) -> None:
        # Names keep the order of arrival, even if the clock has been set back.
        at = max([arrival.at, *(time_of(each) + TICK for each in self.unfinished()[-1:])])
        claim = self._taking / f"{at.astimezone(UTC):%Y%m%dT%H%M%S.%f}Z-{secrets.token_hex(4)}"
        try:
            claim.mkdir(parents=True)
            arrival.path.rename(claim / arrival.path.name)
        except OSError as error:
            with suppress(OSError):
                claim.rmdir()
            raise OSError(error.errno, error.strerror, str(arrival.path)) from None
        # The move must outlast a power cut, as the store's commit that follows it will.
        for folder in (claim, self._taking, self._inbox):
            sync_folder(folder)

    def put_away(self, claim: Path, refusal: str | None) -> None:
        shelf = self._inbox / (TAKEN if refusal is None else REFUSED)
        shelf.mkdir(exist_ok=True)
        if refusal is not None:
            reason = f"{refusal}\n".encode(errors="backslashreplace")
            write_whole(shelf / f"{claim.name}.reason.txt", reason)
        claim.rename(shelf / claim.name)
        for folder in (shelf, claim.parent):
            sync_folder(folder)


def _claims_in(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if _NAME.fullmatch(path.name))
    except FileNotFoundError:
        return []
