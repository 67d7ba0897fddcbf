"""Explanations of a real-time period's price, which is a mean by time."""

import shutil
from pathlib import Path

import pytest

from rules.nz_realtime import spd
from tests.explaining.sums import assert_sums, moves
from workflow.replay import replay
from workflow.store import Store
from workflow.views.why import why_price

DEMO = Path(spd.__file__).parent / "demo_grid"
DAY = "2025-05-13"


def why_after(tmp_path, *events):
    scenario = tmp_path / "scenario.yaml"
    scenario.write_text(
        f"rulebook: nz-realtime\ntitle: A day\nsubject: '{DAY}'\nevents:\n"
        + "".join(f"  - {{at: '{DAY} 17:58', event: dispatch_prices, {it}}}\n" for it in events)
    )
    with Store() as store:
        replay(scenario, store)
        return why_price(store, "nz-realtime", DAY, 36, "OTA2201").why


def test_a_periods_figures_are_the_means_of_its_cases(tmp_path):
    """The line to OTA is full in the last two of the six cases, and has room before."""
    branches = shutil.copytree(DEMO / "dispatched", tmp_path / "cases") / "branches.csv"
    branches.write_text(branches.read_text().replace(",1,6", ",1,10").replace(",7,12", ",11,12"))
    why = why_after(tmp_path, "file: cases, periods: [36]")
    assert_sums(why)
    for spell in why.spells:
        assert_sums(spell.why)
    assert [spell.why.is_spring_washer for spell in why.spells] == [False] * 4 + [True] * 2
    assert moves(why)["OTA GEN", "energy", 240] == round(2 / 6, 4)
    (line,) = why.constraints
    effects = [spell.why.constraints[0].effect for spell in why.spells[4:]]
    assert float(line.effect) == pytest.approx(float(sum(effects) / 6), abs=0.02)
    assert why.is_spring_washer
    assert why.sketches[0].constraint == line.name == "WKM_OTA"


def test_a_published_price_in_place_of_a_cases_own_is_not_explained_by_that_case(tmp_path):
    row = f"{{time: '{DAY} 17:55', node: OTA2201, price: '300'}}"
    why = why_after(tmp_path, f"file: '{DEMO / 'dispatched'}', periods: [36]", f"rows: [{row}]")
    assert (why.price, why.redispatch, why.parts) == ((5 * 240 + 300) / 6, [], None)
    assert [spell.why is None for spell in why.spells] == [False] * 5 + [True]
    assert why.sentences[1].startswith("For 1 of them, only published dispatch prices were given")


def test_a_repriced_period_and_its_neighbour_are_each_explained_by_their_own_data(fixtures):
    with Store() as store:
        replay(fixtures / "nz-realtime" / "direction-reprices.yaml", store)
        repriced, neighbour = (
            why_price(store, "nz-realtime", "2024-05-10", period, "OTA2201") for period in (36, 35)
        )
    assert "(200 × 600 + 220 × 1200) ÷ 1800" in repriced.why.sentences[0]
    assert (neighbour.why.method, neighbour.notice.periods) == ("time_weighted", (35, 37))


def test_why_says_plainly_that_only_published_prices_were_given(priceclock, fixtures):
    priceclock("replay", fixtures / "nz-realtime" / "forecast-covers-the-gap.yaml", "--db", "a.db")
    command = ("why", "2024-05-10", "--db", "a.db", "--node", "OTA2201", "--period")
    text = priceclock(*command, 36).text
    assert "(20 × 45 + 100 × 1755) ÷ 1800" in text
    assert "A forecast price stood in for the first 45 seconds" in text
    assert "Only published dispatch prices were given" in text
    why = priceclock(*command, 38, "--json").json
    assert (why["price"], why["redispatch"], why["parts"]) == ("100.00", [], None)
    assert "leaves out the first 12 seconds" in why["sentences"][1]
