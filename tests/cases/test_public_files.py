"""Real files. Counts are taken with the standard library's reader, and stated too."""

import csv
import shutil
from decimal import Decimal

import pytest

from rules.market_files import metering_in, offers_in, read_final_prices, read_reserve_prices
from workflow.tables import sheets_in


@pytest.fixture
def emi(public_data):
    def find(name):
        path = public_data / "emi" / name
        with path.open(newline="") as lines:
            return path, list(csv.DictReader(lines))

    return find


def total(rows, *columns):
    return sum(Decimal(row[column]) for row in rows for column in columns)


def periods(records):
    return {record.period for record in records}


@pytest.mark.parametrize(
    ("name", "count", "last", "column"),
    [
        ("final-prices-2018-09-30.csv", 11_178, 46, "Price"),
        ("final-prices-2026-sample.csv", 199, 48, "DollarsPerMegawattHour"),
    ],
)
def test_final_prices_load_whole(emi, name, count, last, column):
    path, rows = emi(name)
    prices = read_final_prices(path)
    assert len(prices) == len(rows) == count
    assert periods(prices) == set(range(1, last + 1))
    assert sum(each.price for each in prices) == total(rows, column)


def test_reserve_prices_load_whole(emi):
    path, rows = emi("reserve-prices-2026-06-09.csv")
    prices = read_reserve_prices(path)
    assert len(prices) == len(rows) == 96
    assert periods(prices) == set(range(1, 49))
    assert sum(each.fir for each in prices) == total(rows, "FIRDollarsPerMegawattHour")
    assert sum(each.sir for each in prices) == total(rows, "SIRDollarsPerMegawattHour")


def test_current_offers_load_with_only_the_latest_submission(emi):
    path, rows = emi("offers-2026-sample.csv")
    latest = [row for row in rows if row["IsLatestYesNo"] == "Y"]
    offers = offers_in(*sheets_in(path))
    assert len(offers) == len(latest) == 12
    assert periods(offers) == {1}
    assert sum(each.mw for each in offers) == total(latest, "Megawatts")


def test_older_offers_load_with_five_tranches_a_row(emi):
    path, rows = emi("offers-2013-12-12.csv")
    offers = offers_in(*sheets_in(path))
    assert len(offers) == 5 * len(rows) == 5 * 4128
    assert periods(offers) == set(range(1, 49))
    bands = [f"Band{band}_Power" for band in range(1, 6)]
    assert sum(each.mw for each in offers) == total(rows, *bands)


def test_metering_loads_with_fifty_periods(emi):
    path, rows = emi("grid-export-2024-04-07.csv")
    meters = metering_in(*sheets_in(path))
    assert len(meters) == len(rows) == 235
    assert all(list(meter.mwh) == list(range(1, 51)) for meter in meters)
    kwh = total(rows, *(f"TP{period}" for period in range(1, 51)))
    assert sum(sum(meter.mwh.values()) for meter in meters) == kwh / 1000


def test_a_day_of_real_offers_serves_as_a_table_of_the_real_grid(public_data, priceclock, tmp_path):
    for path in (public_data / "nz-2013-10-20" / "case").iterdir():
        shutil.copyfile(path, tmp_path / path.name)
    shutil.copyfile(public_data / "emi" / "offers-2013-12-12.csv", tmp_path / "offers.csv")
    report = priceclock("check", tmp_path, "--day", "2013-12-12", "--json").json
    assert report["rows"]["offers"] == 5 * 4128


@pytest.mark.parametrize("case", ["nz-2013-10-20/case", "pglib-118", "pglib-2383"])
def test_the_public_cases_have_no_problems(public_data, priceclock, case):
    assert priceclock("check", public_data / case, "--json").json["problems"] == []
