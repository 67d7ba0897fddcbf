"""The manual says what the product does."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from workflow.replay import replay
from workflow.rulebook import RULEBOOKS
from workflow.store import Store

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


@pytest.mark.parametrize("name", ["nz-electricity", "nz-gas", "nz-realtime", "wa-price-limits"])
def test_a_rulebooks_diagram_is_drawn_from_its_table(name):
    assert blocks(ROOT / "docs" / f"{name}.md", "mermaid") == [
        RULEBOOKS[name].machine.diagram() + "\n"
    ]


def rule_table():
    section = (ROOT / "docs" / "nz-electricity.md").read_text().split("## From rule to scenario")[1]
    rows = re.findall(r"^\| (\d.*?) \| (.*) \|$", section, re.MULTILINE)
    return [(rules.split(", "), re.findall(r"`(.*?)`", names)) for rules, names in rows]


def cited_in(scenario):
    """The rules that a scenario's trail and refusals cite. An excused duty stands for 3.10."""
    with Store() as store:
        result = replay(ROOT / "fixtures" / "nz-electricity" / f"{scenario}.yaml", store)
        trail = " ".join(record.body for record in result.records())
    refusals = " ".join(event.refused or "" for event in result.scenario.events)
    text = f"{trail} {refusals}".replace('"excused"', "rule 3.10")
    return set(re.findall(r'(?:"rule":"|rule )(\d[\dA-C.]*)', text))


@pytest.mark.parametrize(("rules", "scenarios"), rule_table(), ids=lambda each: each[0])
def test_each_scenario_in_the_rule_table_exercises_its_rules(rules, scenarios):
    for scenario in scenarios:
        cited = cited_in(scenario)
        assert [rule for rule in rules if not any(is_under(each, rule) for each in cited)] == []


def test_the_rule_table_covers_every_transition():
    listed = [rule for rules, _ in rule_table() for rule in rules]
    taken = {row.rule for row in RULEBOOKS["nz-electricity"].machine.table}
    assert {rule for rule in taken if not any(is_under(rule, each) for each in listed)} == set()


def is_under(rule, heading):
    return f"{rule}.".startswith(f"{heading}.")
