"""The public surface as lists of names, so that a test can see that no release loses one.

At each release, run `python docs/surface.py > fixtures/surface/VERSION.json`.
"""

import ast
import json
from collections import defaultdict
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import typer
from fastapi import FastAPI

import cli
import workflow
from workflow.plugins import PLUGINS
from workflow.rulebook import RULEBOOKS
from workflow.settings import Settings
from workflow.web import api


def usages() -> dict[str, list[str]]:
    """Each command's arguments in capitals, and its options."""
    found = {}
    for name, command in cli.all_commands().items():
        module, attribute = command.target.split(":")
        target, app = getattr(import_module(module), attribute), typer.Typer(add_completion=False)
        if isinstance(target, typer.Typer):
            app.add_typer(target)
        else:
            app.command()(target)
        found.update(_usages(name, typer.main.get_command(app)))
    return found


def _usages(name: str, command: Any) -> Iterator[tuple[str, list[str]]]:
    if hasattr(command, "commands"):
        for inner, each in command.commands.items():
            yield from _usages(f"{name} {inner}", each)
        return
    words = []
    for each in command.params:
        is_argument = each.param_type_name == "argument"
        words += [each.name.upper()] if is_argument else each.opts + each.secondary_opts
    yield name, words


def python_names() -> dict[str, list[str]]:
    """The public names of each module."""
    stub = Path(workflow.__file__).with_name("public") / "__init__.pyi"
    names = defaultdict(list)
    for statement in ast.parse(stub.read_text("utf-8")).body:
        if isinstance(statement, ast.ImportFrom):
            names[statement.module] += [alias.name for alias in statement.names]
    for name in names.pop("workflow"):
        names[f"workflow.{name}"] += import_module(f"workflow.{name}").__all__
    return {module: list(dict.fromkeys(own)) for module, own in names.items()}


def openapi() -> dict[str, Any]:
    app = FastAPI()
    app.include_router(api.router)
    return app.openapi()


def surface() -> Iterator[tuple[str, list[str]]]:
    yield from ((f"command {name}", words) for name, words in usages().items())
    yield from ((f"module {name}", names) for name, names in python_names().items())
    yield "plug-ins", PLUGINS.names()
    for book in RULEBOOKS:
        yield f"parameters of {book.name}", [each.name for each in book.all_parameters]
        for event in book.events:
            fields = [field.alias or name for name, field in event.model_fields.items()]
            yield f"event {event.name} of {book.name}", fields
    described = openapi()
    for path, methods in described["paths"].items():
        yield f"route {path}", [each["name"] for each in methods["get"].get("parameters", [])]
    for name, answer in described["components"]["schemas"].items():
        yield f"answer {name}", list(answer.get("properties", ()))
    settings = Settings.model_json_schema()
    for table in (settings, *settings["$defs"].values()):
        yield f"settings {table['title']}", list(table["properties"])


if __name__ == "__main__":
    print(json.dumps({name: " ".join(words) for name, words in surface()}, indent=1))
