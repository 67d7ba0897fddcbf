from tests.support.desk import CLEAN, INFEASIBLE, WASHER, demand


def situations(notice):
    return notice.details["situations"]


def test_a_node_with_no_demand_in_one_period_is_priced_on_the_period_before(desk):
    others = [{"period": period, "node": "OTA", "mw": 10} for period in range(1, 49)]
    others[34]["mw"] = 100  # With WKM's 200, more than A's 280.
    del others[35]
    desk.give_input(CLEAN, rows={"demand": others})
    desk.wait_until("2006-07-11 11:00")
    notice, _, provisional, _ = desk.notices()
    assert situations(notice) == {"36": ["metering"]}
    assert [provisional.tables["prices"][p]["OTA"] for p in ("36", "37")] == ["120.00", "50.00"]


def test_a_period_can_have_several_situations_but_no_spring_washer_beside_them(desk):
    rows = demand(INFEASIBLE, quality="initial_estimate")["demand"] + demand(WASHER, 37)["demand"]
    desk.give_input(CLEAN, rows={"demand": rows}, scada=[36, 37])
    desk.wait_until("2006-07-11 11:00")
    first, second, *_ = desk.notices()
    assert situations(first) == {"36": ["infeasibility", "metering"]}
    assert situations(second) == {"36": ["infeasibility", "metering", "scada"], "37": ["scada"]}


def test_a_provisional_price_is_marked_where_it_holds_a_penalty(desk):
    desk.give_input(INFEASIBLE)
    desk.wait_until("2006-07-11 11:00")
    provisional = desk.notices()[2]
    assert provisional.details["penalty_periods"] == [36]
    # B's offer, and the 600,000 penalty on the three quarters of its power that crosses TKU_WKM.
    assert provisional.tables["prices"]["36"]["WKM"] == "450120.00"


def test_provisional_prices_on_a_business_day_use_data_that_has_no_notice(desk):
    desk.give_input(INFEASIBLE)
    desk.give("2006-07-11 09:59", "revised_data", by="grid_owner", rows=demand(CLEAN), notice=False)
    desk.wait_until("2006-07-11 11:00")
    assert desk.notices()[2].tables["prices"]["36"]["WKM"] == "50.00"


def test_provisional_prices_on_a_saturday_use_the_data_in_by_0730(desk):
    friday = "2006-07-14"
    desk.give_input(INFEASIBLE, "2006-07-15 07:00", friday)
    desk.give("2006-07-15 07:30", "revised_data", friday, by="grid_owner", rows=demand(WASHER))
    desk.give("2006-07-15 08:00", "revised_data", friday, by="grid_owner", rows=demand(290))
    desk.wait_until("2006-07-15 11:00")
    provisional = desk.notices()[2]
    assert (provisional.rule, provisional.tables["prices"]["36"]["WKM"]) == ("3.12.2", "750.00")


def test_metering_gives_the_adjusted_demand(desk):
    # At an exit point, 100 MWh metered and 20.5 generated in half an hour is 241 MW.
    row = {"period": 36, "node": "WKM", "point": "exit", "metered_mwh": 100, "generation_mwh": 20.5}
    desk.give_input(CLEAN, rows={"metering": [row]})
    assert situations(desk.notices()[0]) == {"36": ["spring_washer"]}
