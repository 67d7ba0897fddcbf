from tests.support.desk import CLEAN, INFEASIBLE, MONDAY, WASHER, demand, local

GRID_OWNER, OPERATOR = "grid_owner", "system_operator"


def due(desk, party, rule, subject=MONDAY):
    duties = desk.status(subject).standing.duties
    return next(duty.due for duty in duties if (duty.party, duty.rule) == (party, rule))


def test_input_that_never_comes_is_overdue_and_nothing_is_priced(desk):
    desk.give("2006-07-11 00:00", "opened")
    desk.wait_until("2006-07-11 07:30")
    assert desk.duties()[GRID_OWNER, "3.3"] == "open"
    desk.finish()
    assert desk.duties()[GRID_OWNER, "3.3"] == "overdue"
    assert desk.notices() == []


def test_the_morning_duties_are_met_or_late_to_the_second(desk):
    desk.give("2006-07-11 05:00:01", "generator_metering", notice=False)
    desk.give("2006-07-11 07:30", "generator_metering_notice")
    desk.give_input(CLEAN, "2006-07-11 07:30:01")
    assert desk.duties() == {
        ("generator", "3.2.3"): "late",
        ("generator", "3.2.5"): "met",
        (GRID_OWNER, "3.3"): "late",
        (GRID_OWNER, "3.5.2"): "late",
    }


def test_generators_are_not_called_in_breach_on_silence_alone(desk):
    desk.give_input(CLEAN)
    desk.finish()
    assert desk.duties()["generator", "3.2.3"] == "unrecorded"
    assert not desk.status().is_open


def test_a_late_scada_notice_is_on_record_as_late(desk):
    desk.give_input(WASHER)
    desk.give("2006-07-11 09:00:01", "scada_notice", periods=[3])
    assert desk.duties()[GRID_OWNER, "3.5.4"] == "late"


def test_one_partys_notice_brings_in_anothers_data_and_the_missing_notice_stays(desk):
    desk.give_input(INFEASIBLE)
    desk.give("2006-07-11 09:00", "revised_data", by=GRID_OWNER, rows=demand(CLEAN), notice=False)
    desk.give("2006-07-11 09:30", "revised_data", by=OPERATOR)
    desk.finish()
    assert desk.rules() == ["3.6", "3.14"]
    assert desk.duties()[GRID_OWNER, "3.9"] == "missed"
    assert desk.duties()[OPERATOR, "3.9"] == "met"


def test_a_duty_is_released_when_another_party_resolves_the_situation(desk):
    desk.give_input(INFEASIBLE)
    desk.give("2006-07-11 09:00", "revised_data", by=GRID_OWNER, rows=demand(CLEAN))
    desk.finish()
    assert desk.duties()[GRID_OWNER, "3.8.1"] == "met"
    assert desk.duties()[OPERATOR, "3.8.1"] == "released"


def test_a_situation_on_a_saturday_leaves_until_noon_on_day_2(desk):
    desk.give_input(WASHER, "2006-07-15 07:15", "2006-07-14")
    assert due(desk, OPERATOR, "3.8.2", "2006-07-14") == local("2006-07-18 12:00")


def test_endeavours_excuse_only_the_party_that_states_them(desk):
    desk.give_input(INFEASIBLE)
    desk.give("2006-07-11 09:50", "statement", by=GRID_OWNER, rule="3.8", text="We tried.")
    desk.give("2006-07-13 11:50", "statement", by=GRID_OWNER, rule="3.16", text="We tried.")
    desk.finish()
    assert desk.duties()[GRID_OWNER, "3.8.1"] == "excused"
    assert desk.duties()[OPERATOR, "3.8.1"] == "missed"
    assert desk.duties()[GRID_OWNER, "3.16.1.1"] == "excused"
    assert desk.duties()[OPERATOR, "3.16.1.1"] == "missed"


def test_endeavours_excuse_a_spring_washer_only_once_the_factor_is_applied(desk):
    desk.give_input(WASHER)
    desk.give("2006-07-11 10:30", "statement", by=OPERATOR, rule="3.8.2", text="We tried.")
    assert desk.duties()[OPERATOR, "3.8.2"] == "overdue"
    desk.give("2006-07-11 11:00", "revised_data", by=OPERATOR, relax=[36])
    assert desk.duties()[OPERATOR, "3.8.2"] == "excused"


def test_revised_metering_is_owed_until_no_initial_estimate_is_left(desk):
    desk.give_input(CLEAN, rows=demand(CLEAN, quality="initial_estimate"))
    desk.give("2006-07-12 09:00", "revised_data", by=GRID_OWNER, rows=demand(210))
    assert desk.duties()[GRID_OWNER, "3.26"] == "open"
    desk.give("2006-07-12 10:00", "revised_data", by=GRID_OWNER, rows=demand(210, quality="check"))
    assert desk.duties()[GRID_OWNER, "3.26"] == "met"


def test_after_a_fallback_the_day_stays_open_until_the_board_has_answered(desk):
    desk.give_input(INFEASIBLE)
    for party in (GRID_OWNER, OPERATOR):
        desk.give("2006-07-13 13:00", "statement", by=party, rule="3.24", text="It failed.")
    assert [(duty.party, duty.rule) for duty in desk.status().owed] == [("board", "3.25")]
    desk.give("2006-07-14 09:00", "statement", by="board", rule="3.25", text="Noted.")
    assert not desk.status().is_open


def test_endeavours_excuse_the_afternoons_duty_too(desk):
    desk.give_input(INFEASIBLE)
    desk.give("2006-07-13 11:00", "revised_data", by=GRID_OWNER, rows=demand(290))
    desk.give("2006-07-13 15:50", "statement", by=OPERATOR, rule="3.19", text="We tried.")
    desk.finish()
    assert desk.duties()[OPERATOR, "3.19.1"] == "excused"
    assert desk.duties()[GRID_OWNER, "3.19.1"] == "missed"


def test_once_one_party_resolves_an_infeasibility_the_other_is_no_longer_overdue(desk):
    desk.give_input(INFEASIBLE)
    desk.give("2006-07-12 09:00", "revised_data", by=GRID_OWNER, rows=demand(CLEAN))
    duties = desk.duties()
    assert (duties[GRID_OWNER, "3.8.1"], duties[GRID_OWNER, "3.16.1.1"]) == ("late", "met")
    assert (duties[OPERATOR, "3.8.1"], duties[OPERATOR, "3.16.1.1"]) == ("released", "released")


def test_an_empty_revision_or_one_outside_the_ground_meets_no_duty(desk):
    desk.give_input(INFEASIBLE)
    desk.give("2006-07-11 09:00", "revised_data", by=OPERATOR)
    desk.give("2006-07-11 09:10", "revised_data", by=GRID_OWNER, rows=demand(CLEAN, period=5))
    desk.finish()
    assert desk.duties()[OPERATOR, "3.8.1"] == desk.duties()[GRID_OWNER, "3.8.1"] == "missed"


def test_after_an_outage_both_parties_have_until_day_2_for_revised_metering(desk):
    desk.give_input(CLEAN, rows=demand(CLEAN, quality="initial_estimate"))
    desk.clock.advance_to(local("2006-07-12 08:00"))
    desk.engine.run_due()
    # Provisional prices went out on Wednesday, so day 2 is Friday, a day after rule 3.26's time.
    assert due(desk, GRID_OWNER, "3.26") == local("2006-07-14 12:00")
    assert due(desk, "generator", "3.26") == local("2006-07-14 12:00")
    desk.give("2006-07-14 11:00", "revised_data", by="generator", rows=demand(210, quality="check"))
    assert desk.duties()["generator", "3.26"] == "met"
    assert desk.duties()[GRID_OWNER, "3.26"] == "released"


def test_estimated_scada_data_needs_the_grid_owners_notice(desk):
    desk.give_input(CLEAN, rows={"units": [{"unit": "A", "initial_mw_estimated": "yes"}]})
    assert desk.duties()[GRID_OWNER, "3.7"] == "met"
    assert "SCADA data is estimated at BPE" in desk.remarks()


def test_a_price_that_waited_for_offers_stays_on_record_as_late(desk):
    offers = [{"period": 48, "unit": unit, "tranche": 1, "mw": 0} for unit in "AB"]
    desk.give_input(CLEAN, rows={"offers": offers})
    rows = {"offers": [{**offers[0], "mw": 280}]}
    desk.give("2006-07-14 09:00", "revised_data", by=OPERATOR, rows=rows)
    assert desk.duties()["pricing_manager", "3.23.2"] == "late"


def test_a_generator_that_gave_its_metering_does_not_owe_the_grid_owners_revision(desk):
    desk.give("2006-07-11 04:00", "generator_metering")
    desk.give_input(CLEAN, rows=demand(CLEAN, quality="initial_estimate"))
    desk.finish()
    assert desk.duties()[GRID_OWNER, "3.26"] == "missed"
    assert ("generator", "3.26") not in desk.duties()
