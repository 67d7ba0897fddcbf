import json
import shutil

import pytest

from tests.support.desk import CASES

INPUT = {"at": "2006-07-11 07:15", "event": "input_information", "case": str(CASES / "ring")}


@pytest.fixture
def scenario(tmp_path):
    def write(**keys):
        document = {"rulebook": "nz-electricity", "subject": "2006-07-10", "events": [INPUT]}
        (tmp_path / "day.yaml").write_text(json.dumps(document | keys))
        return tmp_path / "day.yaml"

    return write


def test_json_has_the_fixed_fields(priceclock):
    situation, final = priceclock("replay", CASES / "relaxed-by-1000.yaml", "--json").json[
        "notices"
    ]
    assert situation["situations"] == {"36": ["spring_washer"]}
    assert situation["constraints"] == {"36": ["TKU_WKM"]}
    fixed = {
        "rulebook": "nz-electricity",
        "subject": "2006-07-10",
        "kind": "final_prices",
        "rule": "3.14",
        "at": "2006-07-11T10:00:00+12:00",
        "due": "2006-07-11T12:00:00+12:00",
        "late": False,
        "periods": [*range(1, 49)],
    }
    assert {name: final[name] for name in fixed} == fixed
    assert final["prices"]["1"]["WKM"] == "50.00"


def test_the_timeline_reads_as_a_story(priceclock):
    text = priceclock("replay", CASES / "relaxed-by-1000.yaml").text
    assert "Tue 2006-07-11 10:00 #5 revised data The system operator gave revised data" in text
    assert "[rule 3.14, due Tue 2006-07-11 12:00]" in text


def test_a_difference_is_printed_and_exits_1(priceclock, scenario):
    path = scenario(expect=[{"kind": "final_prices", "rule": "3.14"}])
    assert "rule is 3.4, not 3.14" in priceclock("replay", path, status=1).text


def test_an_event_that_should_be_refused_and_is_not_fails(priceclock, scenario):
    path = scenario(events=[INPUT | {"refused": "too early"}])
    assert "should be refused" in priceclock("replay", path, status=1).text


def test_a_scenario_that_has_grown_carries_on_in_its_store(priceclock, scenario):
    priceclock("replay", scenario(), "--db", "replay.db")
    grown = scenario(events=[INPUT, INPUT | {"at": "2006-07-12 07:15", "subject": "2006-07-11"}])
    notices = priceclock("replay", grown, "--db", "replay.db", "--json").json["notices"]
    assert [notice["subject"] for notice in notices] == ["2006-07-10", "2006-07-11"]


def test_a_replay_never_writes_to_a_live_store(priceclock, scenario, monkeypatch):
    priceclock("run", CASES / "ring", "--day", "2006-07-09", "--db", "live.db")
    assert "live store" in priceclock("replay", scenario(), "--db", "live.db", status=2).err
    monkeypatch.setenv("PRICECLOCK_DB", "live.db")
    assert len(priceclock("replay", scenario(), "--json").json["notices"]) == 1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rulebook": "nz-electrics"}, "unknown rulebook 'nz-electrics'"),
        ({"expects": []}, "unknown field 'expects'"),
        ({"parameters": {"trigger_ration": 4}}, "did you mean trigger_ratio"),
        ({"parameters": {"trigger_ratio": -1}}, "greater than 0"),
        ({"events": [{"event": "generator_metering"}]}, "event 1 (generator_metering): at is"),
        ({"events": [INPUT | {"at": "2024-04-07 02:30"}]}, "occurs twice"),
        ({"outages": [{"from": "2006-07-11 09:00", "to": "2006-07-11 08:00"}]}, "must end after"),
    ],
)
def test_a_bad_scenario_gets_one_message(priceclock, scenario, keys, message):
    ran = priceclock("replay", scenario(**keys), status=2)
    assert message in ran.err
    assert len(ran.err.splitlines()) == 1


def test_the_pytest_fixture_replays_a_timeline(replay_timeline):
    result = replay_timeline("../../fixtures/nz-electricity/relaxed-by-1000.yaml")
    assert result.notices[-1]["prices"]["36"]["WKM"] == "50.00"


def test_the_pytest_fixture_fails_on_a_difference(replay_timeline, scenario):
    with pytest.raises(pytest.fail.Exception, match=r"rule is 3\.4"):
        replay_timeline(scenario(expect=[{"kind": "final_prices", "rule": "3.14"}]))


def test_the_demo_tells_three_days_and_never_reuses_a_store(priceclock, tmp_path):
    notices = priceclock("demo", "--json").json["notices"]
    finals = [notice["rule"] for notice in notices if notice["kind"] == "final_prices"]
    assert finals == ["3.4", "3.14", "3.21C.1"]
    assert "priceclock audit verify --db demo-2.db" in priceclock("demo").text
    assert sorted(path.name for path in tmp_path.glob("*.db")) == ["demo-2.db", "demo.db"]


def test_expected_times_are_instants_however_they_are_written(priceclock, scenario):
    final = {"kind": "final_prices", "at": "2006-07-11 09:00", "due": "2006-07-11T00:00:00Z"}
    assert "PASSED" in priceclock("replay", scenario(expect=[final])).text
    late = scenario(expect=[final | {"at": "2006-07-11 09:01"}])
    assert "not 2006-07-11T09:01:00+12:00" in priceclock("replay", late, status=1).text


def test_an_expected_kind_that_is_a_list_matches_nothing(priceclock, scenario):
    path = scenario(expect=[{"kind": ["final_prices"]}])
    assert "no notice matches" in priceclock("replay", path, status=1).text


def test_a_replay_does_not_carry_on_from_inputs_that_have_changed(priceclock, scenario, tmp_path):
    events = [INPUT | {"case": str(shutil.copytree(CASES / "ring", tmp_path / "case"))}]
    resume = ("replay", scenario(events=events), "--db", "replay.db")
    priceclock(*resume, "--until", "2006-07-11 08:00")

    scenario(events=events, parameters={"trigger_ratio": 4})
    assert "have changed since it was played" in priceclock(*resume, status=2).err
    scenario(events=events)
    (tmp_path / "case" / "demand.csv").write_text("node,mw\nWKM,241\n")
    assert "have changed since it was played" in priceclock(*resume, status=2).err
