import pytest

from tests.support.desk import CASES, CLEAN, INFEASIBLE, MONDAY, WASHER, demand, local
from workflow.clock import SystemClock
from workflow.engine import Engine, take_in
from workflow.errors import BadInput, NotAllowed
from workflow.plugins import PLUGINS, Plugin
from workflow.store.tables import RECORDS


def event(name, subject=MONDAY, key="", **fields):
    return take_in("nz-electricity", subject, name, fields, folder=CASES, key=key)


def test_if_one_event_is_refused_none_is_stored(desk):
    desk.wait_until("2006-07-11 07:15")
    sound = event("input_information", case="ring")
    with pytest.raises(NotAllowed, match="not allowed now"):
        desk.engine.submit([sound, event("revised_data", by="grid_owner")])
    assert desk.store.head() == 0


def test_the_same_input_again_stores_nothing(desk):
    desk.give_input(WASHER)
    head = desk.store.head()
    assert desk.give_input(WASHER, "2006-07-11 07:20").repeats
    assert desk.store.head() == head


def test_an_event_with_a_known_key_is_stored_once(desk):
    desk.wait_until("2006-07-11 04:00")
    for _ in range(2):
        desk.engine.submit([event("generator_metering", key="file-1")])
    assert len(desk.store.records(RECORDS.c.type == "event")) == 1


def test_a_cut_off_that_nobody_ran_is_decided_before_a_later_event(desk):
    desk.give_input(INFEASIBLE)
    desk.clock.advance_to(local("2006-07-11 10:00:01"))
    desk.engine.submit([event("revised_data", by="grid_owner", rows=demand(CLEAN))])
    assert desk.rules() == ["3.6", "3.11.1", "3.11.2", "3.11.3"]


def test_an_event_that_lay_in_an_inbox_counts_from_its_arrival(desk):
    desk.give_input(INFEASIBLE)
    desk.clock.advance_to(local("2006-07-11 11:00"))
    revision = event("revised_data", by="grid_owner", rows=demand(CLEAN))
    desk.engine.submit([revision], received=local("2006-07-11 09:59"))
    desk.engine.run_due()
    assert desk.rules() == ["3.6", "3.14"]
    assert desk.notices()[-1].at == local("2006-07-11 11:00")


def test_only_a_revised_period_is_priced_again(desk):
    model, asked = PLUGINS["nodal-prices"], []

    def watched(request):
        asked.append(list(request.demand))
        return model.function(request)

    with PLUGINS.using("nodal-prices", Plugin(model.version, watched)):
        desk.give_input(INFEASIBLE)
        desk.give("2006-07-11 15:00", "revised_data", by="grid_owner", rows=demand(CLEAN))
        desk.finish()
    assert desk.rules()[-1] == "3.18.2"
    assert asked == [[*range(1, 49)], [36]]


def test_a_notice_records_what_it_rests_on(desk):
    desk.give_input(CLEAN)
    desk.finish()
    basis = desk.notices()[0].basis
    (received,) = desk.store.records(RECORDS.c.type == "event")
    assert received.digests in basis.inputs
    assert basis.plugins == {"nodal-prices": PLUGINS["nodal-prices"].version}
    in_force = {each.name: (each.value, each.assumed) for each in basis.parameters}
    assert in_force["trigger_ratio"] == ("5", False)
    assert in_force["penalties"][1] is True


def test_the_real_clock_never_writes_to_a_replay_store(desk):
    desk.give_input(CLEAN)
    with pytest.raises(BadInput, match="is a practice store"):
        Engine(desk.store, SystemClock())


@pytest.mark.parametrize(
    ("name", "subject", "fields", "message"),
    [
        ("revised_date", MONDAY, {}, "did you mean revised_data"),
        ("revised_data", MONDAY, {"bye": "grid_owner"}, "unknown field 'bye'"),
        ("revised_data", MONDAY, {}, "by is required"),
        ("revised_data", "10 July", {"by": "grid_owner"}, "not a trading day"),
        ("revised_data", "2060-01-05", {"by": "grid_owner"}, "outside the years"),
        ("input_information", MONDAY, {}, "case is required"),
        ("input_information", MONDAY, {"case": "nowhere"}, "nowhere"),
        ("input_information", MONDAY, {"case": "ring", "rows": demand("lots")}, "lots"),
        ("parameter_change", None, {"parameter": "pricing_plugin", "value": "x"}, "unknown plug"),
    ],
)
def test_a_malformed_event_is_refused_with_its_cause(name, subject, fields, message):
    with pytest.raises(BadInput, match=message):
        event(name, subject, **fields)
