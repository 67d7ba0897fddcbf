"""The child process in which plug-ins run, one call at a time."""

import os
import pickle
import signal
import sys
from contextlib import suppress
from multiprocessing.connection import Connection


def _die_with_parent(lifeline: int, calls: int) -> None:
    """Leave a guard that kills this process group when the parent's end of `lifeline` closes.

    It is a process, since a thread would never run beside a solver that holds the GIL.
    """
    group = os.getpid()
    if os.fork() == 0:
        os.close(calls)
        os.read(lifeline, 1)
        os.killpg(group, signal.SIGKILL)


def _answer(call: bytes) -> bytes:
    from workflow.errors import BadInput, PluginFailed
    from workflow.plugins import run_here

    try:
        return pickle.dumps(("result", run_here(*pickle.loads(call))))
    except BadInput as refusal:
        return pickle.dumps(("refused", str(refusal)))
    except PluginFailed as failure:
        return pickle.dumps(("failed", failure.cause))
    except Exception as error:
        return pickle.dumps(("failed", f"its request and its result must pickle: {error}"))


def answer_calls(lifeline: int, calls: int) -> None:
    _die_with_parent(lifeline, calls)
    # A solver that the plug-in starts must not keep the connection open after a crash.
    os.set_inheritable(calls, False)
    with Connection(calls) as parent, suppress(EOFError, OSError):
        while True:
            parent.send_bytes(_answer(parent.recv_bytes()))


if __name__ == "__main__":
    answer_calls(*map(int, sys.argv[1:]))
