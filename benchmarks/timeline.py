"""Replaying years of days, and the daily commands on small and large stores."""

import shutil
import sqlite3
import statistics
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from benchmarks.results import PRICECLOCK, Result, Usage, run_process
from benchmarks.small_grid import RING, write_days

_A_YEAR = 365
_NOISE = 1.15
"""Times and memory within this factor of each other count as the same."""


def measure(one_year: Path, ten_years: Path) -> Iterator[Result]:
    """Leaves a replay store at each path."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        short, long = (write_days(folder / str(n), n * _A_YEAR) for n in (1, 10))
        one = _replayed(short, one_year)
        yield _ten_against_one(one, _replayed(long, ten_years))
        yield from _daily_commands(_as_live(one_year, folder), _as_live(ten_years, folder))
    seconds = run_process([PRICECLOCK, "--help"], repeats=7).seconds
    yield Result("`priceclock --help`", f"{seconds:.2f} s", "", "0.25 s", seconds <= 0.25)


def _replayed(scenario: Path, store: Path) -> Usage:
    return run_process([PRICECLOCK, "replay", scenario, "--db", store, "--quiet"], repeats=1)


def _ten_against_one(one: Usage, ten: Usage) -> Result:
    ratio = ten.seconds / one.seconds
    return Result(
        "Ten years, replayed",
        f"{ten.seconds:.0f} s, {ten.peak_mb:.0f} MB",
        f"One year, {one.seconds:.1f} s and {one.peak_mb:.0f} MB: {ratio:.1f} times the time",
        "11 times, flat memory",
        ratio <= 11 and ten.peak_mb <= _NOISE * one.peak_mb,
    )


def _as_live(store: Path, folder: Path) -> Path:
    """A scratch copy that `run` will write to. Its chain is broken, which `run` never sees."""
    copy = Path(shutil.copy(store, folder))
    with closing(sqlite3.connect(copy)) as connection:
        connection.executescript(
            "DROP TRIGGER records_no_update;"
            "UPDATE records SET body = replace(body, 'replay', 'live') WHERE id = 1;"
        )
    return copy


def _daily_commands(small: Path, large: Path) -> Iterator[Result]:
    """The two stores take turns, so that a change in the machine's load falls on both."""
    days = [f"2024-02-0{day}" for day in range(1, 8)]
    commands: dict[str, list[list[str | Path]]] = {
        "run": [["run", RING, "--day", day] for day in days],
        "status": [["status"] for _ in days],
    }
    for name, runs in commands.items():
        pairs = [
            [
                run_process([PRICECLOCK, *each, "--db", db], repeats=1).seconds
                for db in (small, large)
            ]
            for each in runs
        ]
        one, ten = map(statistics.median, zip(*pairs, strict=True))
        yield Result(
            f"`{name}` on ten years",
            f"{ten:.2f} s",
            f"On one year, {one:.2f} s",
            "No slower" + (", and 1 s" if name == "status" else ""),
            ten <= _NOISE * one and (name != "status" or ten <= 1),
        )
