"""The symbols of a GDX file, read with GAMS's own library."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from workflow.errors import BadInput
from workflow.tables import limits, read_bytes

Labels = tuple[str, ...]
Records = dict[Labels, float]

_SIGNATURE = b"GAMSGDX"


@dataclass
class Symbol:
    name: str
    records: Records
    """A set's members have the value 1."""
    lists_labels: bool = False
    """It is a set of one dimension, which only declares the labels that other symbols use."""

    @cached_property
    def by_first_label(self) -> dict[str, Records]:
        grouped: dict[str, Records] = {}
        for labels, value in self.records.items():
            grouped.setdefault("".join(labels[:1]).upper(), {})[labels[1:]] = value
        return grouped


@dataclass
class Symbols:
    """Names match in any letter case, as in GAMS. It remembers which symbols were taken."""

    file: str
    by_name: dict[str, Symbol]
    taken: set[str] = field(default_factory=set)

    def take(self, name: str, dimensions: int) -> Symbol:
        self.taken.add(name.casefold())
        symbol = self.by_name.get(name.casefold()) or Symbol(name, {})
        if (found := len(next(iter(symbol.records), range(dimensions)))) != dimensions:
            raise BadInput(
                f"{self.file}: {name} has {found} dimensions, and {dimensions} are expected"
            )
        return symbol

    def scalar(self, name: str) -> float | None:
        return self.take(name, 0).records.get(())

    def left(self) -> list[Symbol]:
        return [s for name, s in self.by_name.items() if s.records and name not in self.taken]


def read_symbols(path: Path) -> Symbols:
    if _SIGNATURE not in read_bytes(path, path.name, limits.FILE_BYTES)[:64]:
        raise BadInput(f"{path.name} is not a GDX file")
    with _opened(path) as (gdx, handle):
        numbers = range(1, gdx.gdxSystemInfo(handle)[1] + 1)
        if sum(gdx.gdxSymbolInfoX(handle, number)[1] for number in numbers) > limits.ROWS:
            raise BadInput(f"{path.name} has more than the limit of {limits.ROWS:,} records")
        symbols = [_symbol(gdx, handle, number, path.name) for number in numbers]
    return Symbols(path.name, {symbol.name.casefold(): symbol for symbol in symbols})


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Any, Any]]:
    try:
        import gamspy_base
        from gams.core import gdx
    except ImportError:
        raise BadInput(
            "reading a GDX file needs GAMS's library, part of which is not open source: "
            "pip install '.[gdx]'"
        ) from None
    handle = gdx.new_gdxHandle_tp()
    loaded, cause = gdx.gdxCreateD(handle, gamspy_base.directory, gdx.GMS_SSSIZE)
    if not loaded:
        raise BadInput(f"GAMS's library cannot be loaded: {cause}")
    try:
        if not gdx.gdxOpenRead(handle, os.fspath(path))[0]:
            raise BadInput(f"{path.name} is damaged or cut short")
        yield gdx, handle
    finally:
        gdx.gdxClose(handle)
        gdx.gdxFree(handle)


def _symbol(gdx: Any, handle: Any, number: int, file: str) -> Symbol:
    _, name, dimensions, kind = gdx.gdxSymbolInfo(handle, number)
    special = {gdx.GMS_SV_EPS: 0.0, gdx.GMS_SV_PINF: math.inf, gdx.GMS_SV_MINF: -math.inf}
    special |= dict.fromkeys((gdx.GMS_SV_NA, gdx.GMS_SV_UNDEF), math.nan)
    is_set = kind != gdx.GMS_DT_PAR
    records = {}
    read, count = gdx.gdxDataReadStrStart(handle, number)
    for _ in range(count):
        read, labels, values, _ = gdx.gdxDataReadStr(handle)
        if not read:
            break
        records[tuple(labels)] = 1.0 if is_set else special.get(values[0], values[0])
    if not read:
        raise BadInput(f"{file} is damaged: {name} cannot be read")
    gdx.gdxDataReadDone(handle)
    return Symbol(name, records, lists_labels=is_set and dimensions == 1)
