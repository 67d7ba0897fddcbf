"""Trades as a spreadsheet saves them, and as emsTradepoint exports them."""

import csv
from datetime import datetime

import pytest

from rules.nz_gas.tables import read_carbon_prices, read_imbalances, read_trades
from workflow.errors import BadInput

EXPORT = "Trade ID,Date & Time,Product,Delivery Period,Quantity,Unit Price,Total Quantity,Voided"


@pytest.fixture
def export(write):
    """An export of trades, each given as its ID, time, product, price and whether it is void."""

    def export(*trades):
        lines = [
            f"{n},{at},{what},16-Mar-21,100,{price},100,{void}"
            for n, at, what, price, void in trades
        ]
        return write("trades.csv", EXPORT, *lines)

    return export


def prices(trades):
    return [each["price"] for each in trades]


def test_a_voided_trade_does_not_count(write, warned):
    path = write(
        "trades.csv",
        "date,price,gj,balancing,Voided",
        "2021-03-09,10,1000,no,N",
        "2021-03-09,30,1000,no,Y",
    )
    assert prices(read_trades(path)) == ["10"]
    assert warned == []


def test_an_imbalance_repeated_in_another_letter_case_is_refused(write):
    with pytest.raises(BadInput, match="this repeats row 2"):
        read_imbalances(write("imbalances.csv", "party,pipeline,gj", "A,Maui,5", "a,MAUI,5"))


def test_only_an_export_may_leave_out_balancing_and_it_gives_a_warning(write, export, warned):
    with pytest.raises(BadInput, match="no column balancing"):
        read_trades(write("short.csv", "date,price,gj", "2021-03-09,10,1000"))
    trades = read_trades(export((1, "3/15/2021 23:58", "GAS", 10, "N")))
    assert trades == [
        {"day": "2021-03-15", "price": "10", "gj": "100", "balancing": False, "spot": True}
    ]
    assert [each.check for each in warned] == ["balancing_unknown"]


def test_a_strip_weighs_by_its_total_and_is_not_spot(write):
    (trade,) = read_trades(write("t.csv", EXPORT, "1,15/3/2021 9:00,GAS,Apr-21,100,9,3000,N"))
    assert (trade["gj"], trade["spot"]) == ("3000", False)


def test_carbon_units_are_never_mixed_with_gas(export, warned):
    path = export((1, "15/3/2021 9:00", "GAS", 10, "N"), (2, "15/3/2021 9:05", "CP-NZU", 39, "N"))
    assert prices(read_trades(path)) == ["10"]
    assert "only GAS was counted, and not 1 trade in CP-NZU" in warned[0].text


def test_one_of_two_gas_products_must_be_named(export):
    path = export((1, "15/3/2021 9:00", "GAS-A", 10, "N"), (2, "15/3/2021 9:05", "GAS-B", 12, "N"))
    with pytest.raises(BadInput, match="GAS-A and GAS-B, and products are never mixed"):
        read_trades(path)
    assert prices(read_trades(path, "gas-b")) == ["12"]
    with pytest.raises(BadInput, match="no trades in GAS-C, only in GAS-A and GAS-B"):
        read_trades(path, "GAS-C")


def test_a_trade_that_two_joined_exports_list_counts_once(export):
    trade = (1, "15/3/2021 9:00", "GAS", 10)
    assert prices(read_trades(export((*trade, "N"), (*trade, "N")))) == ["10"]
    with pytest.raises(BadInput, match="row 3: row 2 gives other details for trade 1"):
        read_trades(export((*trade, "N"), (*trade, "Y")))


def test_a_days_carbon_price_is_its_last_trade_in_carbon_units_that_stands(export):
    path = export(
        (12, "15/3/2021 16:00", "GAS", 10, "N"),
        (11, "15/3/2021 15:00", "CP-NZU", 99, "Y"),
        (10, "15/3/2021 14:00", "CP-NZU", 39, "N"),
        (9, "15/3/2021 14:00", "CP-NZU", 38, "N"),
        (8, "15/3/2021 9:00", "CP-NZU", 37, "N"),
    )
    assert read_carbon_prices(path) == {"2021-03-15": "39"}


@pytest.mark.parametrize(
    ("name", "form", "count"),
    [("day-first", "%d/%m/%Y %H:%M", 979), ("month-first", "%m/%d/%Y %H:%M", 600)],
)
def test_the_real_exports_are_read_as_they_come(public_data, warned, name, form, count):
    path = public_data / "emstradepoint" / f"trades-{name}.csv"
    with path.open(newline="") as lines:
        expected = [
            (
                str(datetime.strptime(row["Date...Time"] + "Z", f"{form}%z").date()),
                row["Unit.Price"],
            )
            for row in csv.DictReader(lines)
            if row["Product"] == "CP-NZU" and row.get("Voided") != "Y"
        ]
    assert len(expected) == count
    assert sorted((each["day"], each["price"]) for each in read_trades(path)) == sorted(expected)
    assert "date_order" not in [each.check for each in warned]
    assert any("carbon units and not gas" in each.text for each in warned)
