"""Comparing what one version of a rulebook stored with what a later version gives."""

import json
from collections.abc import Callable
from typing import Any

from workflow.rulebook.notices import PRICE_TABLES, StoredNotice


def only_adds_fields(now: object, then: object) -> bool:
    """Whether two JSON values are the same, apart from fields that `now` adds at any depth.

    >>> only_adds_fields({"floor": {"price": "5", "unit": "GJ"}}, {"floor": {"price": "5"}})
    True
    >>> only_adds_fields({"periods": [1, 2]}, {"periods": [1]})
    False
    """
    if isinstance(now, dict) and isinstance(then, dict):
        return all(only_adds_fields(now.get(name), value) for name, value in then.items())
    if isinstance(now, list) and isinstance(then, list):
        return len(now) == len(then) and all(map(only_adds_fields, now, then))
    return now == then


def has_the_same_figures(
    new: StoredNotice, old: StoredNotice, content: Callable[[str], bytes]
) -> bool:
    """A new field is no difference, but a new entry among the prices is one."""
    now, then = _fields(new, content), _fields(old, content)
    prices = then.keys() & {*PRICE_TABLES, "figures"}
    return only_adds_fields(now, then) and all(now.get(name) == then[name] for name in prices)


def _fields(notice: StoredNotice, content: Callable[[str], bytes]) -> dict[str, Any]:
    tables = json.loads(content(notice.tables_digest)) if notice.tables_digest else {}
    return {**notice.details, **tables}
