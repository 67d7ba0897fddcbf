"""The access log: one line of JSON for each request."""

import json
import sys
from pathlib import Path

from starlette.types import Scope

from workflow.clock import Clock
from workflow.errors import BadInput
from workflow.web.viewers import Viewer

_LONGEST_ADDRESS = 1000


class AccessLog:
    """With no path, it goes to standard error. A file is opened for each line, so it can rotate."""

    def __init__(self, clock: Clock, path: Path | None = None) -> None:
        self._clock = clock
        self._path = path
        try:
            self._write("")
        except OSError as error:
            raise BadInput(f"cannot write the access log {path}: {error.strerror}") from None

    def record(self, scope: Scope, viewer: Viewer | None, status: int) -> None:
        """Raises `OSError`, so that nothing is served which the log does not show."""
        # A request that fails may have a token in its address by mistake.
        query = scope["query_string"].decode("latin-1") if status < 300 else ""
        entry = {
            "at": self._clock.now().isoformat(timespec="seconds"),
            "name": viewer and viewer.name,
            "party": viewer and viewer.party,
            "client": scope["client"][0] if scope.get("client") else None,
            "method": scope["method"],
            "path": scope["path"][:_LONGEST_ADDRESS],
            "query": query[:_LONGEST_ADDRESS],
            "status": status,
        }
        self._write(json.dumps(entry) + "\n")

    def _write(self, text: str) -> None:
        if self._path is None:
            print(text, end="", file=sys.stderr, flush=True)
            return
        with self._path.open("a", encoding="utf-8") as file:
            file.write(text)
