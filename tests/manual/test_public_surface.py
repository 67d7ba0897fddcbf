"""Nothing that a release made public is lost, and docs/public-surface.md lists what exists."""

import json
import re
from importlib import import_module
from pathlib import Path

import pytest

from docs.surface import python_names, surface
from workflow.plugins import PLUGINS

ROOT = Path(__file__).parents[2]
RELEASES = sorted((ROOT / "fixtures" / "surface").glob("*.json"))


def names_in(words):
    """An argument is known by its place, and an argument that now takes several keeps its name."""
    arguments = [word.removesuffix("S") for word in words if word.isupper()]
    return {*enumerate(arguments), *(word for word in words if not word.isupper())}


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.stem)
def test_every_released_name_is_still_there(release):
    today, released = dict(surface()), json.loads(release.read_text())
    assert released.keys() - today.keys() == set()
    lost = {name: names_in(released[name].split()) - names_in(today[name]) for name in released}
    assert {name: words for name, words in lost.items() if words} == {}


def test_every_listed_name_can_be_imported_from_its_module():
    for module, names in python_names().items():
        assert [name for name in names if not hasattr(import_module(module), name)] == []


def test_every_plug_in_is_listed_with_its_contract():
    section = (ROOT / "docs" / "public-surface.md").read_text("utf-8").split("## Plug-ins\n")[1]
    rows = [re.findall(r"`(.*?)`", line) for line in section.splitlines() if line.startswith("| `")]
    assert sorted(name for name, *_ in rows) == PLUGINS.names()
    for _, module, *names in rows:
        assert [name for name in names if not hasattr(import_module(module), name)] == []
