"""The columns of the tables in which people read and edit a case."""

from collections.abc import Callable
from typing import Any, get_args

from rules.new_zealand import ZONE
from rules.nz_realtime.spd.layout import fields_of
from rules.nz_realtime.spd.rows import ROW_TYPES
from workflow.tables import Column, Number, choice, code, local_time, number, whole_number, yes_no

INTERVALS = "intervals"
_NUMBER = Number(minimum=1, whole=True)

INTERVAL_COLUMNS = [
    Column("interval", _NUMBER),
    Column("case", code),
    Column("start", local_time(ZONE)),
    Column("minutes", _NUMBER, required=False),
    Column("mode", whole_number, ["studyMode"], required=False),
    Column("run_at", local_time(ZONE), required=False),
    Column("published_seconds", Number(minimum=0, maximum=1800, whole=True), required=False),
]
FIRST = Column("first_interval", _NUMBER, ["interval"], required=False)
LAST = Column("last_interval", _NUMBER, required=False)

_PARSERS: dict[type, Callable[[str], Any]] = {
    str: code,
    float: number,
    int: whole_number,
    bool: yes_no,
}


def columns_of(table: str) -> list[Column]:
    """A column may also be headed with the name of its field in a GDX file."""
    row, fields = ROW_TYPES[table], fields_of(table)
    return [
        Column(
            name,
            _PARSERS.get(kind) or choice(*get_args(kind)),
            [fields[name]] if name in fields else [],
            required=name not in row._field_defaults,
        )
        for name, kind in row.__annotations__.items()
    ]
