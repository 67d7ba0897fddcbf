"""Each slip, from its warning through its correction to the right limits."""

import pytest

from rules.wa_price_limits.market import ZONE
from workflow.calendars import parse_instant
from workflow.clock import FrozenClock
from workflow.engine import Engine, take_in
from workflow.errors import BadInput
from workflow.store import Store

GAS = {
    "variable_om": "57.18",
    "heat_rate": "19.047",
    "fuel_cost": "7.57",
    "risk_margin_dollars": "44.46",
}
REPORT = {
    "loss_factor": "1.0322",
    "gas": GAS,
    "distillate": GAS
    | {"heat_rate": "19.098", "fuel_cost": "13.89", "risk_margin_dollars": "33.88"},
    "coefficients": {"non_fuel": "84.07", "fuel": "19.311"},
}
USUAL = {
    "draft_report": ("04-18", {}),
    "final_report": ("06-16", REPORT),
    "approved": ("06-21", {"effective": "2016-07-01 08:00"}),
    "distillate_price": ("06-27", {"month": "2016-07", "price": "13.56"}),
}


class Review:
    """That of 2016, whose events can be given one at a time."""

    def __init__(self, store):
        self.store = store
        self.clock = FrozenClock(parse_instant("2016-01-01 09:00", ZONE))
        self.engine = Engine(store, self.clock)
        self.figures = {}

    def give(self, event, subject="2016/17", year=2016, **changes):
        """The warnings, by check."""
        day, fields = USUAL[event]
        self.clock.advance_to(parse_instant(f"{year}-{day} 09:00", ZONE))
        outcome = self.engine.submit([take_in("wa-price-limits", subject, event, fields | changes)])
        self.figures |= {n.kind: n.details.get("figures") for n in outcome.notices(self.store)}
        return {warning.check: warning.text for warning in outcome.warnings}

    def give_usual(self, first="draft_report", before=None):
        names = list(USUAL)
        for event in names[names.index(first) : names.index(before) if before else None]:
            assert self.give(event) == {}, event

    def void(self, subject="2016/17", **options):
        self.engine.void("wa-price-limits", subject, "A slip", **options)


@pytest.fixture
def review():
    with Store() as store:
        yield Review(store)


@pytest.mark.parametrize(
    ("event", "slip", "check", "figures"),
    [
        ("draft_report", {"subject": "2015/16"}, "wrong_year", "Is this the review for 2016/17?"),
        ("draft_report", {"subject": "2017/18"}, "wrong_year", "2017/18 begins on 2017-07-01"),
        ("draft_report", {"closes": "2017-05-30"}, "far_date", "407 days after today"),
        # (57.18 + 19.047 × 75.7) ÷ 1.0322 + 44.46 = 1,496.73
        (
            "final_report",
            {"gas": GAS | {"fuel_cost": "75.7"}},
            "far_figure",
            "1497, far from the 240",
        ),
        ("final_report", {"loss_factor": "1.322"}, "far_figure", "1.322, far from the 1.0322"),
        (
            "final_report",
            {"coefficients": {"non_fuel": "840.7", "fuel": "19.311"}},
            "far_figure",
            "give $1108.93/MWh, but the units' costs give $346",
        ),
        ("final_report", {"stated": {"maximum": "253"}}, "stated_differs", "$253, but its"),
        ("approved", {"effective": "2017-07-01 08:00"}, "wrong_year", "take effect on 2017-07-01"),
        ("distillate_price", {"price": "135.6"}, "far_figure", "135.6, far from the 13.89"),
        ("distillate_price", {"month": "2017-06"}, "far_date", "2017-06-01, is 339 days"),
        ("distillate_price", {"stated": "336"}, "stated_differs", "$336, but its inputs give $346"),
    ],
)
def test_a_slip_is_warned_of_and_put_right(review, event, slip, check, figures):
    review.give_usual(before=event)
    assert figures in review.give(event, **slip)[check]
    review.void(slip.get("subject", "2016/17"), authority="The Authority")
    review.give_usual(first=event)
    assert review.figures["approved_limits"]["maximum"] == "240"
    assert review.figures["alternative_maximum"]["price"] == "346"


def test_taking_back_approved_limits_needs_an_authority(review):
    review.give_usual(before="distillate_price")
    with pytest.raises(BadInput, match="authority"):
        review.void()


def test_a_report_is_set_beside_last_years(review):
    review.give_usual()
    assert "2016/17" in review.give("draft_report", "2017/18", 2017, **REPORT)["same_input"]
    dearer = REPORT | {"gas": GAS | {"fuel_cost": "17.57"}}
    assert (
        "is 424, far from the 240"
        in review.give("final_report", "2017/18", 2017, **dearer)["far_figure"]
    )


def test_a_limit_that_the_draft_left_alone_is_warned_of(review):
    simulated = GAS | {"risk_margin_dollars": None, "simulation": {"seed": 1, "draws": 1000}}
    assert [*review.give("draft_report", loss_factor="1.0322", gas=simulated)] == ["gas_uncapped"]
    assert "no Alternative Maximum" in review.give("final_report")["not_consulted"]


def test_any_date_after_the_limits_ended_is_warned_of(review):
    assert review.give("draft_report", "2023/24", 2023) == {}
    assert review.give("final_report", "2023/24", 2023) == {}
    assert [*review.give("approved", "2023/24", 2023, effective="2023-10-01 08:00")] == [
        "limits_ended"
    ]
    assert "limits_ended" in review.give("draft_report", "2024/25", 2024)


def test_a_table_of_units_without_a_loss_factor_names_the_option(priceclock, fixtures):
    units = fixtures / "wa-price-limits/inputs/units-2016.csv"
    assert "--loss-factor" in priceclock("wa", "final", "2016/17", units, status=2).err
