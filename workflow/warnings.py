"""Warnings: input that can be used, but looks like a slip."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

__all__ = ["collecting", "warn"]


class InputWarning(NamedTuple):
    check: str
    """The name of the check, for programs."""
    text: str
    """What is odd, with both figures."""


_COLLECTED: ContextVar[list[InputWarning] | None] = ContextVar("warnings", default=None)


def warn(check: str, text: str) -> None:
    """Tell whoever is reading a user's file. Inside a decision, use `Step.warn` instead."""
    collected = _COLLECTED.get()
    if collected is not None and (warning := InputWarning(check, text)) not in collected:
        collected.append(warning)


@contextmanager
def collecting() -> Iterator[list[InputWarning]]:
    """Gather the warnings that are given inside the block. An outer block does not see them.

    >>> with collecting() as found:
    ...     warn("cut_short", "offers.csv stops in a number")
    >>> found[0].check
    'cut_short'
    """
    found: list[InputWarning] = []
    token = _COLLECTED.set(found)
    try:
        yield found
    finally:
        _COLLECTED.reset(token)


def take_warnings() -> list[InputWarning]:
    """The warnings gathered so far, which the caller must now show."""
    collected = _COLLECTED.get() or []
    taken = [*collected]
    collected.clear()
    return taken
