"""What a benchmark reports, and how a whole process is measured."""

import os
import subprocess
import sys
import time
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
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    if code := os.waitstatus_to_exitcode(status):
        raise subprocess.CalledProcessError(code, command)
    bytes_a_unit = 1 if sys.platform == "darwin" else 1024
    return Usage(seconds, usage.ru_maxrss * bytes_a_unit / 1e6)
