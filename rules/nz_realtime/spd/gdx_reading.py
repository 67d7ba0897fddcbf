"""The intervals in a GDX file of vSPD's layout, which may hold any number of cases."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from rules.market_files.gdx import GdxFile, Records, open_gdx
from rules.new_zealand import ZONE, trading_day
from rules.nz_realtime.spd import layout
from rules.nz_realtime.spd.interval import Interval, IntervalHeading
from rules.nz_realtime.spd.layout import SOURCES, Source, symbol_name, unknown_symbols
from rules.nz_realtime.spd.rows import KEYS, ROW_TYPES, Tables
from workflow import tables
from workflow.errors import BadInput
from workflow.warnings import warn
from workflow.wording import counted, listed

Array = NDArray[Any]

# Reading this many at a time keeps memory flat, however many a file holds.
INTERVALS_AT_ONCE = 24
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_DATE_TIME = re.compile(rf"(\d\d?)-({'|'.join(_MONTHS)})-(\d{{4}}) (\d\d?):(\d\d)(?::(\d\d))?")


class _Listed(NamedTuple):
    heading: IntervalHeading
    case: str
    """The case's label, as the file spells it."""
    date_time: str


def gdx_intervals(path: Path) -> Iterator[Interval]:
    with open_gdx(path) as file:
        every = _listed_intervals(file)
        for name, records in unknown_symbols(file).items():
            warn(
                "unknown_symbol",
                f"{file.name}: {name} holds {counted(records, 'record')} that the model does "
                "not know, and the prices take no account of them",
            )
        reader = _TableReader(file)
        for first in range(0, len(every), INTERVALS_AT_ONCE):
            yield from reader.intervals(every[first : first + INTERVALS_AT_ONCE])


def _listed_intervals(file: GdxFile) -> list[_Listed]:
    """The file's intervals: each case's in order of time, and the cases in order of their start."""
    for needed in (layout.CASES, layout.INTERVALS):
        if not file.holds(needed):
            raise BadInput(
                f"{file.name} is not a case of today's market in vSPD's layout: it has no "
                f"{needed}. For a final-pricing case from before November 2022, use `import`"
            )
    run_times = {case: written for case, _, written in file.records(layout.CASES, 3)}
    modes = _in_capitals(file.records(layout.MODES, 2))
    seconds = file.records(layout.PUBLISHED_SECONDS, 2)
    found = []
    for case, date_time, period in file.records(layout.INTERVALS, 3):
        try:
            start = _start(date_time, period)
        except BadInput as error:
            raise BadInput(f"{file.name}, case {case}: {error}") from None
        heading = IntervalHeading(
            case=case.upper(),
            start=start,
            minutes=round(modes.get((case.upper(), "INTERVALLENGTH"), 0)),
            mode=round(modes.get((case.upper(), "STUDYMODE"), 0)),
            run_at=_run_at(run_times.get(case, ""), start),
            published_seconds=round(seconds.get((case, period), 0)) if seconds else None,
        )
        found.append(_Listed(heading, case, date_time))
    found.sort(key=lambda each: (each.heading.start, each.heading.case))
    places = {case: n for n, case in enumerate(dict.fromkeys(each.case for each in found))}
    return sorted(found, key=lambda each: places[each.case])


def _in_capitals(records: Records) -> Records:
    return {tuple(map(str.upper, labels)): value for labels, value in records.items()}


def _local(written: str) -> datetime | None:
    if not (match := _DATE_TIME.fullmatch(written.upper())):
        return None
    day, month, year, hour, minute, second = match.groups("0")
    date = int(year), _MONTHS.index(month) + 1, int(day)
    try:
        return datetime(*date, int(hour), int(minute), int(second), tzinfo=ZONE)
    except ValueError:
        return None


def _start(date_time: str, period: str) -> datetime:
    """The period settles which hour is meant on a day when the clocks change."""
    if (local := _local(date_time)) is None:
        raise BadInput(f"{date_time!r} is not a date and time such as 26-FEB-2025 11:55")
    day = trading_day(str(local.date()))
    start = day.period_start(tables.period(period)) + timedelta(minutes=local.minute % 30)
    if len(day.periods) == 48 and start != local:
        raise BadInput(f"{date_time} is not in period {period}")
    return start.astimezone(UTC)


def _run_at(written: str, start: datetime) -> datetime | None:
    """Of the two readings of a time in a repeated hour, the one nearer the interval is taken."""
    if (local := _local(written)) is None:
        return None
    readings = (local.replace(fold=fold).astimezone(UTC) for fold in (0, 1))
    return min(readings, key=lambda reading: abs(reading - start))


class _Part(NamedTuple):
    """One symbol's records in some intervals."""

    source: Source
    interval: Array
    labels: list[Array]
    values: Array


class _TableReader:
    """Turns symbols, which have a record for each figure, into tables with a row for each key."""

    def __init__(self, file: GdxFile) -> None:
        self._file = file
        self._codes = {label: code for code, label in enumerate(file.labels)}
        # The last label stands for one that no symbol gives.
        self._labels = np.array([*(label.strip().upper() for label in file.labels), ""], object)

    def intervals(self, wanted: Sequence[_Listed]) -> Iterator[Interval]:
        read = {name: self._table(name, wanted) for name in SOURCES}
        for number, each in enumerate(wanted):
            rows = {
                name: tuple(
                    map(
                        ROW_TYPES[name]._make,
                        zip(*(cells[spans[number]].tolist() for cells in columns), strict=True),
                    )
                )
                for name, (spans, columns) in read.items()
            }
            yield Interval(**vars(each.heading), tables=Tables(**rows))

    def _table(self, name: str, wanted: Sequence[_Listed]) -> tuple[list[slice], list[Array]]:
        """A table's columns for all the intervals, and the span of rows that each interval has."""
        parts = [self._part(source, wanted) for source in SOURCES[name]]
        interval = row = np.concatenate([part.interval for part in parts])
        for key in range(KEYS[name]):
            labels = np.concatenate([part.labels[key] for part in parts])
            row = np.unique(row * len(self._labels) + labels, return_inverse=True)[1]
        if not KEYS[name]:
            row = np.unique(row, return_inverse=True)[1]
        interval_of_row = np.zeros(row.max(initial=-1) + 1, np.intp)
        interval_of_row[row] = interval

        labelled = {column for part in parts for column in part.source.labels.split()}
        kinds = ROW_TYPES[name].__annotations__
        count = len(interval_of_row)
        cells = {
            each: np.full(count, -1) if each in labelled else np.zeros(count) for each in kinds
        }
        ends = np.cumsum([len(part.values) for part in parts])
        for part, rows in zip(parts, np.split(row, ends[:-1]), strict=True):
            self._fill(cells, rows, part)
        firsts = interval_of_row.searchsorted(np.arange(len(wanted) + 1)).tolist()
        return [slice(*span) for span in pairwise(firsts)], [
            (self._label_cells if column in labelled else self._figures)(
                column, kind, cells[column]
            )
            for column, kind in kinds.items()
        ]

    def _part(self, source: Source, wanted: Sequence[_Listed]) -> _Part:
        name = symbol_name(source)
        dimensions = 2 + len(source.labels.split()) + (not isinstance(source.value, str))
        only = [{each.case for each in wanted}, {each.date_time for each in wanted}]
        (cases, times, *labels), values = self._file.coded(name, dimensions, list(map(list, only)))
        if not np.isfinite(values).all():
            raise BadInput(f"{self._file.name}: {name} holds a value that is not a finite number")
        size = len(self._labels)
        keys = np.array([self._codes[n.case] * size + self._codes[n.date_time] for n in wanted])
        order, given = keys.argsort(), cases * size + times
        interval = order[keys.searchsorted(given, sorter=order) % len(keys)]
        kept = keys[interval] == given
        return _Part(source, interval[kept], [each[kept] for each in labels], values[kept])

    def _fill(self, cells: dict[str, Array], rows: Array, part: _Part) -> None:
        source, where = part.source, f"{self._file.name}: {symbol_name(part.source)}"
        for column, labels in zip(source.labels.split(), part.labels, strict=False):
            cells[column][rows] = labels
            if (differs := cells[column][rows] != labels).any():
                owner = self._labels[part.labels[0][differs.argmax()]]
                raise BadInput(f"{where} gives {owner} more than one {column}")
        if isinstance(source.value, str):
            if source.value:
                cells[source.value][rows] = part.values
            return
        columns = {field.upper(): column for field, column in source.value.items()}
        for code in np.bincount(part.labels[-1]).nonzero()[0].tolist():
            is_field = part.labels[-1] == code
            if self._labels[code] in columns:
                cells[columns[self._labels[code]]][rows[is_field]] = part.values[is_field]
            elif part.values[is_field].any():
                warn(
                    "unknown_symbol",
                    f"{where} has a field {self._file.labels[code]} that the model does not know, "
                    "and the prices take no account of it",
                )

    def _label_cells(self, column: str, kind: Any, codes: Array) -> Array:
        if kind is str:
            return self._labels[codes]
        used, places = np.unique(codes, return_inverse=True)
        read: list[int | str] = []
        for label in self._labels[used]:
            if not label:
                raise BadInput(f"{self._file.name}: some records are for a bus with no {column}")
            if kind is int and re.fullmatch(r"T?[0-9]+", label):
                read.append(int(label.removeprefix("T")))
            elif label in get_args(kind):
                read.append(label)
            else:
                expected = listed(get_args(kind) or ["t1", "t2", "the like"], "or")
                raise BadInput(f"{self._file.name}: the {column} {label!r} is not {expected}")
        return np.array(read, object)[places]

    def _figures(self, column: str, kind: type, values: Array) -> Array:
        if kind is int and (values % 1).any():
            raise BadInput(f"{self._file.name}: each {column} must be a whole number")
        # Adding zero clears a negative zero, which would change the interval's digest.
        return (values + 0.0).astype(kind)
