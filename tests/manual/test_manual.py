"""The manual says what the product does."""

import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

import cli
from docs.generate import generated
from workflow.replay import replay
from workflow.rulebook import RULEBOOKS

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    text = page.read_text("utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def examples(page):
    """Each command in a `console` block, with the output that is shown under it."""
    text = "".join(blocks(page, "console")).replace("\\\n", " ")
    return re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    for folder in ("fixtures", "docs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "rules").symlink_to(ROOT / "rules")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    for name in [name for name in os.environ if name.startswith("PRICECLOCK_")]:
        monkeypatch.delenv(name)
    return tmp_path


def run(command):
    """The exit status and all that was printed. A plain command stays in this process for speed."""
    program, *arguments = shlex.split(command, comments=True)
    if program != "priceclock" or re.search(r"[|<>*$&;]", re.sub(r"\".*?\"|'.*?'", "", command)):
        done = subprocess.run(
            ["bash", "-eo", "pipefail", "-c", command],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        return done.returncode, done.stdout
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(printed):
        return cli.main(arguments), printed.getvalue()


def not_printed(shown, printed):
    """The first piece that is shown but was not printed in its turn. `...` stands for anything."""
    rest = " ".join(printed.split())
    for piece in re.split(r"\n|\.\.\.", shown):
        if piece := " ".join(piece.split()):
            _, found, rest = rest.partition(piece)
            if not found:
                return piece
    return None


def test_shown_output_must_be_printed_in_order():
    assert not_printed("a  b\n...\nd ... f\n", "a b c d e f") is None
    assert not_printed("d\na\n", "a b c d") == "a"


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda p: p.name)
def test_a_pages_commands_print_what_it_shows(page, checkout, monkeypatch):
    for command, shown in examples(page):
        if exported := re.fullmatch(r"export (\w+)=(\S+)", command):
            monkeypatch.setenv(*exported.groups())
            continue
        status, printed = run(command)
        expected = re.search(r"# exits with status (\d)", command)
        assert status == (int(expected[1]) if expected else 0), f"{command}\n{printed}"
        assert not_printed(shown, printed) is None, f"{command}\n{printed}"


def test_the_testers_examples_pass(checkout):
    page = ROOT / "docs" / "replaying.md"
    (checkout / "example.yaml").write_text(blocks(page, "yaml")[0])
    for example in blocks(page, "python"):  # Each alone, so that one loads nothing for another.
        (checkout / "test_example.py").write_text(example)
        assert "1 passed" in run("python -m pytest test_example.py")[1]
    assert replay(checkout / "example.yaml").differences == []


def test_the_dataframe_example_finds_the_demos_late_notice(checkout, demo_db, capsys):
    pytest.importorskip("pandas")
    (example,) = blocks(ROOT / "docs" / "prices-and-inputs.md", "python")
    exec(example, {})
    assert "3.18.3" in capsys.readouterr().out


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    def leads_somewhere(path, anchor):
        target = page.parent / path if path else page
        return target.exists() and (not anchor or anchor in anchors(target))

    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))
    assert [link for link in links if not leads_somewhere(*link)] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_generated_parts_are_up_to_date(page):
    text = page.read_text("utf-8")
    assert generated(text) == text, "run `make docs`"


@pytest.mark.parametrize("name", RULEBOOKS.names())
def test_a_rulebooks_page_has_its_timetable_and_names_its_events(name):
    page = (ROOT / "docs" / f"{name}.md").read_text("utf-8")
    assert f"<!-- priceclock rules {name} --markdown timetable -->" in page
    assert [kind.name for kind in RULEBOOKS[name].events if f"`{kind.name}`" not in page] == []
