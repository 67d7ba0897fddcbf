import csv
import sys
from decimal import Decimal

import pytest

from tests.support.gdx import write_gdx

pytest.importorskip("polars_gdx", reason="the gdx extra is not installed")


def one_period(period):
    """A cheap unit, a line of 100 MW and a dear unit. Demand grows by 4 MW a period."""
    # Buses are numbered afresh whenever switching changes the grid.
    far = "2" if period < 30 else "3"
    ramps = {"i_RampUpRate": 100, "i_RampDnRate": 100, "i_ReserveGenerationMaximum": 500}
    return {
        "Bus": [("1",), (far,)],
        "BusIsland": [("1", "NI"), (far, "NI")],
        "NodeBus": [("BPE", "1"), ("WKM", far)],
        "NodeBusAllocationFactor": {("BPE", "1"): 1, ("WKM", far): 1},
        "BranchDefn": [("Line.1", "1", far)],
        "BranchParameter": {("Line.1", "i_BranchSusceptance"): -10},
        "BranchCapacity": {("Line.1",): 100},
        "BranchOpenStatus": {("Line.1",): period == 5},
        "OfferNode": [("A", "BPE"), ("B", "WKM")],
        "OfferParameter": {(unit, name): value for unit in "AB" for name, value in ramps.items()}
        | {("A", "i_FKBandMW"): 25}
        | ({("A", "i_RampUpRate"): 1} if period == 10 else {}),
        "EnergyOffer": {
            ("A", "t1", "i_GenerationMWOffer"): 500,
            ("A", "t1", "i_GenerationMWOfferPrice"): period - 1,
            ("B", "t1", "i_GenerationMWOffer"): 500,
            ("B", "t1", "i_GenerationMWOfferPrice"): 120,
            ("GONE", "t1", "i_GenerationMWOffer"): 500,
        },
        "NodeDemand": {("WKM",): 4 * period - 1, ("BPE",): period == 2},
        "BranchConstraintFactors": {("Limit", "Line.1"): period == 20},
        "BranchConstraintRHS": {
            ("Limit", "i_ConstraintSense"): -(period == 20),
            ("Limit", "i_ConstraintLimit"): 60 * (period == 20),
        },
        "EnergyBid": {("MILL", "t1", "i_BidMW"): 5},
    }


def whole_day(periods=50):
    symbols = {"i_Year": {(): 2013}, "i_Month": {(): 4}, "i_Day": {(): 7}, "i_TradePeriod": []}
    for period in range(1, periods + 1):
        symbols["i_TradePeriod"].append((label := f"TP{period}",))
        for name, records in one_period(period).items():
            found = symbols.setdefault(f"i_TradePeriod{name}", type(records)())
            if isinstance(records, list):
                found += [(label, *labels) for labels in records]
            else:
                found |= {(label, *labels): float(value) for labels, value in records.items()}
    return symbols


def test_a_file_with_all_periods_of_a_long_day_prices_as_worked_by_hand(priceclock, tmp_path):
    priceclock("import", write_gdx(tmp_path / "FP.gdx", whole_day()))
    periods = priceclock("price", "2013-04-07", "--json").json["periods"]
    # The dear unit runs when the line is open (5), A's ramp is 30 MW (10), the line is held to
    # 60 MW (20), and once demand passes 100 MW (26).
    dear = {5, 10, 20, *range(26, 51)}
    assert {int(period): Decimal(each["prices"]["WKM"]) for period, each in periods.items()} == {
        period: 120 if period in dear else period - 1 for period in range(1, 51)
    }
    assert not any("metering" in each["situations"] for each in periods.values())
    units = (tmp_path / "2013-04-07" / "units.csv").read_text()
    assert units.count("WKM") == 1


def test_all_that_is_not_used_is_named_and_kept_with_the_case(priceclock, tmp_path):
    path = write_gdx(tmp_path / "FP.gdx", whole_day(2) | {"i_Bid": [("MILL",)]})
    said = priceclock("import", path, "case").out
    for account in (said, (tmp_path / "case" / "notes.txt").read_text()):
        assert "holds periods 1-2 of 2013-04-07" in account
        assert "i_TradePeriodEnergyBid (2 records)" in account
        assert "i_TradePeriodOfferParameter: i_FKBandMW" in account
        assert "i_TradePeriodEnergyOffer: GONE, which is at no node" in account
        assert "i_Bid\n" in account
    report = priceclock("import", path, "again", "--json").json
    assert report["unused"] == {"i_TradePeriodEnergyBid": 2, "i_Bid": 1}


def test_a_period_that_the_file_lacks_is_a_metering_situation(priceclock, priced, tmp_path):
    priceclock("import", write_gdx(tmp_path / "FP.gdx", whole_day(2)), "case")
    assert priced("case", 3, "2013-04-07")["situations"] == ["metering"]


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        ({"i_Day": {(): 0}}, "is not a vSPD final-pricing case: it has no i_Day"),
        ({"i_TradingPeriodLength": {(): 5}}, "is 5, and the model needs 30"),
        ({"i_TradePeriod": [("TP51",)]}, "has no period 51"),
        ({"i_TradePeriodNodeDemand": {("WKM",): 5}}, "has 1 dimensions, and 2 are expected"),
        ({"i_Year": {(): 2008}}, "describe the grid in another way"),
    ],
)
def test_a_file_that_the_model_cannot_take_writes_nothing(priceclock, tmp_path, changed, cause):
    path = write_gdx(tmp_path / "FP.gdx", whole_day(1) | changed)
    assert cause in priceclock("import", path, "case", status=2).err
    assert not (tmp_path / "case").exists()


def test_problems_in_the_imported_case_are_listed_by_its_files(priceclock, tmp_path):
    symbols = whole_day(1) | {"i_TradePeriodNodeDemand": {("TP1", "WKN"): 5}}
    ran = priceclock("import", write_gdx(tmp_path / "FP.gdx", symbols), status=2)
    assert "demand.csv, row 2, column node: unknown node WKN; did you mean WKM?" in ran.out


def test_a_file_cut_short_is_refused(priceclock, tmp_path):
    path = write_gdx(tmp_path / "FP.gdx", whole_day(2))
    path.write_bytes(path.read_bytes()[:400])
    assert "damaged" in priceclock("import", path, status=2).err


def test_the_reader_is_an_optional_extra(priceclock, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "polars_gdx", None)
    (tmp_path / "FP.gdx").write_bytes(b"{\x07GAMSGDX")
    (tmp_path / "FP.csv").write_text("node,mw")
    assert ".[gdx]" in priceclock("import", "FP.gdx", status=2).err
    assert "is not a GDX file" in priceclock("import", "FP.csv", status=2).err


def test_the_real_case_gives_vspds_556_prices(priceclock, priced, public_data):
    folder = public_data / "nz-2013-10-20"
    priceclock("import", folder / "FP_2013102016.gdx")
    found = priced("2013-10-20", 16, "2013-10-20")
    with (folder / "vspd-node-prices.csv").open() as lines:
        vspd = {row["node"]: float(row["price"]) for row in csv.DictReader(lines)}
    assert len(vspd) == 556
    assert {n: float(p) for n, p in found["prices"].items()} == pytest.approx(vspd, abs=0.01)
    assert found["reserve_prices"] == {
        "NI": {"FIR": "0.01", "SIR": "0.01"},
        "SI": {"FIR": "0.03", "SIR": "0.06"},
    }
    assert float(found["cost"]) == pytest.approx(904.34, rel=0.001)
