"""`/health` and `/metrics`, on loopback."""

import json
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from prometheus_client.registry import Collector

from workflow.errors import BadInput
from workflow.service.health import Health
from workflow.service.logs import without_secrets

_HOST = "127.0.0.1"
_JSON = "application/json"


@contextmanager
def monitoring(port: int, health: Health, metrics: Collector, secrets: list[str]) -> Iterator[None]:
    def answer(path: str) -> tuple[HTTPStatus, str, bytes]:
        if path == "/metrics":
            return HTTPStatus.OK, CONTENT_TYPE_LATEST, generate_latest(metrics)
        if path != "/health":
            return HTTPStatus.NOT_FOUND, _JSON, b'{"error": "try /health or /metrics"}\n'
        problems = {part: without_secrets(why, secrets) for part, why in health.problems().items()}
        status = HTTPStatus.SERVICE_UNAVAILABLE if problems else HTTPStatus.OK
        body = json.dumps({"healthy": not problems, "problems": problems})
        return status, _JSON, f"{body}\n".encode()

    class Handler(BaseHTTPRequestHandler):
        timeout = 10

        def handle(self) -> None:
            with suppress(ConnectionError):  # A probe that gives up is no fault of ours.
                super().handle()

        def do_GET(self) -> None:
            status, content_type, body = answer(self.path.partition("?")[0])
            self.send_response(status)
            self.send_header("Content-Type", content_type)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, format: str, *args: object) -> None:
            """A line for each probe would bury the log."""

    try:
        server = ThreadingHTTPServer((_HOST, port), Handler)
    except OSError as error:
        raise BadInput(f"cannot listen on {_HOST}:{port}: {error.strerror}") from None
    threading.Thread(target=server.serve_forever, args=[0.1], name="monitor", daemon=True).start()
    try:
        yield
    finally:
        server.shutdown()
        server.server_close()
