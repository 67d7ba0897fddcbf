"""What is wrong with the service now. A fault is logged when it begins, and when it ends."""

import logging
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from workflow.errors import BadInput, StoreUnavailable
from workflow.service.logs import log

_STALLED_SECONDS = 600


class Health:
    """Faults, by the part of the service that has them."""

    def __init__(self) -> None:
        self._faults: dict[str, str] = {}
        self._begun: dict[str, float] = {}
        self._lock = threading.Lock()

    def problems(self) -> dict[str, str]:
        with self._lock:
            stalled = {
                part: f"it has been stuck for over {_STALLED_SECONDS // 60} minutes"
                for part, begun in self._begun.items()
                if time.monotonic() - begun > _STALLED_SECONDS
            }
            return self._faults | stalled

    @contextmanager
    def watching(self, part: str) -> Iterator[None]:
        """One round of a part's work. An error ends the round, and never the service."""
        with self._lock:
            self._begun[part] = time.monotonic()
        try:
            yield
        except Exception as error:
            self.fail(part, cause_of(error), **traceback_of(error))
        else:
            self.recover(part)
        finally:
            with self._lock:
                del self._begun[part]

    def fail(self, part: str, cause: str, **fields: object) -> None:
        with self._lock:
            is_new = self._faults.get(part) != cause
            self._faults[part] = cause
        if is_new:
            log(logging.ERROR, "fault", part=part, error=cause, **fields)

    def report(self, part: str, cause: str | None) -> None:
        """The result of a check: the part's fault, or None if it has none."""
        if cause:
            self.fail(part, cause)
        else:
            self.recover(part)

    def recover(self, part: str) -> None:
        with self._lock:
            had_fault = self._faults.pop(part, None) is not None
        if had_fault:
            log(logging.INFO, "recovered", part=part)


def cause_of(error: Exception) -> str:
    return str(error) if _is_foreseen(error) else f"{type(error).__name__}: {error}"


def traceback_of(error: Exception) -> dict[str, str]:
    """A field for the log, if the error looks like a bug."""
    return {} if _is_foreseen(error) else {"traceback": "".join(traceback.format_exception(error))}


def _is_foreseen(error: Exception) -> bool:
    return isinstance(error, BadInput | StoreUnavailable | OSError)
