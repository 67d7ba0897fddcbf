"""`priceclock why`, which explains the price that stands from what the store holds."""

import shutil
from decimal import Decimal

import pytest

from tests.explaining.sums import assert_sums, moves, parts
from tests.support.desk import CLEAN, INFEASIBLE, MONDAY, WASHER, demand, local
from workflow.errors import BadInput
from workflow.views.why import why_price


def why_at(desk, node="WKM", period=36, as_of=None):
    explained = why_price(desk.store, "nz-electricity", MONDAY, period, node, as_of)
    assert_sums(explained.why)
    return explained.why


def test_a_spring_washer_is_explained_until_it_is_relaxed(desk):
    desk.give_input(WASHER)
    desk.give("2006-07-12 10:00", "revised_data", by="system_operator", relax=[36])
    desk.finish()
    provisional = why_at(desk, as_of=local("2006-07-11 13:00"))
    assert moves(provisional) == {("B", "energy", 120): 10, ("A", "energy", 50): -9}
    assert provisional.is_spring_washer
    assert "at least 5 times the highest cleared offer ($120.00)" in provisional.sentences[-1]

    final = why_at(desk)
    assert (moves(final), final.is_spring_washer) == ({("A", "energy", 50): 1}, False)
    assert "relaxed TKU_WKM by 2 MW" in final.sentences[-1]


def test_a_provisional_price_rests_on_data_that_had_no_notice(desk):
    desk.give_input(INFEASIBLE)
    desk.give("2006-07-11 09:30", "revised_data", by="grid_owner", rows=demand(CLEAN), notice=False)
    desk.wait_until("2006-07-11 13:00")
    assert moves(why_at(desk)) == {("A", "energy", 50): 1}


def test_a_fallback_price_is_explained_from_the_offer_stack(desk):
    desk.give_input(INFEASIBLE)
    desk.finish()
    exit_point, injection = why_at(desk), why_at(desk, "BPE")
    assert (exit_point.method, exit_point.price) == ("offer_stack", 126)
    assert (moves(exit_point), parts(exit_point)) == ({("B", "energy", 120): 1.05}, (120, 6, 0))
    assert (
        "300 MW, times 1.05 for losses, meets the offers at B's $120.00" in exit_point.sentences[1]
    )
    assert moves(injection) == {("B", "energy", 120): 1}
    assert why_at(desk, period=35).method == "model"


def test_a_price_that_another_plug_in_set_is_not_passed_off_as_the_models(desk):
    from rules.nz_electricity.pricing.plugin import NODAL_PRICES
    from workflow.plugins import PLUGINS, Plugin

    def dearer(request):
        solved = NODAL_PRICES.function(request)
        solved[36].prices["WKM"] = Decimal("51.00")
        return solved

    with PLUGINS.using("nodal-prices", Plugin("1", dearer)):
        desk.give_input(CLEAN)
        desk.finish()
    why = why_price(desk.store, "nz-electricity", MONDAY, 36, "WKM").why
    assert (why.method, why.price, why.redispatch, why.parts) == ("given", 51, [], None)
    assert "gives $50.00 from the same data" in why.sentences[0]


def test_there_is_nothing_to_explain_before_prices_are_out(desk):
    desk.give_input(CLEAN)
    with pytest.raises(BadInput, match="no price stands for period 36 of 2006-07-10"):
        why_at(desk)


def test_why_explains_a_repriced_period_and_names_each_slip(priceclock, fixtures):
    scenario = fixtures / "nz-electricity" / "direction-reprices-without-a-constraint.yaml"
    priceclock("replay", scenario, "--db", "a.db")
    command = ("why", "2004-04-24", "--db", "a.db", "--period")
    why = priceclock(*command, 36, "--node", "wkm", "--json").json
    assert why["redispatch"] == [{"unit": "A", "product": "energy", "mw": 1, "price": "50.00"}]
    assert why["parts"] == {"energy": "50.00", "losses": "0.00", "congestion": "0.00"}
    assert (why["price"], why["status"], why["constraints"]) == ("50.00", "final", [])
    assert "priced without TAURANGA" in priceclock(*command, 36, "--node", "WKM").text
    assert "did you mean WKM" in priceclock(*command, 36, "--node", "WKMM", status=2).err
    assert "no period 49" in priceclock(*command, 49, "--node", "WKM", status=2).err


def test_why_explains_what_the_last_release_stored(priceclock, fixtures):
    shutil.copy(fixtures / "stores" / "0.1.0.db", "old.db")
    command = ("why", MONDAY, "--db", "old.db", "--period", 36, "--node", "WKM", "--json")
    why = priceclock(*command).json
    assert why["method"] != "given"
    total = sum(Decimal(str(row["mw"])) * Decimal(row["price"]) for row in why["redispatch"])
    assert total == Decimal(why["price"])
