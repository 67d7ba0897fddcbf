"""The Electricity Authority's layouts, on files of our own."""

from datetime import date
from decimal import Decimal

import pytest

from rules.market_files import (
    final_prices_csv,
    read_final_prices,
    read_reserve_prices,
    reserve_prices_csv,
)
from rules.new_zealand import trading_day
from rules.nz_electricity.case.reading import read_case
from workflow.errors import BadInput

DAY = date(2006, 7, 10)
CURRENT_OFFERS = (
    "TradingDate,TradingPeriod,PointOfConnection,Unit,ProductType,ProductClass,ReserveType,"
    "ProductDescription,IsLatestYesNo,Tranche,MaximumOutputMegawatts,"
    "PartiallyLoadedSpinningReservePercent,Megawatts,DollarsPerMegawattHour\n"
)
OLDER_OFFERS = (
    "Company,Grid_Injection_Point,Station,Unit,Trading_Date,Trading_Period,Max_Output,"
    "Band1_Power,Band1_Price,Band2_Power,Band2_Price,Last_Amended_Date\n"
)
METERING = "POC,Trader,Unit_Measure,Flow_Direction,Status,Trading_Date," + ",".join(
    f"TP{period}" for period in range(1, 51)
)


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (path := tmp_path / "prices.csv").write_text(content)
        return path

    return save


@pytest.mark.parametrize(
    "header",
    [
        "TradingDate,TradingPeriod,PointOfConnection,DollarsPerMegawattHour",
        "Trading_date,Trading_period,Node,Price",
    ],
)
@pytest.mark.parametrize("day", ["2006-07-10", "10/07/2006", "38908"])
def test_final_prices_are_read_under_either_header_with_any_date(saved, header, day):
    path = saved(f"{header}\n{day},1,wkm2201 ,50.10\n{day},1,WKM2201,50.1\n")
    assert read_final_prices(path) == [(DAY, 1, "WKM2201", Decimal("50.10"))]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("2018-09-30,47,A,1", "row 2, column TradingPeriod: 2018-09-30 has no period 47"),
        ("2018-09-30,1,A,1\n2018-09-30,1,A,2", "row 3: row 2 gives A another price"),
        ("2018-09-30,1,A,NaN", "not a finite number"),
    ],
)
def test_a_price_that_cannot_be_is_refused(saved, rows, cause):
    with pytest.raises(BadInput, match=cause):
        read_final_prices(saved(f"Trading_date,Trading_period,Node,Price\n{rows}"))


def test_published_prices_are_in_the_authoritys_layout_and_read_back(saved):
    final = final_prices_csv(DAY, {1: {"TKU": "-20.00"}})
    assert final == (
        "TradingDate,TradingPeriod,PointOfConnection,DollarsPerMegawattHour\n"
        "2006-07-10,1,TKU,-20.00\n"
    )
    reserve = reserve_prices_csv(DAY, {2: {"SI": {"FIR": "2.00", "SIR": "1.00"}}})
    assert read_reserve_prices(saved(reserve)) == [(DAY, 2, "SI", 2, 1)]


def test_only_the_latest_current_offers_of_the_day_are_priced(case, priced):
    offers = CURRENT_OFFERS + (
        "2006-07-10,1,BPE,A0,Energy,Injection,,Energy,N,1,900,,900,1\n"
        "2006-07-10,1,BPE,A0,Energy,Injection,,Energy,Y,1,250,,900,40\n"
        "2006-07-10,1,OTA,B0,Energy,Injection,,Energy,Y,1,900,,900,70\n"
        "2006-07-11,1,OTA,B0,Energy,Injection,,Energy,Y,2,900,,900,2\n"
    )
    # A0 is held to its maximum of 250 MW, so B0 gives the last 50.
    assert priced(case(units=None, offers=offers), 1)["prices"]["WKM"] == "70.00"


def test_reserve_offers_are_sorted_by_their_description(case):
    offers = CURRENT_OFFERS + (
        "2006-07-10,1,BPE,A0,Reserve,Injection,FIR,Partially loaded spinning,Y,1,,40,5,1\n"
        "2006-07-10,1,BPE,A0,Reserve,Injection,SIR,Tail water depressed,Y,1,,,6,2\n"
        "2006-07-10,1,WKM,N/A,Reserve,Offtake,SIR,Interruptible load,Y,1,,,7,3\n"
    )
    found = read_case(case(download=offers), trading_day(str(DAY))).rows("reserve_offers", 1)
    assert {key: (row["mw"], row.get("percent")) for key, row in found.items()} == {
        ("BPE A0", "FIR", "PLSR", "1"): ("5", "40"),
        ("BPE A0", "SIR", "TWDR", "1"): ("6", None),
        ("WKM", "SIR", "ILR", "1"): ("7", None),
    }


def test_the_last_amended_of_the_older_offers_is_priced(case, priced):
    offers = OLDER_OFFERS + (
        "X,BPE ,BPE,0,10/07/2006,1,900,100,10,800,33,01/07/2006 08:00:00\n"
        "X,BPE ,BPE,0,10/07/2006,1,900,900,99,0,0,30/06/2006 09:00:00\n"
    )
    assert priced(case(units=None, offers=offers), 1)["prices"]["WKM"] == "33.00"


def test_offers_amended_at_one_time_must_agree(case, problems):
    row = "X,BPE,BPE,0,10/07/2006,1,900,900,{},0,0,01/07/2006 08:00\n"
    folder = case(offers=OLDER_OFFERS + row.format(1) + row.format(2))
    assert problems(folder, "--day", DAY) == [
        "offers.csv, row 3: it differs from row 2, submitted at the same time"
    ]


def meter(kwh, *, trader="T", direction="X", status="F", periods=48):
    readings = [str(kwh)] * periods + ["NULL"] * (50 - periods)
    return f"\nWKM,{trader},kWh,{direction},{status},2006-07-10,{','.join(readings)}"


def test_a_nodes_meters_are_summed_and_half_hour_kwh_become_mw(case, priced):
    # 700,250 kWh in half an hour is the small case's peak of 1,400.5 MW.
    folder = case(demand=METERING + meter(700_000) + meter(250, trader="U"))
    assert priced(folder, 1)["cost"] == priced(case(), 16)["cost"]


@pytest.mark.parametrize("point", ["", "exit", "injection", "intermittent"])
def test_net_metering_is_the_same_demand_at_any_kind_of_point(case, priced, point):
    download = METERING + meter(200_000) + meter(50_000, direction="I")
    folder = case(demand=None, download=download, metering=f"node,point\nWKM,{point}")
    assert priced(folder, 1)["cost"] == "15075.00"  # 300 MW at 50.25


@pytest.mark.parametrize("row", [meter(5, status="I"), meter(5, periods=47)])
def test_an_interim_or_absent_reading_is_a_metering_situation(case, priced, row):
    assert priced(case(demand=METERING + row), 48)["situations"] == ["metering"]


def test_a_reading_for_a_period_that_the_day_lacks_is_refused(case, problems):
    (problem,) = problems(case(demand=METERING + meter(5, periods=49)), "--day", DAY)
    assert problem.startswith("demand.csv, row 2, column TP49: 2006-07-10 has no period 49")


def test_a_download_for_another_day_is_refused(case, problems):
    assert problems(case(demand=METERING + meter(5)), "--day", "2006-07-11") == [
        "demand.csv: it has rows for 2006-07-10, and none for 2006-07-11"
    ]
