"""`realtime price` and `import`, on GDX files and on tables."""

import json
import shutil
from pathlib import Path

import pytest

import rules.nz_realtime.spd
from rules.nz_realtime.spd import gdx_reading
from rules.nz_realtime.spd.interval import Interval
from rules.nz_realtime.spd.reading import holds_cases, read_intervals
from tests.support.gdx import write_gdx

DEMO = Path(rules.nz_realtime.spd.__file__).parent / "demo_grid" / "corrected"


def one_interval(load, far_bus, initial):
    """A slow unit at $10 behind a line of 100 MW, and a dear one at $120 beside the load."""
    offer = {"dispatchable": 1, "rampUpRate": 9000, "RAMPDNRATE": 9000, "resrvGenMax": 500}
    line = {"forwardCap": 100, "backwardCap": 100, "susceptance": -10}
    return {
        "BusIsland": [("1", "NI"), (far_bus, "NI")],
        "BusElectricalIsland": {("1",): 1, (far_bus,): 1},
        "NodeBus": [("BPE2201", "1"), ("wkm2201 WKM0", far_bus)],
        "NodeBusAllocationFactor": {("BPE2201", "1"): 1, ("wkm2201 WKM0", far_bus): 1},
        "NodeParameter": {("wkm2201 WKM0", "demand"): load},
        "BranchDefn": [("Line.1", "1", far_bus)],
        "BranchParameter": {("Line.1", field): value for field, value in line.items()},
        "OfferNode": [("SLOW", "BPE2201"), ("DEAR", "wkm2201 WKM0")],
        "OfferParameter": {(name, f): v for name in ("SLOW", "DEAR") for f, v in offer.items()}
        | {("SLOW", "rampUpRate"): 60, ("SLOW", "initialMW"): initial},
        "EnergyOffer": {
            (name, "t1", field): value
            for name, price in (("SLOW", 10), ("DEAR", 120))
            for field, value in (("limitMW", 500), ("price", price))
        },
    }


def symbols_of(*intervals, mode=101):
    """Each interval is its case, date-time, period, published seconds, load and initial MW."""
    symbols = {"i_caseDefn": {}, "i_runMode": {}, "i_priceCaseFilesPublishedSecs": {}}
    symbols["i_dateTimeTradePeriodMap"] = [each[:3] for each in intervals]
    symbols["i_caseDefn"] = list({(c, "MSS", "26-FEB-2025 11:29:01"): 1 for c, *_ in intervals})
    for number, (case, time, period, seconds, load, initial) in enumerate(intervals):
        symbols["i_runMode"] |= {(case, "studyMode"): mode}
        symbols["i_runMode"] |= {(case, "intervalLength"): 5 if mode == 101 else 30}
        symbols["i_priceCaseFilesPublishedSecs"][case, period] = seconds
        # Buses are numbered afresh in each interval.
        for name, records in one_interval(load, str(2 + number), initial).items():
            found = symbols.setdefault(f"i_dateTime{name}", type(records)())
            if isinstance(records, list):
                found += [(case, time, *labels) for labels in records]
            else:
                found |= {(case, time, *labels): value for labels, value in records.items()}
    return symbols


DAY = symbols_of(
    ("LATE", "26-FEB-2025 11:50", "TP24", 600, 150, 98),
    ("EARLY", "26-FEB-2025 11:30", "TP24", 1200, 50, 48),
    ("UNUSED", "26-FEB-2025 11:30", "TP24", 0, 150, 98),
)
FORECAST = symbols_of(
    ("F", "26-FEB-2025 11:30", "TP24", 1800, 40, 5),
    ("F", "26-FEB-2025 12:00", "TP25", 1800, 60, 0),
    ("F", "26-FEB-2025 12:30", "TP26", 1800, 95, 0),
    mode=130,
)


@pytest.fixture
def gdx(tmp_path):
    pytest.importorskip("polars_gdx", reason="the gdx extra is not installed")
    return lambda symbols: write_gdx(tmp_path / "Pricing.gdx", symbols)


@pytest.fixture
def tables(tmp_path):
    return Path(shutil.copytree(DEMO, tmp_path / "case"))


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def at_the_load(document):
    return [each["prices"]["WKM2201 WKM0"] for each in document["intervals"]]


def test_many_cases_in_one_file_are_priced_apart_and_in_order(priceclock, gdx, monkeypatch):
    monkeypatch.setattr(gdx_reading, "INTERVALS_AT_ONCE", 2)
    found = priceclock("realtime", "price", gdx(DAY), "--json").json
    assert [(each["case"], each["start"], each["period"]) for each in found["intervals"]] == [
        ("EARLY", "2025-02-26T11:30:00+13:00", 24),
        ("UNUSED", "2025-02-26T11:30:00+13:00", 24),
        ("LATE", "2025-02-26T11:50:00+13:00", 24),
    ]
    assert at_the_load(found) == ["10.00", "120.00", "120.00"]
    assert found["intervals"][0]["objective"] == "-500.00"
    assert found["intervals"][0]["reserve_prices"]["SI"] == {"FIR": "0.00", "SIR": "0.00"}
    assert found["warnings"] == []


def test_a_periods_price_weights_its_cases_by_their_published_seconds(priceclock, gdx):
    (period,) = priceclock("realtime", "price", gdx(DAY), "--by-period", "--json").json["periods"]
    # (10 × 1,200 + 120 × 600) ÷ 1,800, and the case that never stood does not count.
    assert period["prices"] == {"BPE2201": "10.00", "WKM2201 WKM0": "46.67"}
    assert period["seconds"] == {"EARLY": 1200, "LATE": 600}


def test_a_forecast_starts_from_the_interval_before_whatever_is_asked_for(priceclock, gdx):
    # SLOW rises by 30 MW a period: from 5 to 35, then to 60, and then to no more than 90.
    path = gdx(FORECAST)
    whole = priceclock("realtime", "price", path, "--json").json
    assert at_the_load(whole) == ["120.00", "10.00", "120.00"]
    one = priceclock("realtime", "price", path, "--period", 25, "--json").json
    assert one["intervals"] == whole["intervals"][1:2]


def test_several_processes_give_the_same_results(priceclock):
    alone = priceclock("realtime", "price", DEMO, "--dispatch", "--json").out
    assert priceclock("realtime", "price", DEMO, "--dispatch", "--json", "--jobs", 2).out == alone


def test_the_period_settles_the_hour_that_is_repeated_when_clocks_go_back(gdx):
    twice = symbols_of(
        ("FIRST", "06-APR-2025 02:05", "TP5", 300, 50, 48),
        ("SECOND", "06-APR-2025 02:05", "TP7", 300, 50, 48),
    )
    found = [(f"{each.start:%H:%M}", each.period) for each in read_intervals(gdx(twice))]
    assert found == [("13:05", 5), ("14:05", 7)]


def test_an_unknown_symbol_or_field_that_holds_data_is_a_warning(priceclock, gdx):
    new = {"i_dateTimeNew": {("EARLY", "26-FEB-2025 11:30"): 5}, "i_empty": {("EARLY",): 0}}
    new["i_dateTimeParameter"] = {("EARLY", "26-FEB-2025 11:30", "newFlag"): 1}
    symbol, field = priceclock("realtime", "price", gdx(DAY | new), "--json").json["warnings"]
    assert symbol["check"] == field["check"] == "unknown_symbol"
    assert "i_dateTimeNew holds 1 record" in symbol["text"]
    assert "newFlag" in field["text"]
    assert priceclock("import", "Pricing.gdx", "--json").json["unused"] == {"i_dateTimeNew": 1}


def test_imported_tables_hold_the_same_intervals_and_can_be_edited(priceclock, gdx, tmp_path):
    path, folder = gdx(DAY), tmp_path / "2025-02-26"
    assert "3 intervals of 3 cases" in priceclock("import", path).out
    stored = [json.dumps(each.to_json()) for each in read_intervals(path)]
    assert [json.dumps(each.to_json()) for each in read_intervals(folder)] == stored
    assert [Interval.from_json(json.loads(each)) for each in stored] == list(read_intervals(path))

    # A row for one interval replaces the row that holds in all.
    with (folder / "energy_tranches.csv").open("a") as file:
        file.write("dear,1,500,135.5,3,\n")
    found = priceclock("realtime", "price", folder, "--json").json
    assert at_the_load(found) == ["10.00", "120.00", "135.50"]


def test_importing_a_period_keeps_the_forecasts_that_it_starts_from(priceclock, gdx):
    found = priceclock("import", gdx(FORECAST), "case", "--period", 25, "--json").json
    assert found["periods"] == [24, 25]


AT = ("EARLY", "26-FEB-2025 11:30")


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        ({"i_runMode": {("EARLY", "studyMode"): 111}}, "its study mode is 111"),
        ({"i_dateTimeTradePeriodMap": [(*AT, "TP25")]}, "11:30 is not in period TP25"),
        ({"i_dateTimeTradePeriodMap": [("EARLY", "noon", "TP25")]}, "'noon' is not a date"),
        ({"i_dateTimeNodeParameter": {("BPE2201", "demand"): 1}}, "has 2 dimensions, and 4"),
        ({"i_dateTimeNodeParameter": {(*AT, "BPE2201", "demand"): 2e300}}, "not a finite number"),
        ({"i_dateTimeOfferNode": [(*AT, "SLOW", "A"), (*AT, "SLOW", "B")]}, "more than one node"),
        ({"i_dateTimeBusIsland": [(*AT, "1", "NI")]}, "a bus with no island"),
        ({"i_dateTimeIslandParameter": {(*AT, "WI", "PSD"): 1}}, "'WI' is not NI or SI"),
    ],
)
def test_a_file_that_cannot_be_priced_is_refused(priceclock, gdx, tmp_path, changed, cause):
    assert cause in priceclock("realtime", "price", gdx(DAY | changed), status=2).err
    priceclock("import", "Pricing.gdx", "case", status=2)
    assert not (tmp_path / "case").exists()


def test_other_files_are_told_from_cases(priceclock, gdx, tmp_path):
    assert "use `import`" in priceclock("realtime", "price", gdx({"i_Day": {(): 7}}), status=2).err
    (prices := tmp_path / "prices.csv").write_text("node,price\n")
    assert (
        "is not a case of today's market" in priceclock("realtime", "price", prices, status=2).err
    )
    assert [holds_cases(each) for each in (prices, gdx(DAY), DEMO)] == [False, True, True]


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("branches.csv", ",640,", ",64O,", "branches.csv, row 12, column forward_mw"),
        ("branches.csv", ",640,", ",-640,", "forward_mw of WKM_OTA is -640"),
        ("branches.csv", "0.5,6", "0.5,4", "must be 0, 1, 3 or 6"),
        ("branches.csv", "WKM_HLY", "WKM_OTA", "rows 11 and 12: WKM_OTA is given twice"),
        ("branches.csv", "resistance_pu", "resistence_pu", "did you mean resistance_pu"),
        ("nodes.csv", ",6,6", ",7,7", "there is no interval 7"),
    ],
)
def test_a_slip_in_a_table_is_refused_with_its_place(priceclock, tables, file, old, new, cause):
    edit(tables / file, old, new)
    assert cause in priceclock("realtime", "price", tables, status=2).err


def test_a_misnamed_table_is_refused_rather_than_left_out(priceclock, tables):
    (tables / "risks.csv").rename(tables / "risk.csv")
    assert "did you mean risks?" in priceclock("realtime", "price", tables, status=2).err


def test_a_name_that_leads_nowhere_is_a_warning(priceclock, tables):
    edit(tables / "energy_tranches.csv", "HLY GEN", "HLY GEM")
    (warning,) = priceclock("realtime", "price", tables, "--json").json["warnings"]
    assert "HLY GEM, which offers lacks; did you mean HLY GEN?" in warning["text"]


def test_the_table_shows_the_nodes_asked_for(priceclock, gdx):
    shown = priceclock("realtime", "price", gdx(DAY), "--node", "wkm2201 wkm0").text
    assert "2025-02-26 11:50 24 RTD 120.00" in shown
    refused = priceclock("realtime", "price", "Pricing.gdx", "--node", "BPE2210", status=2)
    assert "did you mean BPE2201?" in refused.err
    assert "period 9" in priceclock("realtime", "price", DEMO, "--period", 9, status=2).err


def test_a_day_from_june_2026_has_one_warning_for_all_its_intervals(priceclock, tables):
    path = tables / "intervals.csv"
    path.write_text(path.read_text().replace("2025-05-13", "2026-06-23"))
    (warning,) = priceclock("realtime", "price", tables, "--json").json["warnings"]
    assert "no published case has checked" in warning["text"]
