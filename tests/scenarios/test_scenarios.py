"""Every scenario of every rulebook, straight through and with a restart after each step."""

from functools import cache
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import pytest

from workflow.replay import read_scenario, replay
from workflow.rulebook import RULEBOOKS, Machine
from workflow.store import Store

FIXTURES = Path(__file__).parents[2] / "fixtures"

each_scenario = pytest.mark.parametrize(
    "path", sorted(FIXTURES.glob("*/*.yaml")), ids=lambda path: f"{path.parent.name}/{path.stem}"
)


class Played(NamedTuple):
    differences: list
    notices: list
    steps: list
    rows_taken: list


@cache
def played_straight_through(path):
    with (
        Store() as store,
        patch.object(Machine, "carry_out", autospec=True, side_effect=Machine.carry_out) as spy,
    ):
        result = replay(path, store)
        steps = sorted({record.instant for record in result.records()})
        rows = [call.args[1] for call in spy.call_args_list]
        return Played(result.differences, result.notices, steps, rows)


@each_scenario
def test_it_gives_the_expected_notices(path):
    assert read_scenario(path).expect, "a scenario must say what it expects"
    assert played_straight_through(path).differences == []


@pytest.mark.slow
@each_scenario
def test_it_gives_the_same_notices_with_the_store_reopened_after_every_step(path, tmp_path):
    scenario, straight = read_scenario(path), played_straight_through(path)
    for until in [*straight.steps, None]:
        with Store(tmp_path / "store.db") as store:
            resumed = replay(scenario, store, until=until)
            assert resumed.differences == []
            notices = resumed.notices
    assert notices == straight.notices


@pytest.mark.parametrize("rulebook", RULEBOOKS.names())
def test_every_row_of_the_table_is_taken_in_some_scenario(rulebook):
    scenarios = (FIXTURES / rulebook).glob("*.yaml")
    taken = {id(row) for path in scenarios for row in played_straight_through(path).rows_taken}
    untaken = [row for row in RULEBOOKS[rulebook].machine.table if id(row) not in taken]
    assert [(row.rule, row.source, row.trigger) for row in untaken] == []


def test_a_finished_scenario_played_again_stores_nothing(location):
    with Store(location) as store:
        assert replay(FIXTURES / "nz-electricity/periods-part-ways.yaml", store).differences == []
        head = store.head()
        assert replay(FIXTURES / "nz-electricity/periods-part-ways.yaml", store).differences == []
        assert store.head() == head
