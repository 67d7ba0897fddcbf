"""GDX files, in which the Electricity Authority publishes the inputs of its pricing model."""

import re
import subprocess
import sys
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from workflow.errors import BadInput
from workflow.tables import limits, read_bytes

if TYPE_CHECKING:
    from numpy.typing import NDArray

Labels = tuple[str, ...]
Records = dict[Labels, float]

_SIGNATURE = b"GAMSGDX"
_IS_COMPRESSED = re.compile(_SIGNATURE + rb"....\x01", re.DOTALL)
_ZLIB_BLOCK = re.compile(rb"\x01(..)(?=\x78\x9c)", re.DOTALL)
# It loads only the reader's compiled part, since the whole package would first load Polars.
_TRIAL = """
import sys
from importlib.util import module_from_spec, spec_from_file_location
module_from_spec(spec_from_file_location("_core", sys.argv[1])).Reader(sys.argv[2])
"""
_TRIAL_SECONDS = 30


class SymbolInfo(NamedTuple):
    name: str
    is_set: bool
    dimensions: int
    records: int


class Coded(NamedTuple):
    """A symbol's records as arrays."""

    labels: "list[NDArray[Any]]"
    """For each dimension, each record's place in the file's list of labels."""
    values: "NDArray[Any]"
    """A set's members have the value 1."""


def is_gdx(path: Path) -> bool:
    try:
        # A pipe or a device could be waited on for ever.
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return _SIGNATURE in file.read(64)
    except (OSError, ValueError):
        return False


class GdxFile:
    """An open file. The names of symbols match in any letter case, as they do in GAMS."""

    def __init__(self, name: str, reader: Any) -> None:
        self.name = name
        self._reader = reader
        self.symbols = {
            symbol.casefold(): SymbolInfo(symbol, kind != "Parameter", dimensions, records)
            for symbol, kind, dimensions, records, *_ in reader.symbols()
        }

    @cached_property
    def labels(self) -> list[str]:
        return list(self._reader.uel_table())

    def holds(self, symbol: str) -> bool:
        found = self.symbols.get(symbol.casefold())
        return bool(found and found.records)

    def coded(self, symbol: str, dimensions: int, only: Sequence[Sequence[str]] = ()) -> Coded:
        """A symbol's records, or none if it is absent. `only` limits its first dimensions."""
        import numpy as np

        if not self.holds(symbol):
            return Coded([np.zeros(0, np.intp)] * dimensions, np.zeros(0))
        info = self.symbols[symbol.casefold()]
        if info.dimensions != dimensions:
            raise BadInput(
                f"{self.name}: {symbol} has {info.dimensions} dimensions, "
                f"and {dimensions} are expected"
            )
        wanted = [(place, list(labels)) for place, labels in enumerate(only)]
        try:
            batch = self._reader.read_arrow(info.name, key_filter=wanted or None)
        except (KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException:  # The reader's Rust panics on some damage, and that is no Exception.
            batch = None
        if batch is None or (not only and len(batch) != info.records):
            raise BadInput(f"{self.name} is damaged: {info.name} cannot be read")
        *keys, values = batch.columns
        return Coded(
            [key.indices.to_numpy().astype(np.intp) for key in keys],
            np.ones(len(batch)) if info.is_set else values.to_numpy(),
        )

    def records(self, symbol: str, dimensions: int) -> Records:
        """A symbol's values by their labels."""
        codes, values = self.coded(symbol, dimensions)
        if len(values) > limits.ROWS:
            raise BadInput(f"{self.name} has more than the limit of {limits.ROWS:,} records")
        labels = [map(self.labels.__getitem__, each.tolist()) for each in codes]
        keys = zip(*labels, strict=True) if labels else [()] * len(values)
        return dict(zip(keys, values.tolist(), strict=True))


@contextmanager
def open_gdx(path: Path) -> Iterator[GdxFile]:
    if not is_gdx(path):
        cause = "is not a GDX file" if path.exists() else "does not exist"
        raise BadInput(f"{path.name} {cause}")
    try:
        from polars_gdx import Reader, _core  # type: ignore[import-untyped]
    except ImportError:
        raise BadInput("reading a GDX file needs an extra: pip install '.[gdx]'") from None
    if not (_blocks_are_sound(path) and _opens(path, _core.__file__)):
        raise BadInput(f"{path.name} is damaged or cut short")
    reader = Reader(str(path))
    try:
        yield GdxFile(path.name, reader)
    finally:
        reader.close()


def _opens(path: Path, library: str) -> bool:
    """Try the file in another process, since the reader crashes or hangs on a damaged index."""
    command = [sys.executable, "-I", "-S", "-c", _TRIAL, library, str(path)]
    try:
        return subprocess.run(command, capture_output=True, timeout=_TRIAL_SECONDS).returncode == 0
    except subprocess.TimeoutExpired:
        return False


def _blocks_are_sound(path: Path) -> bool:
    """The reader ignores the checksums of compressed blocks, and would give wrong figures."""
    data = read_bytes(path, path.name, limits.FILE_BYTES)
    place = 0 if _IS_COMPRESSED.search(data, 0, 64) else len(data)
    while block := _ZLIB_BLOCK.search(data, place):
        place = block.end() + int.from_bytes(block[1])
        try:
            zlib.decompress(data[block.end() : place])
        except zlib.error:
            return False
    return True
