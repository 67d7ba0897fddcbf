"""`audit scenario`: a stored subject becomes a scenario that plays as the subject did."""

import shutil
from datetime import timedelta
from pathlib import Path

import pytest
import yaml

from tests.extending.released_way.gas_index import GasIndex, Trade
from tests.support.desk import CASES, CLEAN, INFEASIBLE, MONDAY, WASHER, Desk, demand, local
from workflow.engine import Engine, Origin, take_in
from workflow.errors import PluginFailed
from workflow.plugins import PLUGINS, Plugin, run_here
from workflow.replay import replay
from workflow.replay.exporting import export_scenario
from workflow.rulebook import RULEBOOKS
from workflow.store import Store

FIXTURES = Path(__file__).parents[2] / "fixtures"
NZ = "nz-electricity"


def written(path):
    return yaml.load(Path(path).read_text(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def outline(notices):
    return [
        [each.get(name) for name in ("kind", "rule", "at", "late", "prices")] for each in notices
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    "path", sorted(FIXTURES.glob("*/*.yaml")), ids=lambda path: f"{path.parent.name}/{path.stem}"
)
def test_every_fixture_survives_the_round_trip(path, tmp_path):
    with Store() as store:
        original = replay(path, store)
        for number, subject in enumerate({each.subject for each in original.records("event")}):
            key = (original.scenario.rulebook, subject)
            made = export_scenario(store, key, tmp_path / str(number))
            assert made.differences == []
            own = [each for each in original.notices if each["subject"] == subject]
            assert outline(written(made.path)["expect"]) == outline(own)
            assert str(FIXTURES) not in made.path.read_text()


@pytest.fixture
def export(priceclock):
    """Exports a subject of store.db, removes the store, and replays the scenario somewhere else."""

    def run(subject=MONDAY):
        made = priceclock("audit", "scenario", subject, "made", "--db", "store.db", "--json").json
        Path("store.db").unlink()
        Path("made").rename("moved")
        played = priceclock("replay", "moved/scenario.yaml", "--json").json
        return made, written("moved/scenario.yaml"), played["notices"]

    return run


def test_it_passes_with_the_original_files_gone_and_fails_on_other_data(priceclock, export):
    shutil.copytree(CASES / "ring", "case")
    priceclock("run", "case", "--day", MONDAY, "--at", "2006-07-11 07:15", "--db", "store.db")
    priceclock("run", "--at", "2006-07-11 13:00", "--db", "store.db")
    shutil.rmtree("case")
    _, scenario, [final] = export()
    assert (final["at"], final["late"]) == ("2006-07-11T13:00:00+12:00", True)
    assert final["prices"]["36"]["WKM"] == "50.00"
    offers = Path("moved", scenario["events"][0]["case"], "offers.csv")
    offers.write_text(offers.read_text().replace(",50", ",51"))
    assert "is 51.00, not 50.00" in priceclock("replay", "moved/scenario.yaml", status=1).text


def test_the_day_whose_reserve_prices_it_used_comes_with_it(priceclock, export):
    priceclock("replay", CASES / "reserve-fallback-from-the-store.yaml", "--db", "store.db")
    made, _, notices = export()
    assert made["other_subjects"] == [{"rulebook": NZ, "subject": "2006-07-03"}]
    # FIR is (1 + 2 + 3 + 2) / 4, and the last of those is 3 July's.
    assert notices[-1]["reserve_prices"]["36"]["NI"]["FIR"] == "2.00"


def test_an_older_day_comes_with_it_only_if_its_state_made_a_difference(priceclock, demo_db):
    priceclock("replay", CASES / "stacked-over-a-weekend.yaml", "--db", "store.db")
    stacked = priceclock("audit", "scenario", "2006-07-08", "a", "--db", "store.db")
    assert "It includes 2006-07-07" in stacked.text
    alone = priceclock("audit", "scenario", "2006-07-12", "b", "--db", demo_db, "--json")
    assert alone.json["other_subjects"] == []


def change(parameter, value, **more):
    fields = {"parameter": parameter, "value": value, "since": "2006-07-01", "source": "A test"}
    return take_in(NZ, None, "parameter_change", fields | more)


def test_only_the_parameter_changes_that_bore_on_it_are_kept_with_their_voids(export):
    with Store("store.db") as store:
        desk = Desk(store)
        desk.engine.submit([change("exit_point_factor", 2)])
        desk.engine.submit([change("trigger_ratio", 7, consultation="A paper")])
        desk.give_input(WASHER)
        desk.wait_until("2006-07-11 09:30")
        desk.engine.void(NZ, "shared", "It was 5", authority="The Board")
        desk.finish()
    _, scenario, notices = export()
    entries = [each.get("parameter") or each.get("command") for each in scenario["events"]]
    assert entries == ["trigger_ratio", None, "void"]
    own = [(each["kind"], each["rule"]) for each in notices if each["subject"] == MONDAY]
    assert own[:3] == [("final_prices", "3.4"), ("correction", "void"), ("situation", "3.6")]


class RunningClock:
    """Passes for the real clock, and moves on each time that it is read."""

    is_frozen = False

    def __init__(self, start):
        self.instant = local(start)

    def now(self):
        self.instant += timedelta(microseconds=700_001)
        return self.instant


def day_input(mw, day=MONDAY, case="ring", **more):
    fields = {"case": case, "rows": demand(mw)}
    return take_in(NZ, day, "input_information", fields, folder=CASES, **more)


def test_a_live_days_hold_is_played_again_though_its_warning_came_from_a_file(export, tmp_path):
    case = shutil.copytree(CASES / "ring", tmp_path / "case")
    (case / "demand.csv").write_text("node,mw\nWKM,200")
    with Store("store.db") as store:
        engine = Engine(store, clock := RunningClock("2006-07-01 09:00"))
        engine.submit([change("second_person", True), change("review", "hold")])
        clock.instant = local("2006-07-11 07:15")
        assert engine.submit([day_input(CLEAN, case=case, origin=Origin(account="ana"))]).held
        clock.instant = local("2006-07-11 12:30")
        engine.approve(NZ, MONDAY, "It is whole")
    _, scenario, [final] = export()
    assert scenario["events"][2]["on_record"]["account"] == "ana"
    assert final["at"].startswith("2006-07-11T12:30")
    assert final["late"]


def test_a_notice_that_became_late_while_it_was_being_made_is_late(export):
    with Store("store.db") as store:
        engine = Engine(store, clock := RunningClock("2006-07-11 07:15"))
        engine.submit([day_input(CLEAN)])
        clock.instant = local("2006-07-11 12:00:57")
        engine.run_due()
        [notice] = [each for each in store.records() if each.type == "notice"]
        assert store.notice(notice).late
    assert export()[2][0]["late"]


def test_a_failure_and_a_withdrawal_are_played_again_without_the_failure(export):
    def failing(name, request):
        raise PluginFailed(name, "out of memory")

    with Store("store.db") as store:
        clock = RunningClock("2006-07-11 07:15")
        assert Engine(store, clock, failing).submit([day_input(INFEASIBLE)]).failures
        engine = Engine(store, clock, run_here)
        clock.instant = local("2006-07-11 07:25")
        engine.withdraw(NZ, MONDAY, "It cannot be priced")
        engine.submit([day_input(CLEAN)])
        clock.instant = local("2006-07-11 09:00")
        engine.run_due()
    _, scenario, notices = export()
    assert scenario["events"][1]["command"] == "withdraw"
    assert [(each["kind"], each["rule"]) for each in notices] == [("final_prices", "3.4")]


def test_data_that_came_just_after_a_cut_off_at_the_same_instant_is_still_too_late(export):
    with Store("store.db") as store:
        desk = Desk(store)
        desk.give_input(INFEASIBLE)
        desk.wait_until("2006-07-11 10:00")
        desk.engine.run_due()
        desk.give("2006-07-11 10:00", "revised_data", by="grid_owner", rows=demand(CLEAN))
        desk.finish()
    assert "provisional_prices" in [each["kind"] for each in export()[2]]


def test_an_open_day_stops_where_its_record_does(priceclock, export):
    with Store("store.db") as store:
        Desk(store).give_input(WASHER)
    _, scenario, notices = export()
    assert [each["kind"] for each in notices] == ["situation"]
    scenario["events"].append({"at": "2006-07-11 08:00", "event": "generator_metering"})
    Path("moved/later.yaml").write_text(yaml.safe_dump(scenario))
    assert "after the scenario's until" in priceclock("replay", "moved/later.yaml", status=2).err


@pytest.mark.parametrize("subject", [MONDAY, "2016/17", "2017-05-23", "2024-05-10", "2025-03-03"])
def test_the_subjects_of_a_released_store_pass(priceclock, subject):
    shutil.copy(FIXTURES / "stores" / "0.1.0.db", "store.db")
    before = Path("store.db").read_bytes()
    assert "It passes" in priceclock("audit", "scenario", subject, "made", "--db", "store.db").out
    assert Path("store.db").read_bytes() == before


def test_dispatch_cases_are_written_as_tables(priceclock, export):
    priceclock("replay", RULEBOOKS["nz-realtime"].demo, "--db", "store.db")
    _, scenario, notices = export("2025-05-13")
    assert Path("moved", scenario["events"][0]["file"], "branches.csv").exists()
    assert notices[-1]["at"] == "2025-05-19T14:00:00+12:00"


def test_each_copy_of_a_growing_file_leaves_out_the_periods_that_it_repeats(priceclock, export):
    rows = "time,node,price\n"
    for start, price in (("17:00", 10), ("17:30", 20)):
        Path("day.csv").write_text(rows := f"{rows}2024-05-10 {start},OTA2201,{price}\n")
        event = "{event: dispatch_prices, file: day.csv}"
        Path("e.yaml").write_text(
            f"rulebook: nz-realtime\nsubject: 2024-05-10\nevents: [{event}]\n"
        )
        priceclock("submit", "e.yaml", "--at", f"2024-05-10 {start}:30", "--db", "store.db")
    priceclock("run", "--at", "2024-05-13 14:00", "--db", "store.db")
    _, scenario, notices = export("2024-05-10")
    assert len(Path("moved", scenario["events"][1]["file"]).read_text().splitlines()) == 2
    assert notices[-1]["prices"] == {"35": {"OTA2201": "10.00"}, "36": {"OTA2201": "20.00"}}


class SparkSpread(GasIndex):
    """Each trade is taken at the final electricity price of 10 July."""

    def on_event(self, state, event, step):
        [final] = step.published(NZ, MONDAY, "final_prices")
        super().on_event(state, Trade(price=final.tables["prices"]["1"]["WKM"], gj=1), step)


def test_what_it_read_from_another_rulebook_comes_with_it(export):
    first_price = Plugin("1", lambda trades: trades[0][0])
    with (
        RULEBOOKS.using("gas-index", SparkSpread()),
        PLUGINS.using("volume-weighted-price", first_price),
    ):
        with Store("store.db") as store:
            desk = Desk(store)
            desk.give_input(CLEAN)
            desk.wait_until("2025-03-03 22:00")
            desk.engine.submit([take_in("gas-index", "2025-03-03", "trade", {"price": 1, "gj": 1})])
            desk.wait_until("2025-03-05 00:00")
        made, _, [index] = export("2025-03-03")
    assert made["other_subjects"] == [{"rulebook": NZ, "subject": MONDAY}]
    assert index["figures"] == {"index": "50.00"}


def test_a_scenario_that_no_longer_passes_is_written_and_the_cause_is_named(priceclock, demo_db):
    real = PLUGINS[name := RULEBOOKS[NZ].parameter("pricing_plugin").values[0].value]

    def dearer(request):
        return {
            period: each.model_copy(update={"prices": {n: p + 1 for n, p in each.prices.items()}})
            for period, each in real.function(request).items()
        }

    with PLUGINS.using(name, Plugin("99", dearer)):
        ran = priceclock("audit", "scenario", MONDAY, "made", "--db", demo_db, status=1)
    assert "it does not give the notices on record" in ran.text
    assert f"of {name}, and version 99 is installed" in ran.text
    priceclock("replay", "made/scenario.yaml")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("2006-07-20", "made", "--db", "demo.db"), "has nothing about '2006-07-20'"),
        ((MONDAY, ".", "--db", "demo.db"), "is not an empty folder"),
        ((MONDAY, "made", "--db", "dmeo.db"), "there is no store at dmeo.db"),
    ],
)
def test_a_slip_is_named_and_nothing_is_written(priceclock, demo_db, arguments, message):
    assert message in priceclock("audit", "scenario", *arguments, status=2).err
    assert not Path("made").exists()
