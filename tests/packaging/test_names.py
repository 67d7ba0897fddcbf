"""`import priceclock`, and living beside a project that has names like ours."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
CLEAN_DAY = ROOT / "fixtures" / "nz-electricity" / "clean-day.yaml"


def python(folder, *arguments):
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    return done.stdout + done.stderr


def test_pytest_works_in_a_project_with_its_own_workflow_package(tmp_path):
    (tmp_path / "workflow").mkdir()
    (tmp_path / "workflow" / "__init__.py").write_text("ANSWER = 42\n")
    (tmp_path / "test_own.py").write_text(
        "import workflow\n"
        "def test_own():\n    assert workflow.ANSWER == 42\n"
        "def test_ours(replay_timeline):\n    pass\n"
    )
    said = python(tmp_path, "-m", "pytest")
    assert "1 passed" in said
    assert "workflow/ hides Priceclock's own package 'workflow'" in said


def test_a_users_rules_file_is_named_as_the_cause(tmp_path):
    (tmp_path / "rules.py").write_text("")
    said = python(tmp_path, "-c", f"import priceclock; priceclock.replay({str(CLEAN_DAY)!r})")
    assert "rules.py hides priceclock's own package 'rules'" in said


def test_the_lint_check_names_each_private_import(tmp_path):
    (tmp_path / "book.py").write_text(
        "from workflow import tables\n"
        "from workflow.rulebook import RULEBOOKS, Step\n"
        "tables.confined, tables.number\n"
    )
    assert python(tmp_path, ROOT / ".ci" / "public_imports.py", ".").splitlines() == [
        "book.py:2: workflow.rulebook.RULEBOOKS is not public",
        "book.py:3: workflow.tables.confined is not public",
    ]
