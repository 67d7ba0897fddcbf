import json
import re
import shutil
from datetime import date
from decimal import Decimal

import pytest

from rules.wa_price_limits.market import ZONE
from rules.wa_price_limits.pricing.limits import Limit
from rules.wa_price_limits.rulebook import RULEBOOK
from workflow.calendars import parse_instant
from workflow.clock import FrozenClock, SystemClock
from workflow.engine import Engine, take_in
from workflow.errors import BadInput
from workflow.plugins import PLUGINS, Plugin
from workflow.store import Store
from workflow.views import subject_status

GAS = {"variable_om": "57.18", "heat_rate": "19.047", "fuel_cost": "7.57", "risk_margin": "0.2"}
REPORT = {
    "loss_factor": "1.0322",
    "gas": GAS,
    "distillate": GAS | {"fuel_cost": "13.89"},
    "coefficients": {"non_fuel": "84.07", "fuel": "19.311"},
}


class Operator:
    """A review of 2016/17 whose submissions have closed."""

    def __init__(self, store):
        self.store = store
        self.clock = FrozenClock(parse_instant("2016-04-18 09:00", ZONE))
        self.engine = Engine(store, self.clock)
        self.give("draft_report")
        self.at("2016-06-10 09:00").engine.run_due()

    def at(self, when):
        self.clock.advance_to(parse_instant(when, ZONE))
        return self

    def give(self, event, subject="2016/17", decides=True, **fields):
        submission = take_in("wa-price-limits", subject, event, fields)
        return self.engine.submit([submission], decides=decides).notices(self.store)

    def approve(self):
        self.give("final_report", **REPORT)
        self.give("approved", effective="2016-07-01 08:00")

    @property
    def standing(self):
        return subject_status(self.store, "wa-price-limits", "2016/17").standing


@pytest.fixture
def operator():
    with Store() as store:
        yield Operator(store)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"gas": GAS | {"heat_rate": "19047"}}, "GJ/GWh"),
        ({"gas": GAS | {"heat_rate": "0.019"}}, "no unit can burn less"),
        ({"gas": GAS | {"risk_margin": "22.7"}}, "write 22.7% as 0.227"),
        ({"gas": GAS | {"risk_margin_dollars": "44"}}, "give one of risk_margin"),
        ({"gas": GAS | {"risk_margin": None}}, "give one of risk_margin"),
        ({"gas": GAS | {"fuel_cost": "nan"}}, "fuel_cost"),
        ({"gas": [GAS, GAS]}, "needs its own name"),
        ({"gas": []}, "gas"),
        ({"coefficients": None}, "coefficients is required"),
        (dict.fromkeys(["gas", "distillate", "coefficients"]), "give gas, or distillate"),
        ({"loss_factor": "0"}, "loss_factor"),
        ({"lossfactor": "1"}, "unknown field 'lossfactor'"),
        ({"stated": {"maximun": "240"}}, "stated"),
        ({"subject": "2016/18"}, "not a financial year"),
    ],
)
def test_a_bad_report_is_refused_and_changes_nothing(operator, changes, cause):
    head = operator.store.head()
    with pytest.raises(BadInput, match=cause):
        operator.give("final_report", **REPORT | changes)
    assert operator.store.head() == head


@pytest.mark.parametrize(
    ("event", "fields", "cause"),
    [
        ("draft_report", {"gas": GAS}, "loss_factor is required"),
        ("revised_data", {}, "nothing is revised"),
        ("approved", {"effective": "2016-07-01"}, "has no time of day"),
        ("declined", {"failed": ["price"]}, "'method' or 'consultation'"),
        ("distillate_price", {"month": "July", "price": "13"}, "not a month"),
    ],
)
def test_other_bad_events_are_refused(operator, event, fields, cause):
    with pytest.raises(BadInput, match=cause):
        operator.give(event, **fields)


def test_data_given_twice_is_published_once(operator):
    operator.give("final_report", **REPORT)
    assert operator.give("revised_data", loss_factor="1.03220") == []
    operator.give("approved", effective="2016-07-01 08:00")
    assert len(operator.give("distillate_price", month="2016-07", price="13.56")) == 1
    assert operator.give("distillate_price", month="2016-07", price="13.56") == []


def test_a_new_loss_factor_moves_the_limits_and_not_the_coefficients(operator):
    operator.give("final_report", **REPORT, stated={"maximum": "234"})
    (revised,) = operator.give("revised_data", loss_factor="1")
    figures = revised.details["figures"]
    assert (figures["maximum"], figures["fuel_coefficient"]) == ("242", "19.311")  # 201.37 × 1.2
    assert "maximum (stated 234, calculated 242)" in revised.text
    operator.give("revised_data", coefficients={"non_fuel": "80", "fuel": "20"})
    operator.give("approved", effective="2016-07-01 08:00")
    (july,) = operator.give("distillate_price", month="2016-07", price="10")
    assert july.details["figures"]["price"] == "280"


def test_the_effective_time_can_be_moved_until_it_comes(operator):
    operator.approve()
    operator.give("effective_time", effective="2016-07-15 08:00")
    operator.at("2016-07-15 07:59").engine.run_due()
    assert operator.standing.state == "scheduled"
    with pytest.raises(BadInput, match="have taken effect"):
        operator.at("2016-07-15 08:01").give("effective_time", effective="2016-08-01 08:00")


def test_an_approval_held_up_by_an_outage_is_not_back_dated(operator):
    operator.give("final_report", **REPORT)
    operator.at("2016-06-30 09:00").give("approved", effective="2016-07-01 08:00", decides=False)
    (approval,) = operator.at("2016-07-02 10:00").engine.run_due().notices(operator.store)
    assert approval.details["figures"]["effective"] == "2016-07-02T10:00:00+08:00"


def test_the_next_months_price_is_owed_and_a_skipped_month_is_unrecorded(operator):
    operator.approve()
    operator.give("distillate_price", month="2016-07", price="13")
    operator.at("2016-09-05 09:00").give("distillate_price", month="2016-09", price="13")
    monthly = [duty for duty in operator.standing.duties if duty.rule == "6.20.3(b)"]
    assert [duty.status() for duty in monthly] == ["met", "unrecorded", "late", "open"]
    assert monthly[-1].due.astimezone(ZONE).date() == date(2016, 10, 1)
    assert all(duty.assumed for duty in monthly)


def test_a_review_closes_at_the_end_of_its_year(operator):
    operator.approve()
    operator.at("2017-07-01 08:00").engine.run_due()
    assert (operator.standing.state, operator.standing.is_open) == ("held_over", False)


def test_a_parameter_chooses_another_plug_in(operator):
    flat = Plugin("7", lambda request: Limit(Decimal(100), Decimal(11), ["Flat"]))
    change = {
        "parameter": "limit_plugin",
        "value": "flat",
        "since": "2016-06-01",
        "source": "A trial",
    }
    with PLUGINS.using("flat", flat):
        operator.give("parameter_change", **change)
        (proposal,) = operator.give("final_report", **REPORT)
    assert (proposal.details["figures"]["maximum"], proposal.basis.plugins) == (
        "111",
        {"flat": "7"},
    )


def test_the_authority_gets_the_working_and_the_submissions(priceclock, fixtures, tmp_path):
    scenario = fixtures / "wa-price-limits" / "declined-on-consultation.yaml"
    priceclock("replay", scenario, "--out", "notices")
    documents = [path.read_text("utf-8") for path in tmp_path.glob("notices/*-proposed-limits.md")]
    (final,) = [each for each in documents if "- A retailer: The margin is too wide." in each]
    assert "(57.18 + 19.047 × 7.57) ÷ 1.0322 = 195.08" in final
    assert "| Maximum | 240 |" in final


def test_a_report_is_priced_with_no_store(priceclock, fixtures, tmp_path):
    ran = priceclock("wa", "report", fixtures / "wa-price-limits" / "inputs" / "candidates.yaml")
    assert "Parkeston on gas. Cost with the margin: 210.00" in ran.text
    assert "Limit on gas: $234/MWh, from Pinjar" in ran.text
    assert list(tmp_path.iterdir()) == []


def test_the_reset_command_publishes_on_the_real_clock(priceclock, tmp_path, freezable, freezer):
    def submit(when, event):
        freezer.move_to(when)
        events = {"rulebook": "wa-price-limits", "subject": "2016/17", "events": event}
        (tmp_path / "events.yaml").write_text(json.dumps(events))
        priceclock("submit", "events.yaml")

    submit("2016-04-18", [{"event": "draft_report"}])
    approved = {"event": "approved", "effective": "2016-07-01 08:00"}
    submit("2016-06-21", [{"event": "final_report", **REPORT}, approved])
    (notice,) = priceclock("wa", "reset", "2016-17", "2016-07", "13.56", "--json").json["notices"]
    assert notice["figures"]["price"] == "346"
    freezer.move_to("2016-07-02")
    assert "Alternative Maximum STEM Price 346" in priceclock("wa", "in-force").text


def test_a_reset_for_a_mistyped_year_is_refused(operator):
    operator.give("final_report", **REPORT)
    operator.give("approved", effective="2016-07-01 08:00")
    with pytest.raises(BadInput, match="2061-07 is more than a year away"):
        operator.give("distillate_price", month="2061-07", price="13.56")


def test_a_revised_draft_reopens_submissions_that_had_closed(operator):
    (notice,) = operator.give("draft_report", closes="2016-06-20")
    assert (notice.rule, notice.details["figures"]["closes"]) == ("6.20.9A", "2016-06-20")
    assert operator.give("draft_report", closes="2016-06-20") == []
    operator.give("submission", by="A retailer", text="Too high.")
    operator.at("2016-06-21 09:00").give("final_report", **REPORT)
    assert [each.status() for each in operator.standing.duties if each.rule == "6.20.10"] == ["met"]


def test_a_revision_leaves_an_approved_limit_as_it_was(operator):
    operator.give("final_report", **REPORT)
    (maximum,) = operator.give("approved", limits="maximum", effective="2016-07-01 08:00")
    (revised,) = operator.give("revised_data", loss_factor="1")
    assert "fuel_coefficient" not in maximum.details["figures"]
    assert "maximum" not in revised.details["figures"]
    assert (maximum.price_status, operator.standing.state) == ("final", "with_authority")


def test_a_month_that_the_limits_no_longer_reach_stays_on_record_as_released(operator):
    operator.approve()
    operator.give("effective_time", effective="2016-08-15 08:00")
    monthly = [duty for duty in operator.standing.duties if duty.rule == "6.20.3(b)"]
    assert [(duty.what[-7:], duty.status()) for duty in monthly] == [
        ("2016-07", "released"),
        ("2016-08", "open"),
    ]


def test_no_review_is_owed_for_a_year_after_the_limits_ended(operator):
    operator.at("2023-05-01 09:00").give("no_change", subject="2023/24", reasons="They end soon.")
    assert operator.at("2024-07-02 09:00").engine.run_due().notices(operator.store) == []
    assert not subject_status(operator.store, "wa-price-limits", "2023/24").is_open


def test_control_codes_and_direction_overrides_are_written_out(operator):
    odd = "a\x1b[2Jb\u202ec"
    operator.give("draft_report", closes="2016-06-10")
    operator.give("submission", by=odd, text=odd)
    operator.at("2016-06-11 09:00").engine.run_due()
    (proposal,) = operator.give("final_report", **REPORT | {"gas": GAS | {"unit": odd}})
    (document,) = RULEBOOK.files(proposal).values()
    assert not set(document) & {"\x1b", "\u202e"}
    assert r"- a\x1b[2Jb\u202ec: a\x1b[2Jb\u202ec" in re.sub(r"\\(.)", r"\1", document)


def test_every_event_has_a_command(priceclock, fixtures):
    def give(at, command, *arguments):
        ran = priceclock("wa", command, "2016/17", *arguments, "--at", f"2016-{at} 09:00", "--json")
        return ran.json["notices"][-1] if ran.json["notices"] else None

    units = fixtures / "wa-price-limits" / "inputs" / "units-2016.csv"
    report = (units, "--loss-factor", "1.0298", "--non-fuel", "84.07", "--fuel", "19.311")
    assert give("03-01", "no-change", "--reasons", "Costs are flat.")["kind"] == "limits_unchanged"
    assert give("04-18", "draft", *report)["figures"]["closes"] == "2016-05-30"
    assert give("05-01", "submission", "Too high.", "--by", "A retailer") is None
    assert give("06-10", "final", *report)["figures"]["gas_before_margin"] == "195.54"
    revised = give("06-16", "revise", "--loss-factor", "1.0322")
    assert revised["figures"]["gas_before_margin"] == "195.08"
    assert give("06-20", "decline", "method", "--limit", "maximum")["limits"] == ["maximum"]
    approved = give("06-21", "approve", "--limit", "alternative-maximum")
    assert approved["figures"]["fuel_coefficient"] == "19.311"
    assert give("06-22", "effective", "2016-07-01 08:00")["kind"] == "effective_time"
    assert give("06-27", "reset", "2016-07", "13.56")["figures"]["price"] == "346"


def test_a_review_of_the_first_release_carries_on(fixtures, tmp_path, freezable, freezer):
    freezer.move_to("2025-06-15")
    july = take_in(
        "wa-price-limits", "2016/17", "distillate_price", {"month": "2025-07", "price": 12}
    )
    with Store(shutil.copy(fixtures / "stores" / "0.1.0.db", tmp_path)) as old:
        notices = Engine(old, SystemClock()).submit([july]).notices(old)
        duties = subject_status(old, "wa-price-limits", "2016/17").standing.duties
    assert notices[-1].details["figures"]["price"] == "316"  # 84.07 + 19.311 × 12
    assert [duty.status() for duty in duties] == ["met"] * 4 + ["unrecorded"] * 11
