"""Fitting a table's columns to the terminal, without breaking a heading or a figure."""

from collections.abc import Sequence
from typing import NamedTuple

from rich.cells import cell_len

GAP = 2
_LONGEST_WORD_KEPT = 24
"""A longer word in a cell, such as a digest or a path, may be folded."""
_NARROWEST_PROSE = 16
_PROSE = 30
"""A column with a longer line than this holds sentences, which need room to be read."""


class Need(NamedTuple):
    """How wide a column must be, and how wide it would be with nothing wrapped."""

    least: int
    most: int


def need_of(header: str, cells: Sequence[str], *, is_unbroken: bool) -> Need:
    widest = _longest([line for cell in cells for line in cell.splitlines()])
    least = widest
    if not is_unbroken:
        word = _longest([word for cell in cells for word in cell.split()])
        least = min(word, _LONGEST_WORD_KEPT)
        if widest > _PROSE:
            least = max(least, _NARROWEST_PROSE)
    return Need(max(least, _longest(header.split()), 1), max(widest, cell_len(header), 1))


def fit(needs: Sequence[Need], width: int) -> list[dict[int, int]]:
    """The tables to print, each as a width by column. Every one repeats the first column.

    >>> fit([Need(4, 4), Need(10, 90)], 40)
    [{0: 4, 1: 34}]
    >>> fit([Need(4, 4), Need(20, 20), Need(20, 20)], 40)
    [{0: 4, 1: 20}, {0: 4, 2: 20}]
    """
    parts = [{0: needs[0].least}]
    for column, need in enumerate(needs[1:], 1):
        if len(parts[-1]) > 1 and _spare(parts[-1], width) < GAP + need.least:
            parts.append({0: needs[0].least})
        parts[-1][column] = need.least
    for part in parts:  # Each spare character goes to the narrowest column that still wraps.
        for _ in range(_spare(part, width)):
            if wanting := [column for column in part if part[column] < needs[column].most]:
                part[min(wanting, key=part.__getitem__)] += 1
    return parts


def _spare(part: dict[int, int], width: int) -> int:
    return width - sum(part.values()) - GAP * (len(part) - 1)


def _longest(texts: Sequence[str]) -> int:
    return max(map(cell_len, set(texts)), default=0)
