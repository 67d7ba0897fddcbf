"""An event's fields as they were written, before its rulebook reads them."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from workflow.errors import BadInput
from workflow.tables.cells import require_storable
from workflow.tables.dates import date_order


@contextmanager
def event_fields(fields: Mapping[str, Any], declared: Collection[str]) -> Iterator[dict[str, Any]]:
    """Refuse text that no store could hold, and apply the field `dates` inside the block.

    The block gets the other fields. An event that has `declared` its own `dates` keeps it.
    """
    for name, value in fields.items():
        require_storable(str(name))
        try:
            for written in _texts(value):
                require_storable(written)
        except BadInput as error:
            raise BadInput(f"{name}: {error}") from None
    rest = dict(fields)
    is_order = "dates" not in declared and isinstance(rest.get("dates"), str | None)
    with date_order(rest.pop("dates", None) if is_order else None):
        yield rest


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping):
        yield from _texts(list(value.items()))
    elif isinstance(value, list | tuple | set | frozenset):
        for each in value:
            yield from _texts(each)
