"""docs/public-surface.md lists what exists. Deleting a line from it breaks a promise to users."""

import re
from importlib import import_module
from pathlib import Path

import pytest
import typer

import cli
from workflow.plugins import PLUGINS

PAGE = (Path(__file__).parents[2] / "docs" / "public-surface.md").read_text()


def table(heading):
    """Each row's names in code type, by the first of them."""
    section = PAGE.split(f"## {heading}\n")[1].split("\n## ")[0]
    rows = (re.findall(r"`(.*?)`", line) for line in section.splitlines() if line.startswith("| `"))
    return {first: rest for first, *rest in rows}


def usage(name, command):
    if hasattr(command, "commands"):
        for inner, each in command.commands.items():
            yield from usage(f"{name} {inner}", each)
        return
    words = [
        [each.name.upper()]
        if each.param_type_name == "argument"
        else each.opts + each.secondary_opts
        for each in command.params
    ]
    yield name, [" ".join(word for own in words for word in own)]


def test_every_command_is_listed_with_its_arguments_and_options():
    found = {}
    for name, command in cli.all_commands().items():
        module, attribute = command.target.split(":")
        target, app = getattr(import_module(module), attribute), typer.Typer(add_completion=False)
        if isinstance(target, typer.Typer):
            app.add_typer(target)
        else:
            app.command()(target)
        found.update(usage(name, typer.main.get_command(app)))
    assert found == table("Commands")


@pytest.mark.parametrize(("module", "names"), table("Python").items())
def test_every_listed_name_can_be_imported(module, names):
    assert [name for name in names if not hasattr(import_module(module), name)] == []


def test_every_plug_in_is_listed_with_its_contract():
    listed = table("Plug-ins")
    assert sorted(listed) == PLUGINS.names()
    for module, *names in listed.values():
        assert [name for name in names if not hasattr(import_module(module), name)] == []
