"""Long lists, a page at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from starlette.datastructures import URL

T = TypeVar("T")


@dataclass(frozen=True)
class Page(Generic[T]):
    items: Sequence[T]
    total: int
    limit: int
    offset: int
    url: URL
    """Of the request, whose filters the neighbouring pages keep."""

    @property
    def next(self) -> str | None:
        following = self.offset + self.limit
        return self._at(following) if following < self.total else None

    @property
    def previous(self) -> str | None:
        before = max(min(self.offset, self.total) - self.limit, 0)
        return self._at(before) if self.offset else None

    def _at(self, offset: int) -> str:
        url = self.url.include_query_params(offset=offset)
        return f"{url.path}?{url.query}"
