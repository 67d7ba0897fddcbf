"""Running plug-ins in child processes, which can be killed when they hang."""

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any

from workflow.errors import BadInput, PluginFailed
from workflow.service.plugin_worker import answer_calls

_CHECK_SECONDS = 0.05
_KEPT_IDLE = 2


class Interrupted(BaseException):
    """A call was given up through no fault of the plug-in, so the engine records no failure."""


def _spawn(theirs: tuple[int, int]) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "workflow.service.plugin_worker", *map(str, theirs)],
        pass_fds=theirs,
        stdin=subprocess.DEVNULL,
        # What a plug-in says when it fails goes on the trail, so it is told no secret.
        env={
            name: value
            for name, value in os.environ.items()
            if not name.upper().startswith(("PRICECLOCK_", "PGPASSWORD"))
        },
        start_new_session=True,
    )


class _Fork:
    """A copy of this process, in a group of its own, with as much of `Popen` as a worker uses."""

    def __init__(self, theirs: tuple[int, int], ours: tuple[int, int]) -> None:
        self.returncode: int | None = None
        self.pid = os.fork()
        if self.pid == 0:
            try:
                gc.freeze()  # The parent's database connections must never be finalised here.
                os.setpgid(0, 0)
                for descriptor in ours:
                    os.close(descriptor)
                sys.stdout = sys.stderr = sys.__stderr__  # A plug-in must not print into JSON.
                answer_calls(*theirs)
            finally:
                os._exit(1)
        with suppress(OSError):
            os.setpgid(self.pid, self.pid)  # Whichever runs first, the group exists from here on.

    def wait(self) -> int:
        if self.returncode is None:
            self.returncode = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        return self.returncode


class _Worker:
    def __init__(self, *, forks: bool) -> None:
        self._calls, their_calls = Pipe()
        their_lifeline, self._lifeline = Pipe(duplex=False)
        with their_calls, their_lifeline:
            theirs = (their_lifeline.fileno(), their_calls.fileno())
            ours = (self._lifeline.fileno(), self._calls.fileno())
            self._process = _Fork(theirs, ours) if forks else _spawn(theirs)

    @property
    def is_alive(self) -> bool:
        """An idle worker sends nothing, so if its pipe can be read, the pipe has closed."""
        return not self._calls.poll()

    def exchange(self, call: bytes, check: Callable[[], None]) -> bytes | None:
        """The answer, or None if the process died. `check` ends the wait by raising."""
        answers = []

        def talk() -> None:
            with suppress(EOFError, OSError):
                self._calls.send_bytes(call)
                answers.append(self._calls.recv_bytes())

        talking = threading.Thread(target=talk, name="plug-in call", daemon=True)
        talking.start()
        while talking.is_alive():
            check()
            talking.join(_CHECK_SECONDS)
        return answers[0] if answers else None

    def kill(self) -> int:
        """End it, with whatever it has started, and return its exit status."""
        if self._process.returncode is None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._lifeline.close()
        return self._process.wait()


class PluginPool:
    """Each call has a process to itself. Processes are used again, to save loading the solver.

    With `forks`, a process is a copy of this one. That spares a command the time to start Python
    again, but is not safe beside the service's threads.
    """

    def __init__(
        self, limit_seconds: float, stop: threading.Event | None = None, *, forks: bool = False
    ) -> None:
        self._forks = forks
        self._limit_seconds = limit_seconds
        self._stop = stop or threading.Event()
        self._idle: list[_Worker] = []
        self._lock = threading.Lock()

    def run(
        self, name: str, request: Any, *, is_unwanted: Callable[[], bool] = lambda: False
    ) -> Any:
        """As a `PluginRunner`, but raises `Interrupted` on a stop or once it `is_unwanted`."""
        limit = time.monotonic() + self._limit_seconds

        def check() -> None:
            if self._stop.is_set() or is_unwanted():
                raise Interrupted
            if time.monotonic() > limit:
                raise PluginFailed(name, f"it gave no answer in {self._limit_seconds:g} seconds")

        try:
            outcome, value = self._call(pickle.dumps((name, request)), check)
        except PluginFailed:
            raise
        except Exception as error:
            raise PluginFailed(name, f"it could not be called: {error}") from error
        if outcome == "refused":
            raise BadInput(value)
        if outcome == "failed":
            raise PluginFailed(name, value)
        return value

    def close(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().kill()

    def _call(self, call: bytes, check: Callable[[], None]) -> tuple[str, Any]:
        worker = self._take()
        try:
            answer = worker.exchange(call, check)
        except BaseException:
            worker.kill()
            raise
        if answer is None:
            return "failed", f"its process ended with {_ending(worker.kill())}"
        self._keep(worker)
        outcome, value = pickle.loads(answer)
        return outcome, value

    def _take(self) -> _Worker:
        with self._lock:
            while self._idle:
                if (worker := self._idle.pop()).is_alive:
                    return worker
                worker.kill()
        return _Worker(forks=self._forks)

    def _keep(self, worker: _Worker) -> None:
        with self._lock:
            self._idle.append(worker)
            if len(self._idle) > _KEPT_IDLE:
                self._idle.pop(0).kill()


def _ending(status: int) -> str:
    """
    >>> _ending(3), _ending(-9)
    ('status 3', 'signal 9')
    """
    return f"signal {-status}" if status < 0 else f"status {status}"
