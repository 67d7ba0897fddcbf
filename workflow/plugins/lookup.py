"""Named objects found through an entry point group, each imported on first use."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import EntryPoint, EntryPoints, entry_points
from importlib.util import find_spec
from pkgutil import iter_modules
from typing import Generic, TypeVar

from workflow.errors import BadInput

T = TypeVar("T")


# Each call reads every installed package, so one call serves all the groups.
_entry_points = cache(entry_points)


@cache
def _installed(group: str) -> EntryPoints:
    return _entry_points().select(group=group)


class Registry(Generic[T]):
    def __init__(self, group: str, noun: str) -> None:
        self._group = group
        self._noun = noun
        self._loaded: dict[str, T] = {}

    def names(self) -> list[str]:
        return sorted(_installed(self._group).names | self._loaded.keys())

    def built_in_names(self) -> set[str]:
        """The names that Priceclock itself supplies."""
        points = _installed(self._group)
        return {each.name for each in points if each.dist and each.dist.name == "priceclock"}

    def __iter__(self) -> Iterator[T]:
        return (self[name] for name in self.names())

    def __getitem__(self, name: str) -> T:
        if name not in self._loaded:
            self._loaded[name] = self._load(name)
        return self._loaded[name]

    @contextmanager
    def using(self, name: str, value: T) -> Iterator[None]:
        """Stand `value` in under this name for a while, as a test does."""
        before = self._loaded.get(name)
        self._loaded[name] = value
        try:
            yield
        finally:
            if before is None:
                del self._loaded[name]
            else:
                self._loaded[name] = before

    def _load(self, name: str) -> T:
        found = {point.value: point for point in _installed(self._group).select(name=name)}
        if not found:
            raise BadInput(f"unknown {self._noun} {name!r}; installed: {', '.join(self.names())}")
        if len(found) > 1:
            raise BadInput(f"two packages supply the {self._noun} {name!r}: {' and '.join(found)}")
        point = found.popitem()[1]
        try:
            value: T = point.load()
        except ModuleNotFoundError:
            _require_not_hidden(point)
            raise
        return value


def _require_not_hidden(point: EntryPoint) -> None:
    """A user's own `rules.py` comes before an installed package of that name."""
    package, _, inside = point.module.partition(".")
    found = find_spec(package)
    if not (found and found.origin and inside):
        return
    folders = found.submodule_search_locations or []
    if inside.partition(".")[0] not in {module.name for module in iter_modules(folders)}:
        owner = point.dist.name if point.dist else point.name
        raise BadInput(
            f"{found.origin.removesuffix('__init__.py')} hides {owner}'s own package {package!r}. "
            "Rename it, or take its folder off Python's path"
        ) from None
