"""Listening for requests."""

import errno
import gc
import signal
import socket
from contextlib import suppress

import uvicorn
from starlette.types import ASGIApp

from workflow.errors import BadInput


def listen(host: str, port: int) -> socket.socket:
    """Bound here rather than by the server, so that a port in use is one clear message."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise BadInput(f"port {port} of {host} is in use: choose another with --port") from None
        raise BadInput(f"cannot listen on {host}, port {port}: {error.strerror}") from None
    # Connections inherit this. Without it, an answer can wait 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def serve(app: ASGIApp, listener: socket.socket) -> None:
    """Returns after Ctrl-C or SIGTERM, once the requests under way have been answered."""
    config = uvicorn.Config(
        app,
        log_level="warning",
        access_log=False,
        server_header=False,
        ws="none",
        timeout_graceful_shutdown=5,
    )
    # Uvicorn raises the signal again when it has stopped, which would skip the caller's clean-up.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    gc.freeze()  # Else each full collection walks every imported module, and stalls a page.
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])
