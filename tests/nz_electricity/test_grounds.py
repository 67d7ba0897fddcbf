"""What people are told about revised data and new ratios. The scenarios check the prices."""

from tests.support.desk import CLEAN, INFEASIBLE, WASHER, demand

REOFFER = {"offers": [{"unit": "A", "tranche": 1, "price": 119}]}


def test_the_sender_and_the_trail_are_told_what_has_no_effect_and_why(desk):
    desk.give_input(CLEAN, rows=demand(CLEAN, quality="initial_estimate"))
    outcome = desk.give("2006-07-11 09:45", "revised_data", by="generator", rows=REOFFER)
    (warning,) = outcome.warnings
    for said in (warning.text, desk.remarks()):
        assert "offers in periods 1-35, 37-48, because no notice has named a situation" in said
        assert "offers in period 36, because a metering situation gives the generator no" in said


def test_a_whole_case_sent_again_warns_of_nothing_that_it_leaves_unchanged(desk):
    desk.give_input(INFEASIBLE)
    outcome = desk.give("2006-07-11 09:45", "revised_data", by="grid_owner", case="ring")
    desk.finish()
    assert outcome.warnings == []
    assert desk.rules() == ["3.6", "3.14"]


def test_a_node_added_in_one_period_reaches_no_other(desk):
    desk.give_input(INFEASIBLE)
    rows = {"demand": [*demand(CLEAN)["demand"], {"period": 36, "node": "OTA", "mw": 10}]}
    desk.give("2006-07-11 09:45", "revised_data", by="grid_owner", rows=rows)
    desk.finish()
    assert desk.rules() == ["3.6", "3.14"]


def test_a_back_dated_ratio_is_published_and_is_the_final_notices_ground(desk):
    desk.give_input(WASHER)
    change = {"parameter": "trigger_ratio", "value": 7, "since": "2006-07-01"}
    desk.give("2006-07-11 09:00", "parameter_change", source="A", consultation="B", **change)
    desk.finish()
    assert desk.rules() == ["3.6", "2A.1.1", "3.14"]
    text = desk.notices()[-1].text
    assert "The data is unchanged" in text
    assert "the trigger ratio has changed from 5 to 7" in text
    assert "Revised data" not in text
