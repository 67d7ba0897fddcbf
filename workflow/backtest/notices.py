"""Two lists of a subject's notices side by side."""

from collections.abc import Callable, Sequence
from datetime import timedelta
from itertools import islice
from typing import Any, Literal, NamedTuple

from workflow.audit import substance
from workflow.rulebook import RULEBOOKS, PublishedNotice
from workflow.rulebook.notices import PRICE_TABLES
from workflow.wording import iso_time

_EXAMPLES = 5
_SAME_TIME = timedelta(minutes=1)
"""A real clock moves on while a notice is being made, and a rerun's does not."""


class NoticeChange(NamedTuple):
    change: Literal["added", "dropped", "changed"]
    kind: str
    rule: str
    periods: list[int]
    at: str | None
    text: str
    """These are the new notice's, or the real one's if it is dropped."""
    values: list[str]
    """The first few values that differ."""


class _Comparable(NamedTuple):
    notice: PublishedNotice
    fields: dict[str, Any]

    @classmethod
    def of(cls, notice: PublishedNotice) -> "_Comparable":
        # Other tables hold the working, which names each parameter's source.
        left_out = {"id", "at", "title", "text", "superseded_by", *substance.id_fields(notice)}
        left_out |= notice.tables.keys() - {*PRICE_TABLES}
        fields = notice.to_json(RULEBOOKS[notice.rulebook].zone)
        said = {name: value for name, value in fields.items() if name not in left_out}
        return cls(notice, substance.without_wording(said) | {"stands": not notice.superseded_by})


_MATCHES: Sequence[Callable[[_Comparable, _Comparable], bool]] = (
    lambda old, new: old.fields == new.fields and _is_same_time(old, new),
    lambda old, new: (old.notice.to, old.notice.periods) == (new.notice.to, new.notice.periods),
    lambda old, new: old.notice.to == new.notice.to,
)


def notice_changes(
    was: Sequence[PublishedNotice], would_be: Sequence[PublishedNotice]
) -> list[NoticeChange]:
    """In order of time. New wording alone is no change."""
    before, after = ([*map(_Comparable.of, notices)] for notices in (was, would_be))
    found = []
    for matches in _MATCHES:
        for old in list(before):
            alike = (each for each in after if each.notice.kind == old.notice.kind)
            if new := next((each for each in alike if matches(old, each)), None):
                before.remove(old)
                after.remove(new)
                if values := _values(old, new):
                    found.append(_change("changed", new.notice, values))
    found += [_change("dropped", each.notice, []) for each in before]
    found += [_change("added", each.notice, []) for each in after]
    return sorted(found, key=lambda each: each.at or "")


def _is_same_time(old: _Comparable, new: _Comparable) -> bool:
    return abs(old.notice.at - new.notice.at) < _SAME_TIME


def _values(old: _Comparable, new: _Comparable) -> list[str]:
    before, after = (
        each.fields if _is_same_time(old, new) else {"at": _time(each.notice)} | each.fields
        for each in (old, new)
    )
    return [*islice(substance.changes(before, after, sides=("was", "would be")), _EXAMPLES)]


def _time(notice: PublishedNotice) -> str | None:
    return iso_time(notice.at, RULEBOOKS[notice.rulebook].zone)


def _change(
    change: Literal["added", "dropped", "changed"], notice: PublishedNotice, values: list[str]
) -> NoticeChange:
    periods = list(notice.periods)
    return NoticeChange(
        change, notice.kind, notice.rule, periods, _time(notice), notice.text, values
    )
