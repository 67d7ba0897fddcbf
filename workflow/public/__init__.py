"""Priceclock's public names, in one place. This folder is installed as `priceclock`.

`__init__.pyi` lists the names. Each is imported when it is first used, so that importing this
package is quick, and harmless in a project that has a `workflow` or `rules` of its own.
"""

import ast
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

_MODULE_OF = {
    alias.name: statement.module
    for statement in ast.parse(Path(__file__).with_suffix(".pyi").read_text("utf-8")).body
    if isinstance(statement, ast.ImportFrom)
    for alias in statement.names
}
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'priceclock' has no attribute {name!r}")
    _require_our_engine()
    module = _MODULE_OF[name]
    if module == "workflow":
        return import_module(f"workflow.{name}")
    return getattr(import_module(module), name)


def __dir__() -> list[str]:
    return __all__


def _require_our_engine() -> None:
    found = find_spec("workflow")
    if found and found.origin and not (Path(found.origin).parent / "public" / "py.typed").exists():
        raise ImportError(
            f"{found.origin.removesuffix('__init__.py')} hides Priceclock's own package "
            "'workflow'. Rename it, or take its folder off Python's path"
        )
