"""Run every benchmark, or those named, and print the table of docs/performance.md."""

import compileall
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import auditing, pricing, timeline, web_pages
from benchmarks.results import Result


def measure(folder: Path, wanted: list[str]) -> Iterator[Result]:
    if "pricing" in wanted:
        yield from pricing.measure()
    if "stores" in wanted:
        one_year, ten_years = folder / "one-year.db", folder / "ten-years.db"
        yield from timeline.measure(one_year, ten_years)
        yield from auditing.measure(one_year, ten_years)
        yield from web_pages.measure(ten_years)


def main() -> None:
    groups = ["pricing", "stores"]
    if not set(sys.argv[1:]) <= set(groups):
        sys.exit(f"usage: python -m benchmarks [{'] ['.join(groups)}]")
    # As an ordinary install does, and an editable one does not.
    for package in ("workflow", "rules"):
        compileall.compile_dir(Path(__file__).parent.parent / package, quiet=1)
    print("| Work | Priceclock | Beside | Target | Result |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for *cells, is_met in measure(Path(folder), sys.argv[1:] or groups):
            print("|", " | ".join([*cells, "met" if is_met else "**missed**"]), "|", flush=True)


if __name__ == "__main__":
    main()
