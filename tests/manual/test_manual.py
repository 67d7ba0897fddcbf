"""The manual says what the product does."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from docs.generate import generated
from workflow.replay import replay
from workflow.rulebook import RULEBOOKS

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def commands(page):
    text = "".join(blocks(page, "console")).replace("\\\n", " ")
    return re.findall(r"^\$ (.*)", text, re.MULTILINE)


@pytest.fixture
def checkout(tmp_path):
    for folder in ("fixtures", "docs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    return tmp_path


def shell(script, folder):
    kept = {name: value for name, value in os.environ.items() if "PRICECLOCK" not in name}
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-exo", "pipefail", "-c", script],
        cwd=folder,
        env=kept | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda p: p.name)
def test_a_pages_commands_run(page, checkout):
    assert shell("\n".join(commands(page)), checkout)


def test_the_testers_examples_pass(checkout):
    page = ROOT / "docs" / "replaying.md"
    (checkout / "example.yaml").write_text(blocks(page, "yaml")[0])
    for example in blocks(page, "python"):  # Each alone, so that one loads nothing for another.
        (checkout / "test_example.py").write_text(example)
        assert "1 passed" in shell("python -m pytest test_example.py", checkout)
    assert replay(checkout / "example.yaml").differences == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    assert [
        page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text()
    ] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_generated_parts_are_up_to_date(page):
    assert generated(page.read_text()) == page.read_text(), "run `make docs`"


@pytest.mark.parametrize("name", RULEBOOKS.names())
def test_a_rulebooks_page_has_its_timetable_and_diagram_and_names_its_events(name):
    page = (ROOT / "docs" / f"{name}.md").read_text()
    assert f"<!-- priceclock rules {name} --markdown timetable -->" in page
    assert f"```mermaid\n{RULEBOOKS[name].machine.diagram()}\n```" in page
    assert [kind.name for kind in RULEBOOKS[name].events if f"`{kind.name}`" not in page] == []
