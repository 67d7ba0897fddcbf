"""Reading today's cases, from a GDX file or from tables."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from rules.market_files.gdx import is_gdx
from rules.nz_realtime.spd.checks import UNCHECKED_FORMULATION, require_sound, slips
from rules.nz_realtime.spd.interval import Interval
from rules.nz_realtime.spd.table_reading import lists_intervals, table_intervals
from workflow.errors import BadInput
from workflow.tables import sheets_in
from workflow.warnings import warn

_BUNDLES = (".zip", ".xlsx", ".xlsm")


def holds_cases(path: Path) -> bool:
    """Whether the path is meant as cases, rather than as a file of prices."""
    if path.is_dir() or path.suffix.lower() == ".gdx" or is_gdx(path):
        return True
    return path.suffix.lower() in _BUNDLES and lists_intervals(sheets_in(path))


def read_intervals(path: Path, within: Path | None = None) -> Iterator[Interval]:
    """The intervals at the path, one at a time. With `within`, nothing outside it is read.

    A folder without tables stands for the GDX files in it.
    """
    seen: set[tuple[str, datetime]] = set()
    for interval in _unchecked(path, within):
        try:
            require_sound(interval)
        except BadInput as error:
            raise BadInput(f"{path.name}, {error}") from None
        if (interval.case, interval.start) in seen:
            raise BadInput(f"{path.name} holds {interval.name} twice")
        seen.add((interval.case, interval.start))
        for check, text in slips(interval):
            warn(check, f"{path.name}: {text}")
        if interval.is_formulation_16:
            warn(*UNCHECKED_FORMULATION)
        yield interval


def _unchecked(path: Path, within: Path | None) -> Iterator[Interval]:
    if within is not None and not path.resolve().is_relative_to(within.resolve()):
        raise BadInput(f"{path.name} leads outside the folder {within}")
    files = sorted(path.glob("[!.]*.[gG][dD][xX]")) if path.is_dir() else []
    if files and not lists_intervals(sheets_in(path, within)):
        for file in files:
            yield from _unchecked(file, within)
    elif path.suffix.lower() == ".gdx" or is_gdx(path):
        # NumPy is loaded only when there is a GDX file to read.
        from rules.nz_realtime.spd.gdx_reading import gdx_intervals

        yield from gdx_intervals(path)
    else:
        yield from table_intervals(path, within)
