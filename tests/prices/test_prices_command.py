"""`priceclock prices`, and the same prices from Python."""

import sys
from datetime import date

import pytest

from rules.market_files import read_final_prices
from tests.support.desk import CLEAN, INFEASIBLE, Desk
from workflow.errors import BadInput
from workflow.store import Store


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    """On the ring, Monday is final at $50, and Tuesday is provisional with a penalty at WKM."""
    path = tmp_path_factory.mktemp("prices") / "store.db"
    with Store(path) as store:
        desk = Desk(store)
        desk.give_input(CLEAN)
        desk.give_input(INFEASIBLE, "2006-07-12 07:15", "2006-07-11")
        desk.wait_until("2006-07-12 11:00")
    return path


@pytest.fixture
def prices(priceclock, db):
    return lambda *options, **status: priceclock("prices", *options, "--db", db, **status)


def test_each_period_has_the_price_that_stands_with_its_notice(prices, priceclock, db):
    found = prices("--node", "wkm", "--json").json["prices"]
    (final,) = priceclock("audit", "list", "--kind", "final_prices", "--json", "--db", db).json[
        "notices"
    ]
    assert len(found) == 96
    assert found[35] == {
        "rulebook": "nz-electricity",
        "subject": "2006-07-10",
        "period": 36,
        "start": "2006-07-10T17:30:00+12:00",
        "node": "WKM",
        "price": "50.00",
        "status": "final",
        "notice": final["id"],
    }
    penalty = found[48 + 35]
    notice = priceclock("audit", "show", penalty["notice"], "--json", "--db", db).json
    assert (penalty["status"], notice["kind"]) == ("provisional", "provisional_prices")
    assert penalty["price"] == notice["prices"]["36"]["WKM"] != "50.00"


def test_a_final_price_takes_the_place_of_the_provisional_one(priceclock, demo_db):
    found = priceclock("prices", "--since", "2006-07-12", "--json", "--db", demo_db).json["prices"]
    assert len({(each["period"], each["node"]) for each in found}) == len(found)
    assert {(each["subject"], each["status"]) for each in found} == {("2006-07-12", "final")}


@pytest.mark.parametrize(
    ("options", "count"),
    [
        (("--node", "WKM,TKU", "--until", "2006-07-10"), 96),
        (("--node", "WKM", "--node", "TKU", "--final"), 96),
        (("--node", "WKM", "--since", "2006-07-10 23:00", "--until", "2006-07-11T00:30"), 4),
        (("--since", "2006-07-12"), 0),
        (("--rulebook", "nz-gas"), 0),
    ],
)
def test_the_filters_choose_nodes_days_and_periods(prices, options, count):
    assert len(prices(*options, "--json").json["prices"]) == count


def test_csv_reads_as_the_authoritys_file_and_provisional_prices_are_mentioned(prices, tmp_path):
    ran = prices("--node", "WKM", "--out", "wkm.csv")
    assert "Provisional: 48 of 96 prices" in ran.err
    header = (tmp_path / "wkm.csv").read_text().splitlines()[0]
    assert header == "TradingDate,TradingPeriod,PointOfConnection,DollarsPerMegawattHour"
    assert read_final_prices(tmp_path / "wkm.csv")[35] == (date(2006, 7, 10), 36, "WKM", 50)
    assert prices("--final", "--csv").err == ""


def test_a_workbook_holds_numbers_and_local_times(prices, tmp_path):
    openpyxl = pytest.importorskip("openpyxl", reason="the xlsx extra is not installed")
    prices("--node", "WKM", "--out", "wkm.xlsx")
    header, *rows = openpyxl.load_workbook(tmp_path / "wkm.xlsx").active.values
    row = dict(zip(header, rows[35], strict=True))
    assert (row["price"], str(row["start"]), row["status"]) == (50, "2006-07-10 17:30:00", "final")


def test_parquet_and_a_dataframe_hold_exact_prices_and_instants(prices, db, tmp_path):
    pandas = pytest.importorskip("pandas", reason="the dataframes extra is not installed")
    prices("--node", "WKM", "--out", "wkm.parquet")
    with Store(db) as store:
        frame = store.prices_frame(node="WKM", since=date(2006, 7, 10))
        notices = store.notices_frame(kind="final prices")
        assert list(store.prices_frame(since="2007-01-01").columns) == list(frame.columns)
    for table in (frame, pandas.read_parquet(tmp_path / "wkm.parquet")):
        assert (len(table), repr(table["price"][35])) == (96, "Decimal('50.00')")
        assert table["start"][35].isoformat() == "2006-07-10T17:30:00+12:00"
    assert list(notices["id"]) == [frame["notice"][0]]
    assert notices["at"][0].isoformat() == "2006-07-11T09:00:00+12:00"


def test_without_the_extra_the_message_names_it(prices, db, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert "needs the dataframes extra" in prices("--out", "all.parquet", status=2).err
    assert not list(tmp_path.iterdir())
    with Store(db) as store, pytest.raises(BadInput, match="dataframes extra"):
        store.prices_frame()


def test_the_terminal_shows_a_few_prices_and_sums_up_many(prices):
    assert "2006-07-10 36 17:30 WKM 50.00 final" in prices("--node", "WKM").text
    assert "2006-07-10 192 50.00 50.00 50.00 final 2006-07-11" in prices().text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--node", "WKN"), "no node called 'WKN'; did you mean WKM?"),
        (("--since", "2006-13-01"), "since"),
        (("--since", "2006-07-11", "--until", "2006-07-10"), "is after until"),
        (("--out", "prices.txt"), ".csv, .xlsx or .parquet"),
    ],
)
def test_a_slip_is_named(prices, options, message):
    assert message in prices(*options, status=2).err
