"""The web console's slowest page and API call, over HTTP, on ten years of trading days."""

import json
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path

from benchmarks.results import PRICECLOCK, Result

_TARGET_MS = 200
_REPEATS = 5
_API = "/api/v1"


def measure(ten_years: Path) -> list[Result]:
    with _console(ten_years) as connection:
        timings = _timings(connection)
    pages = {path: ms for path, ms in timings.items() if not path.startswith(_API)}
    calls = {path: ms for path, ms in timings.items() if path.startswith(_API)}
    return [_slowest("pages", pages), _slowest("API calls", calls)]


def _slowest(what: str, timings: dict[str, float]) -> Result:
    path = max(timings, key=timings.__getitem__)
    return Result(
        f"Web console on ten years of days: slowest of {len(timings)} {what} (`{path}`)",
        f"{timings[path]:.0f} ms",
        "",
        f"under {_TARGET_MS} ms",
        timings[path] < _TARGET_MS,
    )


@contextmanager
def _console(store: Path) -> Iterator[HTTPConnection]:
    command = [PRICECLOCK, "web", "--db", str(store), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            port = server.stdout and re.search(r":(\d+)/ ", server.stdout.readline())
            if not port:
                raise RuntimeError("the console did not start")
            with closing(HTTPConnection("127.0.0.1", int(port[1]))) as connection:
                yield connection
        finally:
            server.terminate()


def _get(connection: HTTPConnection, path: str) -> bytes:
    connection.request("GET", path)
    response = connection.getresponse()
    if response.status != 200:
        raise RuntimeError(f"{path} gave status {response.status}")
    return response.read()


def _timings(connection: HTTPConnection) -> dict[str, float]:
    """Each path's median. The console's first verification runs meanwhile, as it would in use."""

    def milliseconds(path: str) -> float:
        started = time.perf_counter()
        _get(connection, path)
        return 1000 * (time.perf_counter() - started)

    return {
        path: statistics.median(milliseconds(path) for _ in range(_REPEATS))
        for path in _paths(connection)
    }


def _paths(connection: HTTPConnection) -> list[str]:
    """Every kind of page, with the searches that must read the most, and the same in the API."""
    notices = json.loads(_get(connection, f"{_API}/notices?kind=provisional_prices&limit=1"))
    notice = notices["items"][0]
    subject, day = f"{notice['rulebook']}/{notice['subject']}", notice["at"][:10]
    as_of = f"?as_of={day}T11:00"
    shared = [
        "/subjects",
        "/subjects?open=true",
        f"/subjects/{subject}",
        f"/prices/{subject}",
        "/notices",
        "/notices?offset=4000",
        "/notices?late=true",
        "/notices?period=36&party=grid_owner&rule=3.11",
        "/notices?text=infeasibility",
        "/notices?text=no+such+words",
        f"/notices/{notice['id']}",
        "/compliance",
        f"/compliance?since={day[:4]}-01-01&until={day}",
        "/chain",
    ]
    boards = ["/", f"/{as_of}", f"{_API}/board", f"{_API}/board{as_of}"]
    return [*boards, *shared, *(_API + path for path in shared)]


if __name__ == "__main__":
    with _console(Path(sys.argv[1])) as console:
        for each, taken in _timings(console).items():
            print(f"{taken:5.0f} ms  {each}")
