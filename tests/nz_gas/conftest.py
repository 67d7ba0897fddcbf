import json

import pytest

from workflow.replay import replay
from workflow.store import Store


@pytest.fixture(scope="session")
def gas(fixtures):
    return fixtures / "nz-gas"


@pytest.fixture
def store():
    with Store() as store:
        yield store


@pytest.fixture
def write(tmp_path):
    def write(name, *lines):
        path = tmp_path / name
        path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
        return path

    return write


@pytest.fixture
def play(store, write):
    """Replays events, each given as (time, event, fields), into the test's store."""

    def play(*events, rulebook="nz-gas", subject="test", until=None, **parameters):
        scenario = {
            "rulebook": rulebook,
            "subject": subject,
            "parameters": parameters,
            "events": [{"at": at, "event": name, **fields} for at, name, fields in events],
        }
        result = replay(
            write("scenario.yaml", json.dumps(scenario, default=str)), store, until=until
        )
        assert result.differences == []
        return result

    return play


@pytest.fixture
def made_up(gas):
    """A contingency up to its market data. Mean netbacks: 12.00, 10.75, 8.50 and 9.00."""
    data = {
        "electricity_prices": gas / "made-up-prices.csv",
        "plants": gas / "made-up-plants.csv",
        "carbon_cost": "0.50",
    }
    return [
        ("2012-03-03 12:48", "declared", {}),
        ("2012-03-03 13:45", "terminated", {}),
        ("2012-03-05 10:00", "expert_appointed", {"expert": "The expert"}),
        ("2012-03-06 10:00", "market_data", data),
    ]
