"""What a benchmark reports, and how a whole process is measured."""

import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

PRICECLOCK = str(Path(sys.executable).with_name("priceclock"))
_PUBLIC_DATA = Path(__file__).parents[2] / "shared" / "data"


class NoData(Exception):
    """A benchmark needs public data that is not on this machine."""


class Result(NamedTuple):
    """One row of the report. Each figure is text, with its unit."""

    work: str
    ours: str
    beside: str
    """The peer, with its figure and the ratio. Empty where the target is absolute."""
    target: str
    is_met: bool | None
    """None for a figure that has no target."""


class Usage(NamedTuple):
    seconds: float
    peak_mb: float


def public_data(name: str) -> Path:
    if not (path := _PUBLIC_DATA / name).exists():
        raise NoData(f"there is no {path}")
    return path


def run_process(command: Sequence[str | Path], repeats: int = 3) -> Usage:
    """The run with the median wall time."""
    return in_turns([lambda: run_once(command)], repeats)[0]


def in_turns(runs: Sequence[Callable[[], Usage]], repeats: int) -> list[Usage]:
    """Each one's median. They take turns, so that a change in the machine's load falls on all."""
    turns = [[run() for run in runs] for _ in range(repeats)]
    return [sorted(usages)[repeats // 2] for usages in zip(*turns, strict=True)]


def run_once(command: Sequence[str | Path]) -> Usage:
    """A command's warnings are shown only if it fails, which stops the benchmark."""
    usage = [sys.executable, "-m", "benchmarks.usage", *command]
    ran = subprocess.run(usage, capture_output=True, text=True, check=False)
    if ran.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{ran.stderr}")
    return Usage(*map(float, ran.stdout.split()))
