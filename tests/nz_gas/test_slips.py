"""Each slip, from its warning through its correction to the right price and invoices."""

from collections import Counter
from decimal import Decimal

import pytest

from rules.nz_gas.rulebook import RULEBOOK
from workflow.clock import FrozenClock
from workflow.engine import Engine, take_in
from workflow.errors import BadInput
from workflow.rulebook import SHARED_SUBJECT
from workflow.tables import local_time

SUBJECT = "2017-05-23"


class Contingency:
    """That of May 2017, whose events can be given one at a time."""

    def __init__(self, store, gas):
        self.store, self.gas = store, gas
        self.clock = FrozenClock(local_time(RULEBOOK.zone)("2017-05-23 18:15"))
        self.engine = Engine(store, self.clock)
        self.notices = []
        self.usual = {
            "declared": {"time": "2017-05-23 11:14"},
            "terminated": {"time": "2017-05-23 18:15"},
            "expert_appointed": {"expert": "Covec"},
            "market_data": {
                "plants": "plants-2017.csv",
                "electricity_prices": "prices-2017-05-23.csv",
                "nzu_price": "17",
                "surrender_obligation": "0.67",
                "gas_market_price": "5.60",
            },
            "price_proposed": {"price": "10.62"},
            "price_determined": {"price": "10.62"},
            "imbalances": {"file": "imbalances-2017.csv"},
        }

    def at(self, when):
        self.clock.advance_to(local_time(RULEBOOK.zone)(when))
        return self

    def give(self, event, subject=SUBJECT, **changes):
        """The warnings, by check."""
        fields = self.usual.get(event, {}) | changes
        outcome = self.engine.submit([take_in("nz-gas", subject, event, fields, folder=self.gas)])
        self.notices += outcome.notices(self.store)
        return {warning.check: warning.text for warning in outcome.warnings}

    def give_usual(self, first="declared", before=None):
        names = list(self.usual)
        for event in names[names.index(first) : names.index(before) if before else None]:
            assert self.give(event) == {}, event

    def void(self, **options):
        published = self.engine.void("nz-gas", SUBJECT, "A slip", **options).notices(self.store)
        self.notices += published
        return published

    def switch_on_the_floor(self):
        change = {"parameter": "floor_price", "value": True, "since": "2017-05-23", "source": "A"}
        self.give("parameter_change", SHARED_SUBJECT, **change)

    def figures(self, kind):
        return [each.details["figures"] for each in self.notices if each.kind == kind][-1]

    def owed(self):
        """What each party owes over every invoice and credit note that it was ever sent."""
        owed = Counter()
        for each in self.notices:
            if sign := {"invoice": 1, "credit_note": -1}.get(each.kind):
                owed[each.to[0]] += sign * Decimal(each.details["figures"]["amount"])
        return owed


@pytest.fixture
def contingency(store, gas):
    return Contingency(store, gas)


def test_560_for_5_60_is_warned_of_reversed_and_settled_again(contingency, store):
    contingency.give_usual(before="price_proposed")
    assert contingency.give("price_proposed", price="5.60") == {}
    assert contingency.give("price_determined", price="560") == {
        "far_from_proposal": "The determination of $560.00 a GJ is far from the $5.60 proposed."
    }
    slip = max(each.id for each in store.records() if each.type == "event")
    contingency.give("imbalances")
    assert contingency.figures("settlement")["invoices"] == "9305520.00"  # 16,617 GJ × 560

    with pytest.raises(BadInput, match="authority"):
        contingency.void(event=slip)
    correction, *reversals = contingency.void(event=slip, authority="The industry body")
    assert (correction.kind, len(reversals)) == ("correction", 16)
    assert {each.details["reverses"] for each in reversals} < set(correction.supersedes)
    assert set(contingency.owed().values()) == {0}
    [nova] = [each for each in reversals if each.to == ("Nova Gas",)]
    assert all("is owed $1,505,280.00" in text for text in RULEBOOK.files(nova).values())

    assert contingency.give("price_determined", price="5.60") == {}
    assert contingency.give("imbalances") == {}
    assert contingency.figures("final_price")["price"] == "5.60"
    assert contingency.owed()["Nova Gas"] == Decimal("15052.80")  # 2,688 GJ × 5.60


@pytest.mark.parametrize(
    ("event", "slip", "check", "figures"),
    [
        ("declared", {"time": "2017-04-23 11:14"}, "far_date", "2017-04-23, but the subject is"),
        ("terminated", {"time": "2017-06-23 18:15"}, "far_date", "31 days after the declaration"),
        ("market_data", {"gas_market_price": "560"}, "far_figure", "2010-07-13, $15.00"),
        ("price_proposed", {"price": "106.20"}, "far_figure", "the recommended price, $10.62"),
        ("price_determined", {"price": "16.02"}, "far_from_proposal", "the $10.62 proposed"),
    ],
)
def test_a_slip_is_warned_of_and_put_right(contingency, event, slip, check, figures):
    contingency.at("2017-06-24 09:00").give_usual(before=event)
    assert figures in contingency.give(event, **slip)[check]
    contingency.void(authority="The industry body")
    contingency.give_usual(first=event)
    assert contingency.figures("final_price")["recommended"] == "10.62"
    assert contingency.owed()["Nova Gas"] == Decimal("28546.56")  # 2,688 GJ × 10.62


def test_imbalances_in_megajoules_are_warned_of_and_reversed(contingency, write):
    contingency.give_usual(before="imbalances")
    warned = contingency.give("imbalances", file=write("mj.csv", "party,gj", "Nova Gas,-2688000"))
    assert "-2,688,000 GJ" in warned["far_figure"]
    assert [each.kind for each in contingency.void()] == ["correction", "credit_note"]
    contingency.give_usual(first="imbalances")
    assert contingency.owed()["Nova Gas"] == Decimal("28546.56")


def test_another_contingencys_input_is_warned_of(contingency):
    floor = {"huntly5_generating": False, "vwap_ex_carbon": "5.25"}
    contingency.switch_on_the_floor()
    assert contingency.give("declared", floor_inputs=floor) == {}
    contingency.give_usual(first="terminated")
    later = contingency.at("2017-09-01 10:00")
    warned = later.give("declared", "2017-09-01", time=None, floor_inputs=floor)
    assert SUBJECT in warned["same_input"]
    later.give("terminated", "2017-09-01", time=None)
    for event in ("expert_appointed", "price_proposed", "price_determined"):
        assert later.give(event, "2017-09-01") == {}
    assert SUBJECT in later.give("imbalances", "2017-09-01")["same_input"]


def test_figures_and_dates_that_revise_are_set_beside_the_last(contingency):
    contingency.switch_on_the_floor()
    contingency.give_usual(before="price_proposed")
    assert (
        "$170, and was last $17," in contingency.give("revised_data", nzu_price="170")["far_figure"]
    )
    idle = {"huntly5_generating": False}
    assert contingency.give("floor_data", **idle, vwap_ex_carbon="5.25") == {}
    warned = contingency.give("floor_data", **idle, vwap_ex_carbon="52.50")
    assert "$52.50 a GJ is far from the last floor, $5.25" in warned["far_figure"]
    warned = contingency.give("floor_data", **idle, trades="made-up-trades.csv", carbon_cost="1")
    assert "from 2021-03-03 to 2021-03-11" in warned["far_date"]
    warned = contingency.give("performance_report_extended", until="2018-07-31")
    assert "from 2017-07-05 to 2018-07-31" in warned["far_date"]


def test_a_recommendation_below_the_market_is_warned_of_and_its_notice_says_so(play, made_up, gas):
    data = {"plants": gas / "made-up-plants-curtailed.csv", "gas_market_price": "20"}
    result = play(
        made_up[0],
        ("2012-03-03 13:00", "curtailed", {"bands": ["0", "1a"]}),
        made_up[1],
        (*made_up[3][:2], made_up[3][2] | data | {"warns": ["below_market"]}),
    )
    [notice] = [each for each in result.notices if each["kind"] == "recommended_price"]
    assert "$10.75 a GJ is below the gas market price of $20." in notice["text"]


def test_a_time_without_its_date_is_asked_for_one(priceclock):
    refused = priceclock("gas", "declare", "2017-05-23", "--time", "11:14", status=2)
    assert "11:14 has no date" in refused.err
