"""Checking published notices against a scenario's `expect`."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

Json = Mapping[str, Any]


def differences(
    expected: Sequence[Json], notices: Sequence[Json], *, is_complete: bool = False
) -> list[str]:
    """Each entry must match a notice of its own, and no other notice of those kinds may appear.

    If the expectation `is_complete`, no other notice of any kind may.
    """
    fits = [
        [index for index, notice in enumerate(notices) if not any(_mismatches(entry, notice))]
        for entry in expected
    ]
    entry_of: dict[int, int] = {}

    def place(entry: int, tried: set[int]) -> bool:
        # A loose entry may have taken the only notice that a stricter one fits: move it along.
        for index in sorted(fits[entry], key=entry_of.__contains__):
            if index not in tried:
                tried.add(index)
                if index not in entry_of or place(entry_of[index], tried):
                    entry_of[index] = entry
                    return True
        return False

    unmatched = [entry for entry in range(len(expected)) if not place(entry, set())]
    kinds = [entry.get("kind") for entry in expected]
    spare = [
        notice
        for index, notice in enumerate(notices)
        if index not in entry_of and (is_complete or notice["kind"] in kinds)
    ]
    found = []
    for number in unmatched:
        entry = expected[number]
        alike = [notice for notice in spare if notice["kind"] == entry.get("kind")]
        nearest = min(alike, key=lambda notice: len([*_mismatches(entry, notice)]), default=None)
        if nearest is None:
            found.append(f"expect {number + 1}: no notice matches {json.dumps(entry)}")
        else:
            spare.remove(nearest)
            problems = "; ".join(_mismatches(entry, nearest))
            found.append(f"expect {number + 1} ({_named(nearest)}): {problems}")
    return found + [f"not expected: {_named(notice)}" for notice in spare]


def _named(notice: Json) -> str:
    return f"{notice['kind']} {notice['rule']} for {notice['subject']}"


def _mismatches(expected: Any, actual: Any, path: str = "") -> Iterator[str]:
    if isinstance(expected, Mapping) and isinstance(actual, Mapping):
        for key, value in expected.items():
            place = f"{path}.{key}" if path else str(key)
            if str(key) in actual:
                yield from _mismatches(value, actual[str(key)], place)
            else:
                yield f"{place} is absent"
    elif isinstance(expected, list) and isinstance(actual, list) and len(expected) == len(actual):
        for index, pair in enumerate(zip(expected, actual, strict=True)):
            yield from _mismatches(*pair, f"{path}[{index}]")
    elif not _same(expected, actual):
        yield f"{path} is {_shown(actual)}, not {_shown(expected)}"


def _same(expected: Any, actual: Any) -> bool:
    # A scenario's scalars are all text, so that YAML cannot turn 3.10 into 3.1.
    if isinstance(actual, bool):
        return str(expected).lower() in (("true", "yes") if actual else ("false", "no"))
    if expected is None or actual is None:
        return expected is actual
    return str(expected) == str(actual)


def _shown(value: Any) -> str:
    return json.dumps(value).replace('"', "")[:200]
