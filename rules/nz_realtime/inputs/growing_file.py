"""Keeping dispatch prices with an event, without parsing the start of a growing file again.

A day's file is given every five minutes, and each copy repeats the one before. A process that
stays up, as the service does, remembers its last few readings and parses only the added lines.
Anything unusual is read whole, so the result never depends on what is remembered.
"""

import csv
import json
import re
from collections import deque
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple

from rules.nz_realtime.inputs.dispatch import (
    Dispatch,
    clash,
    dispatch_from_rows,
    from_json,
    last_published,
    merged,
    read_dispatch,
    to_json,
)
from workflow import tables
from workflow.calendars import TradingDay
from workflow.errors import BadInput
from workflow.rulebook import Intake

# With bare commas and ISO times, no line's meaning depends on the rest of the file.
_PLAIN_START = re.compile(rb'[^\n";\t|]+\n[^\n]*\d{4}-\d\d-\d\d[T ]\d\d:\d\d')


class KeptPrices(NamedTuple):
    by_period: dict[int, str]
    """The digest of each period's prices."""
    latest: datetime
    """When the last of them was published."""


class _Reading(NamedTuple):
    day: date
    data: bytes
    kept: KeptPrices
    contents: dict[str, bytes]


_READINGS: deque[_Reading] = deque(maxlen=4)


def keep_prices(dispatch: Dispatch, day: TradingDay, intake: Intake) -> KeptPrices:
    by_period = {period: intake.keep(to_json(dispatch[period])) for period in sorted(dispatch)}
    return KeptPrices(by_period, last_published(dispatch, day))


def keep_file(path: Path, day: TradingDay, intake: Intake) -> KeptPrices:
    data = _bytes_of(path)
    is_plain = bool(_PLAIN_START.match(data)) and data.endswith(b"\n") and b'"' not in data
    kept = _keep_added_lines(data, day, intake) if is_plain else None
    if kept is None:
        whole = read_dispatch(path, day)
        kept = keep_prices(whole.dispatch, day, intake)
        # The file may have grown since its bytes were taken.
        is_plain = is_plain and not whole.has_other_days and data == _bytes_of(path)
    if is_plain:
        contents = {digest: intake.contents[digest] for digest in kept.by_period.values()}
        _READINGS.appendleft(_Reading(day.date, data, kept, contents))
    return kept


def _keep_added_lines(data: bytes, day: TradingDay, intake: Intake) -> KeptPrices | None:
    """Give None if no earlier copy is remembered, or if the added lines need a closer look."""
    copies = (each for each in [*_READINGS] if each.day == day.date and data.startswith(each.data))
    if (earlier := next(copies, None)) is None:
        return None
    # The earlier copy's last line is read again, so that there is always a row.
    last_line = earlier.data.rindex(b"\n", 0, -1) + 1
    lines = data[: data.index(b"\n") + 1] + data[last_line:]
    try:
        added = dispatch_from_rows([*csv.DictReader(lines.decode("utf-8-sig").splitlines())], day)
    except (BadInput, UnicodeDecodeError, csv.Error):
        return None
    for period in added.keys() & earlier.kept.by_period.keys():
        known = from_json(json.loads(earlier.contents[earlier.kept.by_period[period]]))
        if clash(known, added[period]):
            return None
        added[period] = merged(added[period], known)
    for period, digest in earlier.kept.by_period.items():
        if period not in added:
            intake.contents[digest] = earlier.contents[digest]
    new = keep_prices(added, day, intake)
    by_period = dict(sorted((earlier.kept.by_period | new.by_period).items()))
    return KeptPrices(by_period, max(earlier.kept.latest, new.latest))


def _bytes_of(path: Path) -> bytes:
    return tables.read_bytes(path, path.name, tables.limits.FILE_BYTES)
