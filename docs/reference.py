"""The manual's reference tables, read from the code. Each yields its headings, then its rows."""

import ast
import inspect
import json
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import pairwise

from pydantic import BaseModel, SecretStr

from docs import surface
from rules.nz_electricity.case.columns import COLUMNS, PERIOD
from rules.nz_electricity.case.tables import DEFAULTS, KEYS
from workflow.delivery.settings import DeliverySettings, Email
from workflow.settings import Settings
from workflow.tables import Column

Table = Iterator[tuple[str, ...]]

RECORDING = ("--db", "--out", "--json", "--at", "--dry-run", "--yes", "-y", "--dates")


def commands(*, recording: bool) -> Table:
    yield "Command", "Its own arguments and options" if recording else "Arguments and options"
    for name, words in surface.usages().items():
        if set(RECORDING).issubset(words) == recording:
            own = " ".join(word for word in words if not (recording and word in RECORDING))
            yield f"`{name}`", own and f"`{own}`"


def python_names() -> Table:
    yield "Module", "Names"
    for module, names in surface.python_names().items():
        yield f"`{module}`", _in_code(names)


def routes() -> Table:
    yield "`GET /api/v1/…`", "Gives"
    for path, methods in surface.openapi()["paths"].items():
        shown = path.removeprefix("/api/v1/")
        yield f"`{shown}`", " ".join(methods["get"]["description"].split())


def settings(model: type[BaseModel]) -> Table:
    """The model's own fields that have a docstring."""
    yield "Key", "Default", "Meaning"
    for field, after in pairwise(ast.parse(inspect.getsource(model)).body[0].body):
        if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr):
            name = field.target.id
            yield f"`{name}`", _default(model, name), " ".join(after.value.value.split())


def _default(model: type[BaseModel], name: str) -> str:
    field = model.model_fields[name]
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if isinstance(value, SecretStr):
        value = value.get_secret_value()
    return "none" if value in (None, [], {}) else f"`{json.dumps(value)}`"


def case_columns() -> Table:
    yield "Table", "Columns"
    for table, columns in COLUMNS.items():
        yield f"`{table}`", ", ".join(_column(table, each) for each in columns if each != PERIOD)


def _column(table: str, column: Column) -> str:
    name = f"**{column.name}**" if column.name in KEYS[table] else column.name
    default = DEFAULTS.get(table, {}).get(column.name)
    is_function = inspect.isfunction(column.parser)
    # A parser that `tables.choice` made keeps its options in its closure.
    options = is_function and inspect.getclosurevars(column.parser).nonlocals.get("options")
    if options:
        name += f" ({_in_code(options)})"
    return f"{name} [{default}]" if default else name


def _in_code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


TABLES: dict[str, Callable[[], Table]] = {
    "recording-commands": partial(commands, recording=True),
    "other-commands": partial(commands, recording=False),
    "python-names": python_names,
    "routes": routes,
    "service-settings": partial(settings, Settings),
    "delivery-settings": partial(settings, DeliverySettings),
    "email-settings": partial(settings, Email),
    "case-columns": case_columns,
}
