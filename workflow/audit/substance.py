"""What a decision or a notice says apart from its wording: its rules, times and figures."""

import json
from collections.abc import Callable, Iterator
from typing import Any

from workflow.rulebook.notices import StoredNotice
from workflow.store.bodies import DecisionBody

_WORDS_OF_PROSE = 4
_WITHIN_NAMES = {"of", "and", "the", "&"}
_DUTY_FIELDS = {"party", "rule", "due", "met_at", "closed_as", "assumed"}
_NOTICE_FIELDS = {"kind", "rule", "sender", "to", "due", "periods", "price_status"}


def of_decision(decision: DecisionBody) -> dict[str, Any]:
    standing = decision.standing.model_dump(
        mode="json",
        include={
            "state": True,
            "periods": True,
            "is_finished": True,
            "cut_offs": {"__all__": {"name", "at", "due"}},
            "duties": {"__all__": _DUTY_FIELDS},
        },
    )
    return {"standing": standing, "set_aside": decision.set_aside is not None}


def of_notice(notice: StoredNotice, content: Callable[[str], bytes]) -> dict[str, Any]:
    tables = json.loads(content(notice.tables_digest)) if notice.tables_digest else {}
    return {**notice.model_dump(mode="json", include=_NOTICE_FIELDS), **notice.details, **tables}


def changes(
    stored: object, fresh: object, path: str = "", sides: tuple[str, str] = ("stored", "recomputed")
) -> Iterator[str]:
    """Each value that differs. A sentence in place of another sentence is only new wording.

    >>> list(changes({"prices": {"1": ["5.00"]}}, {"prices": {"1": ["6.00"]}, "rule": "3.4"}))
    ['prices.1.0: stored "5.00", recomputed "6.00"', 'rule: stored nothing, recomputed "3.4"']
    >>> list(changes({"why": ["No data came in time."]}, {"why": ["The data came too late."]}))
    []
    >>> len(list(changes({"to": "Shell Todd Oil Services"}, {"to": "Greymouth Gas New Zealand"})))
    1
    """
    if stored == fresh or (_is_prose(stored) and _is_prose(fresh)):
        return
    if isinstance(stored, list) and isinstance(fresh, list) and len(stored) == len(fresh):
        stored, fresh = dict(enumerate(stored)), dict(enumerate(fresh))
    if isinstance(stored, dict) and isinstance(fresh, dict):
        for key in {**stored, **fresh}:
            inner = f"{path}.{key}" if path else key
            yield from changes(stored.get(key, ...), fresh.get(key, ...), inner, sides)
    else:
        yield f"{path}: {sides[0]} {_brief(stored)}, {sides[1]} {_brief(fresh)}"


def id_fields(notice: StoredNotice) -> set[str]:
    """The details that refer to other records, whose ids are other numbers in another store."""
    if notice.role == "correction":
        return {"supersedes", "voided", "used_by"}
    # What follows a correction names the notice that it undoes, in a field of its own choosing.
    numbers = {name for name, value in notice.details.items() if type(value) is int}
    return numbers if notice.role else set()


def without_wording(value: Any) -> Any:
    """The value less its sentences, at any depth.

    >>> without_wording({"floor": {"price": "5.58", "reason": "The netback is the lower."}})
    {'floor': {'price': '5.58'}}
    """
    if isinstance(value, dict):
        return {key: without_wording(each) for key, each in value.items() if not _has_prose(each)}
    return list(map(without_wording, value)) if isinstance(value, list) else value


def _has_prose(value: object) -> bool:
    return any(map(_is_prose, value)) if isinstance(value, list) else _is_prose(value)


def _is_prose(value: object) -> bool:
    if isinstance(value, list):
        return bool(value) and all(map(_is_prose, value))
    words = value.split() if isinstance(value, str) else []
    is_name = all(word.lstrip("(")[:1].isupper() or word in _WITHIN_NAMES for word in words)
    return len(words) >= _WORDS_OF_PROSE and not is_name


def _brief(value: object) -> str:
    written = "nothing" if value is ... else json.dumps(value, ensure_ascii=False)
    return written if len(written) <= 200 else f"{written[:197]}..."
