"""Small pieces of English shared by notices, messages and views."""

import re
from collections.abc import Iterable
from datetime import datetime
from difflib import get_close_matches
from itertools import groupby
from zoneinfo import ZoneInfo

from workflow.escaping import visible

__all__ = [
    "counted",
    "identifier",
    "iso_time",
    "listed",
    "local_time",
    "markdown_text",
    "nearest",
    "periods_phrase",
    "unknown",
    "visible",
    "words",
]


def listed(items: Iterable[str], conjunction: str = "and") -> str:
    """
    >>> listed(["a", "b", "c"])
    'a, b and c'
    """
    *rest, last = [*items] or [""]
    return f"{', '.join(rest)} {conjunction} {last}" if rest else last


def spans(numbers: Iterable[int]) -> str:
    """
    >>> spans([1, 2, 3, 7, 9, 10])
    '1-3, 7, 9-10'
    """
    runs = [
        [number for _, number in run]
        for _, run in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0])
    ]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def periods_phrase(periods: Iterable[int]) -> str:
    """
    >>> periods_phrase([36]), periods_phrase([36, 37])
    ('period 36', 'periods 36-37')
    """
    numbers = list(periods)
    return f"period{'' if len(numbers) == 1 else 's'} {spans(numbers)}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def words(name: str) -> str:
    return name.replace("_", " ")


def identifier(typed: str) -> str:
    """
    >>> identifier("Final prices")
    'final_prices'
    """
    return re.sub(r"[\s-]+", "_", typed.strip().lower())


def local_time(instant: datetime, zone: ZoneInfo) -> str:
    """As a person reads it, with seconds only where there are some: 'Tue 2006-07-11 10:00'."""
    local = instant.astimezone(zone)
    return f"{local:%a %Y-%m-%d %H:%M}" + (f":{local:%S}" if local.second else "")


def iso_time(instant: datetime | None, zone: ZoneInfo) -> str | None:
    return None if instant is None else instant.astimezone(zone).isoformat(timespec="seconds")


def nearest(name: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    """The known name that this one is most likely a misspelling of."""
    spellings = {candidate.casefold(): candidate for candidate in known}
    matches = get_close_matches(name.casefold(), spellings, n=1, cutoff=likeness)
    return spellings[matches[0]] if matches else None


def unknown(noun: str, name: str, known: Iterable[str]) -> str:
    """
    >>> unknown("event", "revised_date", ["revised_data", "statement"])
    "unknown event 'revised_date'; did you mean revised_data?"
    """
    names = sorted(known)
    if close := nearest(name, names):
        return f"unknown {noun} {name!r}; did you mean {close}?"
    return f"unknown {noun} {name!r}; expected {listed(names, 'or') or 'none'}"


def markdown_text(text: str) -> str:
    r"""Text from a user, on one line, with nothing that Markdown would act on.

    >>> print(markdown_text("<b>a|b</b> TKU_WKM"))
    \<b\>a\|b\</b\> TKU_WKM
    """
    return re.sub(r"[\\`*\[\]<>|&#~]|\b_|_\b", r"\\\g<0>", visible(" ".join(text.split())))
