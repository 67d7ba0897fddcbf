"""Run every benchmark, or those named, and print the rows of docs/performance.md."""

import argparse
import compileall
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks import auditing, commits, growing_file, real_day, timeline, todays_market, web_pages
from benchmarks.results import NoData, Result

_VERDICTS = {True: "met", False: "**missed**", None: ""}


def _ten_years(folder: Path) -> Iterator[Result]:
    one_year, ten_years = folder / "one-year.db", folder / "ten-years.db"
    yield from timeline.measure(one_year, ten_years)
    yield from auditing.measure(one_year, ten_years)
    yield from web_pages.measure(ten_years)


# Each is given an empty folder of its own.
BENCHMARKS: dict[str, Callable[[Path], Iterator[Result]]] = {
    "price": real_day.price,
    "daily-run": real_day.daily_run,
    "revision": real_day.revision,
    "commits": commits.measure,
    "growing-file": growing_file.measure,
    "realtime-price": todays_market.realtime_price,
    "realtime-day": todays_market.whole_day,
    "ten-years": _ten_years,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := [name for name in names if name not in BENCHMARKS]:
        parser.error(f"there is no benchmark {unknown[0]}: choose from {', '.join(BENCHMARKS)}")
    # An ordinary install compiles the code, and an editable one does not.
    for package in ("workflow", "rules"):
        compileall.compile_dir(Path(__file__).parent.parent / package, quiet=1)
    print("| Work | Priceclock | Beside | Target | Result |\n|---|---|---|---|---|", flush=True)
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            try:
                for *cells, is_met in BENCHMARKS[name](Path(folder)):
                    print("|", " | ".join([*cells, _VERDICTS[is_met]]), "|", flush=True)
            except NoData as lack:
                print(f"{name} is left out: {lack}", file=sys.stderr)


if __name__ == "__main__":
    main()
