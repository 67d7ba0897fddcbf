import csv
import shutil
from collections import defaultdict
from datetime import timedelta
from decimal import Decimal
from pathlib import Path
from statistics import mean

import pytest

import rules.nz_realtime
from rules.nz_realtime.inputs.cases import CaseTiming, placements
from rules.nz_realtime.market import trading_day
from tests.nz_realtime.clearing import ClearingManager
from workflow.errors import BadInput
from workflow.plugins import PLUGINS, Plugin
from workflow.store import Store
from workflow.warnings import collecting

GRID = Path(rules.nz_realtime.__file__).parent / "spd" / "demo_grid"
TUESDAY = "2025-05-13"


@pytest.fixture
def manager():
    with Store() as store:
        yield ClearingManager(store, TUESDAY)


@pytest.mark.parametrize(
    ("cases", "seconds", "is_whole", "warns"),
    [
        ([(0, -60, None), (5, 240, None)], [0, 300], False, False),
        ([(0, -60, None), (0, 130, None)], [0, 130], False, False),
        ([(0, -60, 300), (5, 240, 300)], [0, 300], False, False),
        ([(0, -60, 1000), (25, 1440, 800)], [0, 1000], True, False),
        ([(0, -60, 1459), (25, 1440, 300)], [41, 1500], True, False),
        ([(0, -60, 600), (5, 240, 300)], [0, 300], False, True),
    ],
)
def test_cases_stand_for_their_published_seconds_or_from_their_start(
    cases, seconds, is_whole, warns
):
    """Each case has its interval's minute, its run's second, and its published seconds."""
    day = trading_day(TUESDAY)
    timings = [
        CaseTiming(str(run), 1, day.start + timedelta(minutes=minute), at, stood)
        for minute, run, stood in cases
        for at in [day.start + timedelta(seconds=run)]
    ]
    with collecting() as warnings:
        placed = placements(timings, day)
    assert [placed[each] for each in timings] == [(second, is_whole) for second in seconds]
    assert bool(warnings) == warns


def test_the_six_cases_of_31_july_2023_reach_a_final_price(public_data):
    pytest.importorskip("polars_gdx")
    reference = defaultdict(list)
    with Store() as store:
        manager = ClearingManager(store, "2023-07-31")
        for folder in sorted(public_data.glob("spd/RTD_20230731*")):
            manager.wait(f"12:{folder.name[-2:]}")
            assert not manager.give("dispatch_prices", file=next(folder.glob("*.gdx"))).warnings
            for row in csv.DictReader((folder / "vspd_nodes.csv").read_text().splitlines()):
                reference[row["Node"]].append(Decimal(row["Price ($/MWh)"]))
            for row in csv.DictReader((folder / "vspd_islands.csv").read_text().splitlines()):
                reference[row["Island"]].append(Decimal(row["FIR Price ($/MWh)"]))
        (interim,) = manager.wait("13:00").notices(store)
        (final,) = manager.wait("14:00", "2023-08-01").notices(store)
    assert (interim.late, final.kind, final.periods) == (False, "final_prices", (26,))
    ours = final.tables["prices"]["26"] | {
        island: own["FIR"] for island, own in final.tables["reserve_prices"]["26"].items()
    }
    misses = {
        name for name, six in reference.items() if abs(Decimal(ours[name]) - mean(six)) > 0.0101
    }
    # The reference prices two dead nodes at 0. The other two have no flow, so no unique price.
    assert len(reference) > 500
    assert misses <= {"WWD1102", "WWD1103", "KIN1009", "WPT1101"}


def test_a_case_is_priced_once_however_often_it_is_given(manager):
    priced, plugin = [], PLUGINS["spd-prices"]

    def counting(request):
        priced.append(request.interval.case)
        return plugin.function(request)

    with PLUGINS.using("spd-prices", Plugin("1", counting)):
        manager.wait("17:25")
        manager.give("dispatch_prices", file=GRID / "dispatched", periods=[35])
        manager.wait("17:55")
        manager.give("dispatch_prices", file=GRID / "dispatched")
        assert manager.give("dispatch_prices", file=GRID / "dispatched").repeats
    assert len(priced) == len(set(priced)) == 12


@pytest.mark.parametrize(
    ("day", "files", "cause"),
    [
        (TUESDAY, ["dispatched"], "has not yet come"),
        ("2025-05-12", ["dispatched"], "it holds cases for 2025-05-13"),
        (TUESDAY, ["dispatched", "corrected"], "DEMO1730 is given twice, with other data"),
        (
            TUESDAY,
            ["dispatched", "corrected/intervals.csv"],
            "give cases and tables of prices apart",
        ),
    ],
)
def test_cases_that_cannot_be_the_days_are_refused(manager, day, files, cause):
    manager.wait("17:30")
    manager.day = day
    with pytest.raises(BadInput, match=cause):
        manager.give("dispatch_prices", file=[GRID / name for name in files])


def test_a_case_from_june_2026_is_warned_of_once(tmp_path):
    intervals = shutil.copytree(GRID / "corrected", tmp_path / "cases") / "intervals.csv"
    intervals.write_text(intervals.read_text().replace(TUESDAY, "2026-07-01"))
    with Store() as store:
        manager = ClearingManager(store, "2026-07-01")
        manager.wait("17:56")
        warnings = manager.give("dispatch_prices", file=intervals.parent).warnings
    assert [each.check for each in warnings] == ["unchecked_formulation"]


def test_the_demos_prices_can_be_recomputed_after_its_cases_are_gone(priceclock, tmp_path):
    copy = shutil.copytree(GRID, tmp_path / "spd" / "demo_grid")
    scenario = shutil.copytree(GRID.parents[1] / "demo", tmp_path / "demo") / "claimed-day.yaml"
    notices = priceclock("replay", scenario, "--db=day.db", "--json").json["notices"]
    shutil.rmtree(copy)
    wrong, right = (
        Decimal(each["prices"]["36"]["OTA2201"])
        for each in notices
        if each["kind"].endswith("interim_prices") and each["periods"] == [36]
    )
    assert right < wrong
    assert Decimal(notices[-1]["prices"]["36"]["OTA2201"]) == right
    priceclock("audit", "recompute", "--db=day.db")


def test_compare_prices_cases_and_finds_the_mistyped_rating(priceclock, tmp_path):
    scenario = GRID.parents[1] / "demo" / "claimed-day.yaml"
    priceclock("replay", scenario, "--db=day.db")
    priceclock("realtime", "day-prices", TUESDAY, "--db=day.db", "--out=final.csv")
    command = ("realtime", "compare", TUESDAY, GRID / "dispatched", "--against=final.csv", "--json")
    assert priceclock(*command, "--period=35").json["differences"] == []
    differences = priceclock(*command, status=1).json["differences"]
    assert {each["period"] for each in differences} == {36}
