"""`realtime price` beside HiGHS's integer solver, and on a whole day's file of cases.

Run as a program with a GDX file, this is the baseline: each interval's programme is built afresh
and given to the integer solver at zero gap.
"""

import sys
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

from benchmarks.results import PRICECLOCK, Result, public_data, run_process
from rules.grid.solver import Method, Solver
from rules.market_files.gdx import Records, open_gdx
from rules.nz_realtime.spd import layout
from rules.nz_realtime.spd.loads import Loads
from rules.nz_realtime.spd.network import Network
from rules.nz_realtime.spd.programme import Programme
from rules.nz_realtime.spd.reading import read_intervals
from tests.support.gdx import write_gdx

_FORECAST = "spd/NRSL_202502261200_test"
# Our solver turns `parallel` off, and the baseline is given the default again.
_ZERO_GAP = Method({"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "parallel": "choose"})
_TIMES_AS_FAST = 10
_MOST_MB = 500
_DAY_CASES, _FEW_CASES = 288, 29
_MOST_TIMES_AS_LONG = 11
_MOST_GROWTH = 1.2


def realtime_price(folder: Path) -> Iterator[Result]:
    (forecast,) = public_data(_FORECAST).glob("*.gdx")
    ours = run_process([PRICECLOCK, "realtime", "price", forecast, "--json"])
    theirs = run_process([sys.executable, "-m", __name__, forecast], repeats=1)
    ratio = theirs.seconds / ours.seconds
    yield Result(
        "`realtime price`, 72 intervals of a real forecast",
        f"{ours.seconds:.1f} s, {ours.peak_mb:.0f} MB",
        f"HiGHS's integer solver, {theirs.seconds:.0f} s: {ratio:.1f} times as fast",
        f"{_TIMES_AS_FAST} times, under {_MOST_MB} MB",
        ratio >= _TIMES_AS_FAST and ours.peak_mb < _MOST_MB,
    )


def whole_day(folder: Path) -> Iterator[Result]:
    (forecast,) = public_data(_FORECAST).glob("*.gdx")
    few, day = (
        run_process(
            [PRICECLOCK, "realtime", "price", days_file(forecast, folder, count), "--json"],
            repeats=1,
        )
        for count in (_FEW_CASES, _DAY_CASES)
    )
    ratio = day.seconds / few.seconds
    yield Result(
        f"`realtime price`, a day's file of {_DAY_CASES} cases",
        f"{day.seconds:.1f} s, {day.peak_mb:.0f} MB",
        f"{_FEW_CASES} cases, {few.seconds:.1f} s and {few.peak_mb:.0f} MB: "
        f"{ratio:.1f} times as long",
        f"At most {_MOST_TIMES_AS_LONG} times, and flat memory",
        ratio <= _MOST_TIMES_AS_LONG and day.peak_mb <= _MOST_GROWTH * few.peak_mb,
    )


def days_file(forecast: Path, folder: Path, count: int) -> Path:
    """A file with a case for every five minutes, each a copy of one of the forecast's intervals."""
    with open_gdx(forecast) as file:
        times = [time for _, time, _ in file.records(layout.INTERVALS, 3)]
        midnight = datetime.fromisoformat("2025-02-26")
        starts = [midnight + timedelta(minutes=5 * number) for number in range(count)]
        cases = [(f"C{n}", f"{start:%d-%b-%Y %H:%M}".upper()) for n, start in enumerate(starts)]
        copies = {time: cases[place :: len(times)] for place, time in enumerate(times)}
        modes = {field: n for (_, field), n in file.records(layout.MODES, 2).items()}

        def symbols() -> Iterator[tuple[str, Records | list[tuple[str, ...]]]]:
            yield layout.CASES, [(case, "COPY", time) for case, time in cases]
            yield (
                layout.MODES,
                {(case, field): modes[field] for case, _ in cases for field in modes},
            )
            yield layout.INTERVALS, [(*case, f"TP{n // 6 + 1}") for n, case in enumerate(cases)]
            for name, is_set, dimensions, _ in file.symbols.values():
                if name.startswith(layout.PREFIX) and name != layout.INTERVALS:
                    records = {
                        (*case, *labels): value
                        for (_, time, *labels), value in file.records(name, dimensions).items()
                        for case in copies[time]
                    }
                    if records:
                        yield name, list(records) if is_set else records

        return write_gdx(folder / f"Pricing_{count}.gdx", symbols())


def solve_plainly(path: Path) -> None:
    for interval in read_intervals(path):
        network = Network(interval.tables)
        load = Loads(interval, network).mw
        draft = Programme(interval, network, load, interval.start_mw).with_binaries()
        solver = Solver()
        solver.load(draft.matrix(), draft.bounds(), _ZERO_GAP)
        solver.solve()


if __name__ == "__main__":
    solve_plainly(Path(sys.argv[1]))
