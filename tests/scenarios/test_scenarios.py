"""Every scenario of every rulebook, straight through and with a restart after each step."""

from pathlib import Path

import pytest

from workflow.replay import read_scenario, replay
from workflow.rulebook import RULEBOOKS, Machine
from workflow.store import Store

FIXTURES = Path(__file__).parents[2] / "fixtures"

each_scenario = pytest.mark.parametrize(
    "path", sorted(FIXTURES.glob("*/*.yaml")), ids=lambda path: f"{path.parent.name}/{path.stem}"
)


@each_scenario
def test_it_gives_the_expected_notices(path):
    with Store() as store:
        result = replay(path, store)
        assert result.scenario.expect, "a scenario must say what it expects"
        assert result.differences == []


@each_scenario
def test_it_gives_the_same_notices_with_the_store_reopened_after_every_step(path, tmp_path):
    scenario = read_scenario(path)
    with Store() as store:
        straight = replay(scenario, store)
        expected, steps = straight.notices, {record.instant for record in straight.records()}
    for until in [*sorted(steps), None]:
        with Store(tmp_path / "store.db") as store:
            resumed = replay(scenario, store, until=until)
            assert resumed.differences == []
            notices = resumed.notices
    assert notices == expected


@pytest.mark.parametrize("rulebook", RULEBOOKS.names())
def test_every_row_of_the_table_is_taken_in_some_scenario(rulebook, monkeypatch):
    untaken = {id(row): row for row in RULEBOOKS[rulebook].machine.table}
    carry_out = Machine.carry_out

    def note(machine, row, effects):
        untaken.pop(id(row), None)
        carry_out(machine, row, effects)

    monkeypatch.setattr(Machine, "carry_out", note)
    for path in sorted((FIXTURES / rulebook).glob("*.yaml")):
        with Store() as store:
            replay(path, store)
    assert [(row.rule, row.source, row.trigger) for row in untaken.values()] == []


def test_a_finished_scenario_played_again_stores_nothing(location):
    with Store(location) as store:
        assert replay(FIXTURES / "nz-electricity/periods-part-ways.yaml", store).differences == []
        head = store.head()
        assert replay(FIXTURES / "nz-electricity/periods-part-ways.yaml", store).differences == []
        assert store.head() == head
