"""Searching, reporting on and verifying ten years of trading days."""

import sqlite3
import statistics
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from hashlib import sha256
from pathlib import Path

from benchmarks.results import PRICECLOCK, Result, run_process
from workflow.audit.chain import ChainWalk
from workflow.audit.compliance import compliance_report
from workflow.audit.guards import check_indexes
from workflow.audit.search import NoticeFilter, count_notices, find_notices
from workflow.audit.snapshot import snapshot_of
from workflow.audit.verification import verify
from workflow.audit.views import check_views
from workflow.clock import SystemClock
from workflow.store import Store
from workflow.store.records import Record
from workflow.views import present

_QUICK_SECONDS = 0.2
_MEMORY_GROWTH = 1.1
_PAGE = 50
_SEARCHES = {
    "subject": {"subject": "2016-06-07"},
    "kind, period and year": {
        "kind": "situation",
        "period": "36",
        "since": "2016-01-01",
        "until": "2016-12-31",
    },
    "rule and party": {"rule": "3.11", "party": "grid owner"},
    "lateness": {"late": "yes"},
    "common text": {"text": "final prices"},
    "absent text": {"text": "Ōhau"},
}


def measure(one_year: Path, ten_years: Path) -> list[Result]:
    with Store(ten_years, read_only=True) as store:
        results = [_search(store), _report(store), _verification(store, ten_years)]
    return [*results, _memory(one_year, ten_years)]


def _seconds(work: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def _quick(work: str, seconds: float) -> Result:
    target = f"under {_QUICK_SECONDS * 1000:.0f} ms"
    return Result(work, f"{seconds * 1000:.0f} ms", "", target, seconds < _QUICK_SECONDS)


def _search(store: Store) -> Result:
    def page_and_count(fields: dict[str, str]) -> None:
        wanted = NoticeFilter.from_text(**fields)
        find_notices(store, wanted, newest_first=True, limit=_PAGE)
        count_notices(store, wanted)

    seconds, name = max(
        (_seconds(partial(page_and_count, fields)), name) for name, fields in _SEARCHES.items()
    )
    return _quick(f"Slowest of {len(_SEARCHES)} searches of ten years (by {name})", seconds)


def _report(store: Store) -> Result:
    now = present(store, SystemClock())
    return _quick("Compliance report on ten years", _seconds(lambda: compliance_report(store, now)))


def _verification(store: Store, path: Path) -> Result:
    if fault := verify(store).fault:
        raise fault
    ours, plain = _seconds(lambda: verify(store)), _seconds(lambda: hash_stored_bytes(path))
    with snapshot_of(store) as snapshot:
        parts = {
            "chain and contents": lambda: ChainWalk([]).check(snapshot),
            "views": lambda: check_views(snapshot),
            "indexes": lambda: check_indexes(snapshot),
        }
        profile = ", ".join(f"{name} {_seconds(work):.2f}" for name, work in parts.items())
    return Result(
        "`audit verify`, ten years",
        f"{ours:.2f} s ({profile})",
        f"SHA-256 of the stored bytes: {plain:.2f} s, so {ours / plain:.1f} times",
        "",
        None,
    )


def hash_stored_bytes(path: Path) -> str:
    """Every column of every record, and every content as it is stored, which is compressed."""
    hashed = sha256()
    with closing(sqlite3.connect(path)) as connection:
        for row in connection.execute(f"SELECT {', '.join(Record._fields)} FROM records"):
            hashed.update("\n".join(map(str, row)).encode())
        for (compressed,) in connection.execute("SELECT compressed FROM contents"):
            hashed.update(compressed)
    return hashed.hexdigest()


def _memory(one_year: Path, ten_years: Path) -> Result:
    one, ten = (
        run_process([PRICECLOCK, "audit", "verify", "--db", path], repeats=1).peak_mb
        for path in (one_year, ten_years)
    )
    return Result(
        "`audit verify`, peak memory on ten years",
        f"{ten:.0f} MB",
        f"one year: {one:.0f} MB, so {ten / one:.2f} times",
        f"flat (within {_MEMORY_GROWTH} times)",
        ten <= _MEMORY_GROWTH * one,
    )
