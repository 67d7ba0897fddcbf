"""Pricing the real trading day beside PyPSA, and pricing it again after one period is revised."""

import sys
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from benchmarks.results import PRICECLOCK, Result, run_process
from workflow.clock import FrozenClock
from workflow.engine import Engine, take_in
from workflow.plugins import run_here
from workflow.store import Store

_CASE = Path(__file__).parents[2] / "shared" / "data" / "nz-2013-10-20" / "case"
_DAY = "2013-10-20"
_TIMES_AS_FAST = 4
_MOST_MB = 300


def measure() -> Iterator[Result]:
    if not _CASE.is_dir():
        print(f"Pricing is left out: there is no {_CASE}", file=sys.stderr)
        return
    yield _beside_pypsa()
    yield _after_a_revision()


def _beside_pypsa() -> Result:
    ours = run_process([PRICECLOCK, "price", _CASE, "--day", _DAY, "--json"], repeats=5)
    theirs = run_process([sys.executable, "-W", "ignore", "-m", "benchmarks.pypsa_day", _CASE])
    ratio = theirs.seconds / ours.seconds
    return Result(
        "`price`, 48 periods of the real grid",
        f"{ours.seconds:.2f} s, {ours.peak_mb:.0f} MB",
        f"PyPSA, {theirs.seconds:.1f} s and {theirs.peak_mb:.0f} MB: {ratio:.1f} times as fast",
        f"{_TIMES_AS_FAST} times, under {_MOST_MB} MB",
        ratio >= _TIMES_AS_FAST and ours.peak_mb < _MOST_MB,
    )


def _after_a_revision() -> Result:
    """Period 16's demand is an estimate, which revised data then replaces."""
    calls: list[tuple[int, float]] = []

    def timed(plugin: str, request: Any) -> Any:
        started = time.perf_counter()
        result = run_here(plugin, request)
        calls.append((len(request.demand), time.perf_counter() - started))
        return result

    row = {"period": 16, "node": "ABY0111"}
    estimate = {"demand": [{**row, "mw": 2, "quality": "initial_estimate"}]}
    actual = {"demand": [{**row, "mw": 2.5, "quality": "actual"}]}
    clock = FrozenClock(datetime(2013, 10, 20, 18, 15, tzinfo=UTC))  # 07:15 in Auckland.
    with Store() as store:
        engine = Engine(store, clock, timed)
        for event, fields in (
            ("input_information", {"case": _CASE, "rows": estimate}),
            ("revised_data", {"by": "grid_owner", "rows": actual}),
        ):
            engine.submit([take_in("nz-electricity", _DAY, event, fields)])
            clock.advance_to(store.next_wake() or clock.now())
            engine.run_due()
    (_, whole_day), *again = calls
    periods = sum(count for count, _ in again)
    return Result(
        "Pricing again after one period's data is revised",
        f"{periods} period solved, {sum(seconds for _, seconds in again):.2f} s",
        f"The whole day, {whole_day:.2f} s",
        "Only that period",
        periods == 1,
    )
