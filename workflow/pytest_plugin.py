"""The `replay_timeline` fixture, which pytest finds wherever Priceclock is installed."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from workflow.replay import Replay


@pytest.fixture
def replay_timeline(request: pytest.FixtureRequest) -> Iterator[Callable[[str | Path], "Replay"]]:
    """Replays a scenario, found from the test's own folder, and fails on any difference."""
    from workflow.replay import replay
    from workflow.store import Store

    with ExitStack() as stores:

        def play(scenario: str | Path) -> "Replay":
            result = replay(request.path.parent / scenario, stores.enter_context(Store()))
            if result.differences:
                pytest.fail("\n".join([result.scenario.title, *result.differences]), pytrace=False)
            return result

        yield play
