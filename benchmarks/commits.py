"""Events a second beside DBOS's steps a second, where each is one durable commit to SQLite."""

import statistics
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.results import Result

_COUNT = 2_000
_REPEATS = 5


def measure(folder: Path) -> Iterator[Result]:
    """The two take turns, so that a change in the machine's load falls on both."""
    turns = [
        [
            _rate(module, folder / f"{module}-{turn}.db")
            for module in ("idle_rulebook", "dbos_steps")
        ]
        for turn in range(_REPEATS)
    ]
    ours, theirs = map(statistics.median, zip(*turns, strict=True))
    yield Result(
        "A rulebook that does nothing, one event to each durable commit",
        f"{ours:,.0f} events a second",
        f"DBOS, {theirs:,.0f} steps a second: {ours / theirs:.2f} times as many",
        "At least as many",
        ours >= theirs,
    )


def _rate(module: str, database: Path) -> float:
    command = [sys.executable, "-m", f"benchmarks.{module}", database, str(_COUNT)]
    return float(subprocess.check_output(command))
