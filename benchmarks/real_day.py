"""The real day of 20 October 2013: `price` and the daily run beside PyPSA, and one revision."""

import csv
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.results import PRICECLOCK, Result, Usage, in_turns, public_data, run_once
from workflow.clock import FrozenClock
from workflow.engine import Engine, take_in
from workflow.plugins import run_here
from workflow.store import Store

_CASE = "nz-2013-10-20/case"
_DAY = date(2013, 10, 20)
_EARLIER_DAYS = 7
_REPEATS = 5
_PRICE_TIMES_AS_FAST = 10
_RUN_TIMES_AS_FAST = 7
_MOST_MB = 300


def price(folder: Path) -> Iterator[Result]:
    case = public_data(_CASE)
    command = [PRICECLOCK, "price", str(case), "--day", str(_DAY), "--json"]
    ours, theirs = in_turns([partial(run_once, command), partial(_pypsa, case)], _REPEATS)
    yield _beside_pypsa("`price` on the real day", ours, theirs, _PRICE_TIMES_AS_FAST)


def daily_run(folder: Path) -> Iterator[Result]:
    """The store holds the week before, as a desk's would, so the checks have days to compare."""
    case, week = public_data(_CASE), folder / "week"
    week.mkdir()
    for back in range(_EARLIER_DAYS, 0, -1):
        earlier = _with_less_demand(case, folder / f"case-{back}", 1 - back / 200)
        subprocess.check_output(_run_command(earlier, _DAY - timedelta(days=back), week))

    def run() -> Usage:
        desk = shutil.copytree(week, folder / "desk")
        usage = run_once(_run_command(case, _DAY, desk))
        if not any(desk.glob(f"*notices/*{_DAY}*final*.csv")):
            raise RuntimeError("the daily run wrote no final prices")
        shutil.rmtree(desk)
        return usage

    ours, theirs = in_turns([run, partial(_pypsa, case)], _REPEATS)
    yield _beside_pypsa("The daily run on the real day", ours, theirs, _RUN_TIMES_AS_FAST)


def _run_command(case: Path, day: date, desk: Path) -> list[str | Path]:
    """At the 0900 cut-off, so that one command takes the input and publishes the final prices."""
    at = f"{day + timedelta(days=1)} 09:00"
    return [PRICECLOCK, "run", case, "--day", str(day), "--at", at, "--db", desk / "store.db"]


def _with_less_demand(case: Path, copy: Path, share: float) -> Path:
    shutil.copytree(case, copy, copy_function=shutil.copyfile)
    with (case / "demand.csv").open() as given, (copy / "demand.csv").open("w") as scaled:
        rows = csv.DictReader(given)
        writer = csv.DictWriter(scaled, rows.fieldnames or ())
        writer.writeheader()
        writer.writerows(row | {"mw": f"{float(row['mw']) * share:.3f}"} for row in rows)
    return copy


def _pypsa(case: Path) -> Usage:
    return run_once([sys.executable, "-W", "ignore", "-m", "benchmarks.pypsa_day", case])


def _beside_pypsa(work: str, ours: Usage, theirs: Usage, times_as_fast: int) -> Result:
    ratio = theirs.seconds / ours.seconds
    return Result(
        work,
        f"{ours.seconds:.2f} s, {ours.peak_mb:.0f} MB",
        f"PyPSA, {theirs.seconds:.1f} s and {theirs.peak_mb:.0f} MB: {ratio:.1f} times as fast",
        f"{times_as_fast} times, under {_MOST_MB} MB",
        ratio >= times_as_fast and ours.peak_mb < _MOST_MB,
    )


def revision(folder: Path) -> Iterator[Result]:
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
            ("input_information", {"case": public_data(_CASE), "rows": estimate}),
            ("revised_data", {"by": "grid_owner", "rows": actual}),
        ):
            engine.submit([take_in("nz-electricity", str(_DAY), event, fields)])
            clock.advance_to(store.next_wake() or clock.now())
            engine.run_due()
    (_, whole_day), *again = calls
    periods = sum(count for count, _ in again)
    yield Result(
        "Pricing again after one period's data is revised",
        f"{periods} period solved, {sum(seconds for _, seconds in again):.2f} s",
        f"The whole day, {whole_day:.2f} s",
        "Only that period",
        periods == 1,
    )
