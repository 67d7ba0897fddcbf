"""The guide's example, installed as a package of its own."""

import json
import os
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "docs" / "example-rulebook"


def test_the_guide_shows_each_file_of_the_example_as_it_is():
    guide = (ROOT / "docs" / "plugins.md").read_text(encoding="utf-8")
    shown = dict(re.findall(r"\]\(example-rulebook/(\S+)\):\n\n```\w+\n(.*?)```", guide, re.DOTALL))
    files = {
        path.relative_to(EXAMPLE).as_posix(): path.read_text(encoding="utf-8")
        for pattern in ("*.toml", "*.yaml", "*/[a-z]*.py")
        for path in EXAMPLE.glob(pattern)
    }
    assert len(files) == 5
    assert shown == files


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    """Runs the command line in a new process, with the example on its path."""
    for tool in ("pip", "hatchling"):
        if find_spec(tool) is None:
            pytest.skip(f"{tool} is not installed")
    folder = tmp_path_factory.mktemp("extending")
    source, site = shutil.copytree(EXAMPLE, folder / "source"), folder / "site"
    offline = ["--no-deps", "--no-build-isolation", "--no-index", "--disable-pip-version-check"]
    install = [sys.executable, "-m", "pip", "install", *offline, "--target", site, source]
    installed = subprocess.run(install, capture_output=True, text=True)
    assert installed.returncode == 0, installed.stderr
    shutil.rmtree(source)
    environment = {name: value for name, value in os.environ.items() if "PRICECLOCK" not in name}

    def run(*arguments):
        ran = subprocess.run(
            [sys.executable, ROOT / "cli.py", *arguments],
            cwd=folder,
            env=environment | {"PYTHONPATH": str(site)},
            capture_output=True,
            encoding="utf-8",
        )
        assert ran.returncode == 0, ran.stderr or ran.stdout
        return ran.stdout

    return run


def test_another_packages_rulebook_is_replayed_and_recomputed(extended):
    replayed = json.loads(
        extended("replay", EXAMPLE / "gas-index.yaml", "--db", "gas.db", "--json")
    )
    assert [notice["figures"] for notice in replayed["notices"]] == [{"index": "10.50"}]
    assert "no difference" in extended("audit", "recompute", "--db", "gas.db")


def test_another_packages_plug_in_prices_a_built_in_rulebook(extended):
    replayed = json.loads(extended("replay", EXAMPLE / "closing-price.yaml", "--json"))
    assert [notice["prices"] for notice in replayed["notices"]] == [
        {"36": {"OTA2201": "300.00"}}
    ] * 2


def test_a_live_store_changes_its_plug_in_from_a_date(extended, fixtures):
    change = ["nz-realtime", "interim_plugin", "closing-price", "--from", "2024-05-10"]
    extended("change", *change, "--source", "A trial")
    evening = fixtures / "nz-realtime" / "evening-2024-05-10.csv"
    interim = json.loads(extended("realtime", "dispatch", "2024-05-10", evening, "--json"))
    assert interim["notices"][0]["prices"]["36"] == {"BEN2201": "165.25", "OTA2201": "220.00"}


def test_without_the_package_its_names_are_refused(priceclock):
    assert "unknown rulebook" in priceclock("replay", EXAMPLE / "gas-index.yaml", status=2).err
    assert "unknown plug-in" in priceclock("replay", EXAMPLE / "closing-price.yaml", status=2).err
