"""The chain's status. A whole trail takes seconds to verify, so no request waits for that."""

import json
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Literal

from pydantic import BaseModel, Field

from workflow.clock import Clock
from workflow.errors import StoreUnavailable
from workflow.store import Store


class ChainFault(BaseModel):
    kind: str
    record: int | None
    message: str


class ChainCheck(BaseModel):
    """The outcome of the latest verification."""

    state: Literal["pending", "verified", "broken", "error"] = "pending"
    checked_at: datetime | None = Field(None, description="When it began.")
    records: int = Field(0, description="How many records passed, from the first.")
    head: str | None = Field(None, description="The hash of the last that passed.")
    store_id: str | None = None
    signed_records: int = Field(0, description="How many a signed checkpoint vouches for.")
    fault: ChainFault | None = Field(None, description="The first one found.")
    error: str | None = Field(None, description="Why the verification could not be made.")


class ChainStatus(ChainCheck):
    records_now: int = Field(description="How many records the store has at this moment.")


class ChainWatch:
    """Verifies in another process, since a thread would slow every page while it ran."""

    def __init__(
        self,
        store: Store,
        clock: Clock,
        every: timedelta,
        checkpoints: Sequence[str] = (),
        public_key: str | None = None,
    ) -> None:
        self.every = every
        self.latest = ChainCheck()
        self._store = store
        self._clock = clock
        self._orders = {
            "db": store.database.url.render_as_string(hide_password=False),
            "checkpoints": list(checkpoints),
            "public_key": public_key,
        }
        self._last_good = ChainCheck()
        self._stopping = threading.Event()
        self._process: subprocess.Popen[str] | None = None

    @contextmanager
    def running(self) -> Iterator[None]:
        thread = threading.Thread(target=self._watch, name="chain watch", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._stopping.set()
            while thread.is_alive():
                if self._process:
                    self._process.kill()
                thread.join(0.05)

    def _watch(self) -> None:
        while not self._stopping.is_set():
            self.check()
            self._stopping.wait(self.every.total_seconds())

    def check(self) -> None:
        began = self._clock.now().replace(microsecond=0)
        try:
            check = self._verify()
            check.fault = check.fault or (None if check.error else self._lost_since_last_check())
        except (OSError, StoreUnavailable) as error:
            check = ChainCheck(error=str(error))
        if check.error and self.latest.fault:
            return  # A store that has since gone out of reach is no less broken.
        check.checked_at = began
        check.state = "error" if check.error else "broken" if check.fault else "verified"
        if check.state == "verified":
            self._last_good = check
        self.latest = check

    def _verify(self) -> ChainCheck:
        # The orders may hold a password, which a command line would show to every user.
        self._process = process = subprocess.Popen(
            [sys.executable, "-P", "-m", "workflow.web.verifier"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,  # Ctrl-C is for the console, which then ends this.
        )
        outcome, _ = process.communicate(json.dumps(self._orders))
        if process.returncode:
            return ChainCheck(error=f"the verifier stopped with status {process.returncode}")
        return ChainCheck.model_validate_json(outcome)

    def _lost_since_last_check(self) -> ChainFault | None:
        """A chain that was cut short or rebuilt is sound in itself, but not the one seen before."""
        count, head = self._last_good.records, self._last_good.head
        record = self._store.record(count)
        if not count or (record and record.hash == head):
            return None
        message = f"Record {count} is gone or has changed since this console verified it."
        return ChainFault(kind="chain", record=count, message=message)
