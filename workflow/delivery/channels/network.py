"""What webhooks and email share: TLS, a limit on a whole attempt, and errors without secrets."""

import socket
import ssl
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

_CUT_AGAIN_SECONDS = 0.1


@cache
def tls_context(ca_file: Path | None) -> ssl.SSLContext:
    return ssl.create_default_context(cafile=ca_file)


@contextmanager
def time_limit(seconds: float, socket_now: Callable[[], socket.socket | None]) -> Iterator[None]:
    """Cut the connection after `seconds`, and raise `TimeoutError` for whatever that breaks.

    A socket's own time-out starts again with each byte, so a trickle would never trip it.
    """
    finished, expired = threading.Event(), threading.Event()

    def watch() -> None:
        pause = seconds
        while not finished.wait(pause):
            expired.set()
            pause = _CUT_AGAIN_SECONDS
            if connected := socket_now():
                with suppress(OSError):
                    # Below TLS, whose state belongs to the thread that is reading.
                    socket.socket.shutdown(connected, socket.SHUT_RDWR)

    watcher = threading.Thread(target=watch, name="delivery time limit", daemon=True)
    watcher.start()
    try:
        yield
    except Exception as error:
        if expired.is_set():
            raise TimeoutError from error
        raise
    finally:
        finished.set()
        watcher.join()


def described(error: BaseException) -> str:
    """Describe an error without quoting the address, or anything that the other end sent."""
    # smtplib and httpx wrap the system's error in their own.
    cause: BaseException | None = error
    while cause is not None:
        if isinstance(cause, TimeoutError):
            return "timed out"
        if isinstance(cause, ssl.SSLCertVerificationError):
            # After a comma, the message names the host.
            return f"certificate refused: {cause.verify_message.split(',')[0]}"
        if isinstance(cause, ssl.SSLError):
            return f"TLS failed: {cause.reason or type(cause).__name__}"
        if isinstance(cause, OSError) and cause.strerror:
            return cause.strerror
        cause = cause.__cause__ or cause.__context__
    return f"the connection was dropped, or the answer made no sense ({type(error).__name__})"
