"""Sharing work on a store among processes, each of which opens the store to read it."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from workflow.store import Store
from workflow.workers import is_shared, share_work

Piece = TypeVar("Piece")
Result = TypeVar("Result")

_LARGEST_SHARE = 16


def for_each_in_store(
    store: Store, function: Callable[[Store, Piece], Result], pieces: Sequence[Piece], jobs: int
) -> Iterator[Result]:
    """Each piece's result, in the order given. The function and the pieces must pickle."""
    database, jobs = store.database, min(jobs, len(pieces))
    if not is_shared(jobs) or (database.is_sqlite and database.path is None):
        yield from (function(store, piece) for piece in pieces)
        return
    path = database.path and database.path.resolve()
    location = str(path or database.url.render_as_string(hide_password=False))
    size = min(_LARGEST_SHARE, 1 + len(pieces) // (8 * max(jobs, 1)))
    shares = (pieces[start : start + size] for start in range(0, len(pieces), size))
    for results in share_work(partial(_work_at, location, function), shares, jobs):
        yield from results


def _work_at(
    location: str, function: Callable[[Store, Piece], Result], pieces: Sequence[Piece]
) -> list[Result]:
    with Store(location, read_only=True) as store:
        return [function(store, piece) for piece in pieces]
