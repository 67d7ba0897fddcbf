"""What `priceclock import` does with today's cases."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from rules.market_files.folders import as_argument, write_folder
from rules.market_files.gdx import open_gdx
from rules.nz_realtime.commands.cases import require_cases_for
from rules.nz_realtime.spd.batch import chains
from rules.nz_realtime.spd.interval import Interval, IntervalHeading
from rules.nz_realtime.spd.layout import unknown_symbols
from rules.nz_realtime.spd.reading import read_intervals
from rules.nz_realtime.spd.table_writing import tables_of_many
from workflow.console.kit import (
    print_json,
    progress,
    say,
    with_warnings,
)
from workflow.wording import counted


def import_cases(file: Path, folder: Path | None, periods: Sequence[int], as_json: bool) -> None:
    headings: list[IntervalHeading] = []

    def chosen() -> Iterator[Interval]:
        for chain in chains(read_intervals(file), lambda h: not periods or h.period in periods):
            headings.extend(interval.heading for interval in chain)
            yield from chain

    with progress(f"Reading {file.name}"):
        tables = tables_of_many(chosen())
    require_cases_for(periods, headings)
    day = headings[0].day
    folder = folder or Path(str(day))
    write_folder(tables, folder)
    cases = list(dict.fromkeys(heading.case for heading in headings))
    if as_json:
        with open_gdx(file) as opened:
            unused = unknown_symbols(opened)
        document = {
            "folder": folder,
            "day": day,
            "periods": sorted({heading.period for heading in headings}),
            "cases": cases,
            "unused": unused,
            "partly_used": {},
            "problems": [],
        }
        print_json(with_warnings(document))
        return
    written = f"{counted(len(headings), 'interval')} of {counted(len(cases), 'case')}"
    say(f"Wrote {written} to {folder}, as {counted(len(tables), 'table')}. To price them:")
    say(f"  priceclock realtime price {as_argument(folder)}")
