"""YAML in which every scalar stays text, so that `3.10`, `no` and `10:00` keep their meaning."""

from dataclasses import dataclass
from typing import Any

import yaml

from workflow.errors import BadInput
from workflow.tables import limits
from workflow.tables.cells import require_storable
from workflow.tables.problems import quoted

_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = frozenset({"", "~", "null", "Null", "NULL"})
_STANDARD_TAGS = frozenset(
    f"tag:yaml.org,2002:{kind}"
    for kind in ("str", "int", "float", "bool", "null", "timestamp", "map", "seq")
)


def parse_yaml(source: str, file: str) -> Any:
    try:
        return _Builder(_PARSER(source)).document()
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise BadInput(f"{file}{line}: {_cause(error, source)}") from None
    except yaml.YAMLError:
        raise BadInput(f"{file}: it holds a control character, which YAML forbids") from None


def _cause(error: yaml.MarkedYAMLError, source: str) -> str:
    mark = error.problem_mark
    if mark and source[mark.index : mark.index + 1] == "\t":
        return "YAML is indented with spaces, and this line has a tab"
    lines = source.splitlines()[max(mark.line - 1, 0) : mark.line + 1] if mark else []
    if any(":\xa0" in line or line.lstrip(" -").startswith("\xa0") for line in lines):
        return "a no-break space stands here or just above: type an ordinary space in its place"
    if lines and lines[-1].startswith("```"):
        return "this line is a code fence, not YAML: delete it"
    if error.context and error.context_mark:
        return f"{error.problem} ({error.context} from line {error.context_mark.line + 1})"
    return str(error.problem)


def _refusal(event: Any, cause: str) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=cause, problem_mark=event.start_mark)


@dataclass(frozen=True)
class _Anchor:
    value: Any
    size: int
    """How many values it holds, with its own aliases written out."""
    height: int


class _Builder:
    """Builds from the parser's events, so that limits are met before anything large is made."""

    def __init__(self, parser: Any) -> None:
        self._next = parser.get_event
        self._anchors: dict[str, _Anchor] = {}
        self._values = 0
        self._aliased = 0
        self._deepest = 0

    def document(self) -> Any:
        self._next()
        documents = []
        while type(start := self._next()) is not yaml.StreamEndEvent:
            if (value := self._value(self._next(), 1)) is not None:
                documents.append(value)
            if len(documents) > 1:
                raise _refusal(start, "a second document begins here, and a file holds only one")
            self._next()
        return documents[0] if documents else None

    def _value(self, event: Any, depth: int) -> Any:
        if type(event) is yaml.AliasEvent:
            return self._alias(event, depth)
        if event.tag and event.tag not in _STANDARD_TAGS:
            raise _refusal(event, f"the tag {quoted(event.tag)} is not allowed: quote the value")
        if event.anchor is None:
            return self._content(event, depth)
        values, deepest, self._deepest = self._values, self._deepest, depth
        value = self._content(event, depth)
        self._anchors[event.anchor] = _Anchor(value, self._values - values, self._deepest - depth)
        self._deepest = max(deepest, self._deepest)
        return value

    def _content(self, event: Any, depth: int) -> Any:
        self._values += 1
        if type(event) is yaml.ScalarEvent:
            # Only an escape between double quotes can give such a character.
            if event.style == '"':
                try:
                    require_storable(event.value)
                except BadInput as error:
                    raise _refusal(event, str(error)) from None
            return None if event.implicit[0] and event.value in _NULLS else event.value
        self._reach(event, depth)
        if type(event) is yaml.MappingStartEvent:
            return self._mapping(event, depth + 1)
        items = []
        while type(item := self._next()) is not yaml.SequenceEndEvent:
            items.append(self._value(item, depth + 1))
        return items

    def _mapping(self, start: Any, depth: int) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        while type(event := self._next()) is not yaml.MappingEndEvent:
            key = self._value(event, depth)
            if not isinstance(key, str):
                raise _refusal(event, "a key must be text")
            if key in mapping:
                raise _refusal(event, f"the key {quoted(key)} is given twice")
            mapping[key] = value = self._value(self._next(), depth)
            if value is None and start.flow_style and key[:1].isdigit():
                raise _refusal(event, f"the comma before {key} splits a number: put it in quotes")
        if "<<" not in mapping:
            return mapping
        merged = mapping.pop("<<")
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise _refusal(start, "only mappings can be merged with <<")
            mapping = defaults | mapping
        return mapping

    def _alias(self, event: Any, depth: int) -> Any:
        anchor = self._anchors.get(event.anchor)
        if anchor is None:
            raise _refusal(event, f"*{event.anchor} refers to no finished anchor above it")
        self._reach(event, depth + anchor.height)
        self._values += anchor.size
        self._aliased += anchor.size
        if self._aliased > limits.YAML_ALIASED_VALUES:
            limit = limits.YAML_ALIASED_VALUES
            raise _refusal(event, f"aliases repeat more than the limit of {limit:,} values")
        return anchor.value

    def _reach(self, event: Any, depth: int) -> None:
        if depth > limits.YAML_DEPTH:
            raise _refusal(event, f"nesting is deeper than the limit of {limits.YAML_DEPTH}")
        self._deepest = max(self._deepest, depth)
