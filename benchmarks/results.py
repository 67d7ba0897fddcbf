"""What a benchmark reports, and how a whole process is measured."""

import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

PRICECLOCK = str(Path(sys.executable).with_name("priceclock"))


class Result(NamedTuple):
    """One row of the report. Each figure is text, with its unit."""

    work: str
    ours: str
    beside: str
    """The peer, with its figure and the ratio. Empty where the target is absolute."""
    target: str
    is_met: bool


class Usage(NamedTuple):
    seconds: float
    peak_mb: float


def run_process(command: Sequence[str | Path], repeats: int = 3) -> Usage:
    """The run with the median wall time. A command that fails stops the benchmark."""
    return sorted(_run_once(command) for _ in range(repeats))[repeats // 2]


def _run_once(command: Sequence[str | Path]) -> Usage:
    printed = subprocess.check_output([sys.executable, "-m", "benchmarks.usage", *command])
    return Usage(*map(float, printed.split()))
