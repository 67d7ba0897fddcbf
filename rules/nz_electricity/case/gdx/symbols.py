"""The symbols of a final-pricing case, with a note of which the import has used."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from rules.market_files.gdx import Records, open_gdx
from workflow.errors import BadInput
from workflow.tables import limits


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
    with open_gdx(path) as file:
        if sum(symbol.records for symbol in file.symbols.values()) > limits.ROWS:
            raise BadInput(f"{path.name} has more than the limit of {limits.ROWS:,} records")
        by_name = {
            key: Symbol(name, file.records(name, dimensions), is_set and dimensions == 1)
            for key, (name, is_set, dimensions, _) in file.symbols.items()
        }
    return Symbols(path.name, by_name)
