"""Wording that several rulebooks' notices and warnings share."""

from collections.abc import Sequence

from workflow.wording import listed


def some_of(names: Sequence[str], most: int = 5) -> str:
    """Give the first few names, and count the rest.

    >>> some_of([*"ABCDEFG"])
    'A, B, C, D, E and 2 more'
    """
    return listed([*names[:most], f"{len(names) - most} more"] if len(names) > most else names)
