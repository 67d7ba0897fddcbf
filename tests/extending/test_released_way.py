"""A rulebook that publishes and lists its duties by itself, as in release 0.1.0."""

from decimal import Decimal

import pytest

from tests.extending.released_way.gas_index import GasIndex
from workflow import rulebook as kit
from workflow.plugins import PLUGINS, Plugin
from workflow.replay import replay
from workflow.store import Store

SCENARIO = """
rulebook: gas-index
subject: '2025-03-03'
events:
  - {at: '2025-03-03 09:00', event: trade, price: '10.00', gj: 300}
  - {at: '2025-03-03 17:01', event: trade, price: '50.00', gj: 100, refused: the day has closed}
expect:
  - {kind: index, rule: '2', figures: {index: '10.00'}}
"""


class Forgetful(GasIndex):
    """It lists a duty only while the day is open."""

    def standing(self, state, step):
        standing = super().standing(state, step)
        if standing.cut_offs:
            due = standing.cut_offs[0].at.replace(hour=12)
            standing.duties = [kit.Duty(party="trader", rule="4", what="a report", due=due)]
        return standing


@pytest.fixture
def played(tmp_path):
    def play(rulebook):
        (path := tmp_path / "day.yaml").write_text(SCENARIO)
        first_price = Plugin("1", lambda trades: Decimal(trades[0][0]))
        with (
            kit.RULEBOOKS.using("gas-index", rulebook),
            PLUGINS.using("volume-weighted-price", first_price),
            Store() as store,
        ):
            assert replay(path, store).differences == []
            return store.position("gas-index", "2025-03-03").decision.standing

    return play


def test_it_still_loads_and_runs(played):
    assert played(GasIndex()).is_finished


def test_a_breach_stays_on_record_when_the_rulebook_stops_listing_it(played):
    assert [(duty.rule, duty.status()) for duty in played(Forgetful()).duties] == [("4", "missed")]


def test_its_timetable_is_still_printed(priceclock):
    with kit.RULEBOOKS.using("gas-index", GasIndex()):
        assert (
            "In trading, on close. The state becomes closed."
            in priceclock("rules", "gas-index").text
        )
