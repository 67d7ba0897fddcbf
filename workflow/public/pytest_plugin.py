"""Fixtures for testers, which pytest finds wherever Priceclock is installed.

Pytest loads this in every project, so it imports nothing of ours until a fixture is used.
"""

import pkgutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from workflow.replay import Replay


@pytest.fixture
def replay_timeline(request: pytest.FixtureRequest) -> Iterator[Callable[[str | Path], "Replay"]]:
    """Replays a scenario, found from the test's own folder, and fails on any difference."""
    from priceclock import Store, replay

    with ExitStack() as stores:

        def play(scenario: str | Path) -> "Replay":
            result = replay(request.path.parent / scenario, stores.enter_context(Store()))
            if result.differences:
                pytest.fail("\n".join([result.scenario.title, *result.differences]), pytrace=False)
            return result

        yield play


@pytest.fixture(scope="session")
def freezable() -> None:
    """Builds every model before a test freezes time, since pydantic cannot under a freeze."""
    from pydantic import BaseModel

    from priceclock import Rulebook  # noqa: F401 (This says plainly if our engine is hidden.)
    from workflow.console import commands
    from workflow.rulebook import RULEBOOKS

    for module in pkgutil.walk_packages(commands.__path__, f"{commands.__name__}."):
        import_module(module.name)
    packages = {type(book).__module__.partition(".")[0] for book in RULEBOOKS}
    unvisited = [BaseModel]
    while unvisited:
        unvisited += (model := unvisited.pop()).__subclasses__()
        if model.__module__.partition(".")[0] in packages:
            model.model_rebuild()
