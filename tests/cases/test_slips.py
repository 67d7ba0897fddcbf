"""Cases and price files that read well, and are not what they seem."""

from datetime import date

import pytest

from rules.market_files import metering_in, offers_in, read_final_prices, read_reserve_prices
from rules.new_zealand import trading_day
from rules.nz_electricity.case.reading import read_case
from tests.cases.small_case import TABLES, save
from workflow.errors import BadInput
from workflow.tables import sheets_in

DAY = trading_day("2006-07-10")
PRICES = "Point of connection,Trading date,Trading period,$/MWh,Price status\n"


@pytest.mark.parametrize("name", ["2006-07-09", "FP_20060709", "9 July 2006", "2006-07-09/case"])
def test_a_folder_named_for_another_day_gives_a_warning(tmp_path, warned, name):
    (tmp_path / name).mkdir(parents=True)
    read_case(save(tmp_path / name), DAY)
    ((check, text),) = warned
    assert check == "other_day"
    assert f"{name} gives the date 2006-07-09, but the trading day is 2006-07-10" in text


@pytest.mark.parametrize("name", ["2006-07-10", "7-10-2006", "2006-07-10 sent 2006-07-11", "ring"])
def test_a_folder_that_names_the_day_or_none_gives_no_warning(tmp_path, warned, name):
    read_case(save(tmp_path / name), DAY)
    assert warned == []


def test_the_inboxs_own_folder_says_nothing_of_a_case(tmp_path, warned):
    (claim := tmp_path / "2006-07-11").mkdir()
    read_case(save(claim / "case"), DAY, within=claim)
    assert warned == []


def test_yesterdays_table_in_todays_folder_is_known_by_its_title(tmp_path, warned):
    read_case(
        save(tmp_path / "2006-07-10", offers="Offers for 09/07/2006\n" + TABLES["offers"]), DAY
    )
    assert [each.text[:49] for each in warned] == [
        "The title of offers.csv gives the date 2006-07-09"
    ]


@pytest.mark.parametrize(("folder", "checks"), [("case", ["other_day"]), ("2006-07-10", [])])
@pytest.mark.parametrize(
    "tables", [{"notes": "For 2006-07-09"}, {"demand": "node,mw,notes\nWKM,300,2006-07-09"}]
)
def test_notes_count_only_where_no_name_gives_the_day(tmp_path, warned, folder, checks, tables):
    read_case(save(tmp_path / folder, **tables), DAY)
    assert [each.check for each in warned] == checks


def test_a_table_cut_off_in_its_last_line_gives_a_warning(case, warned):
    read_case(case(offers=b"unit,tranche,mw,price\nA,1,280,5"), DAY)
    assert [each.check for each in warned] == ["cut_short"]


def test_a_five_minute_period_is_refused_in_a_half_hour_day(case, tmp_path):
    with pytest.raises(BadInput, match="2006-07-10 has no period 288"):
        read_case(case(demand="period,node,mw\n288,WKM,300"), DAY)
    (path := tmp_path / "prices.csv").write_text(PRICES + "OTA2201,28/03/2026,288,1,Final\n")
    with pytest.raises(BadInput, match="2026-03-28 has no period 288"):
        read_final_prices(path)


def test_an_interim_price_gives_a_warning(tmp_path, warned):
    rows = "OTA2201,28/03/2026,1,164.89,Final\nOTA2201,28/03/2026,2,147.76,Interim\n"
    (path := tmp_path / "prices.csv").write_text(PRICES + rows)
    assert len(read_final_prices(path)) == 2
    ((check, text),) = warned
    assert check == "not_final"
    assert "Interim, not Final, for 1 price, starting at row 3 (period 2 of 2026-03-28)" in text


def test_the_latest_offer_is_found_when_a_us_spreadsheet_saved_the_times(tmp_path):
    (path := tmp_path / "offers.csv").write_text(
        "POC,Station,Trading_Date,Trading_Period,Band1_Power,Band1_Price,Last_Amended_Date\n"
        "HLY2201,HLY,3/14/2013,1,10,50,2/5/2013 9:00\n"
        "HLY2201,HLY,3/14/2013,1,10,70,3/1/2013 9:00\n"
    )
    first = offers_in(sheets_in(path)[0])[0]
    assert (first.day, first.price) == (date(2013, 3, 14), 70)


def test_the_authoritys_own_files_give_no_warning(public_data, warned):
    emi = public_data / "emi"
    assert read_final_prices(emi / "single-node-2026-03-28.csv")
    assert read_reserve_prices(emi / "reserve-prices-2026-06-09.csv")
    assert metering_in(sheets_in(emi / "grid-export-2024-04-07.csv")[0])
    assert offers_in(sheets_in(emi / "offers-2026-sample.csv")[0])
    assert offers_in(sheets_in(emi / "offers-2013-12-12.csv")[0], date(2013, 12, 12))
    assert warned == []


def test_offers_that_were_never_calculated_are_each_named_once(fixtures, problems):
    pytest.importorskip("openpyxl")
    first, second = problems(fixtures / "faults" / "uncalculated-formulas.xlsx")
    assert "sheet offers" in first
    assert "cell D2 was never calculated" in first
    assert "cell D3" in second
