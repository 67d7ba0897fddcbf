import io
from decimal import Decimal

import pytest

from tests.support.desk import CLEAN, Desk
from tests.web.pages import DAY_3, crawl, links, read, rows_of
from workflow.store import Store

openpyxl = pytest.importorskip("openpyxl", reason="the xlsx extra is not installed")


def workbook_of(response):
    assert response.status_code == 200, response.text
    book = openpyxl.load_workbook(io.BytesIO(response.content))
    return {sheet.title: list(sheet.values) for sheet in book}


def test_every_kind_of_page_with_a_list_offers_it_as_csv_and_as_a_workbook(demo):
    offered = {}
    for path, answer in crawl(demo).items():
        if "html" in answer.headers["content-type"]:
            kind = (path.split("/")[1], path.count("/") > 1)
            for address in (each for each in links(answer) if "download=" in each):
                offered[kind, address.rpartition("download=")[2]] = address
    sections = {"", "subjects", "prices", "notices", "history", "compliance", "events", "why"}
    assert {section for (section, _), _ in offered} == sections
    for (kind, name), address in offered.items():
        if name.endswith(".csv"):
            rows = rows_of(demo.get(address))
            first_sheet, *_ = workbook_of(demo.get(offered[kind, f"{name[:-3]}xlsx"])).values()
            assert len(first_sheet) == len(rows) + 1, address


def test_a_download_has_the_whole_search_and_is_the_command_lines_csv(demo, demo_db, priceclock):
    page = demo.get("/notices?kind=situation&order=oldest&limit=2")
    (address,) = [each for each in links(page, "results") if each.endswith(".csv")]
    printed = priceclock("audit", "list", "--kind", "situation", "--csv", "--db", demo_db).out
    assert len(rows_of(demo.get(address))) == 5
    assert demo.get(address).content.decode("utf-8-sig") == printed


def test_a_whole_list_can_be_put_on_one_page_to_print(demo):
    (address,) = [each for each in links(demo.get("/notices?limit=2")) if "whole" in each]
    assert read(demo.get(address), "results").endswith(" 10 notices")


def test_a_files_name_says_that_it_is_practice_and_of_a_past_instant(demo):
    answer = demo.get(f"/subjects/{DAY_3}?as_of=2006-07-13T10:00&download=timeline.csv")
    name = "PRACTICE-2006-07-12-timeline-as-of-2006-07-13-1000.csv"
    assert answer.headers["content-disposition"].endswith(name)
    assert rows_of(answer)[-1]["at"] <= "2006-07-13T10:00:00+12:00"


def test_prices_are_numbers_in_a_workbook(demo):
    sheets = workbook_of(demo.get(f"/prices/{DAY_3}?download=changes.xlsx"))
    assert list(sheets) == ["Changes", "Prices", "Figures"]
    assert sheets["Changes"][1][:4] == ("prices", 36, "WKM", 500_000)


def test_a_partys_text_is_never_a_formula(console, tmp_path):
    with Store(tmp_path / "store.db") as store:
        rows = {"constraints": [{"constraint": "=1+1", "sense": "<=", "limit_mw": 999}]}
        terms = [{"constraint": "=1+1", "term": "flow", "target": "TKU_WKM"}]
        Desk(store).give_input(CLEAN, rows={**rows, "constraint_terms": terms})
    client, address = console(tmp_path / "store.db"), "/events/2?table=case/constraints.csv"
    assert rows_of(client.get(f"{address}&download=table.csv"))[0]["constraint"] == "'=1+1"
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"{address}&download=table.xlsx").content))
    assert (book.active["A2"].value, book.active["A2"].data_type) == ("=1+1", "s")


def test_an_unknown_download_names_those_that_there_are(demo):
    page = read(demo.get("/compliance?download=breaches.pdf"), status=404)
    assert "it has breaches, excused, duties or missing-days, as .csv or .xlsx" in page


def test_the_api_gives_a_days_prices_in_one_download(demo, demo_db, priceclock):
    day = ("--since", "2006-07-12", "--until", "2006-07-12", "--db", demo_db)
    answer = demo.get("/api/v1/prices?subject=2006-07-12")
    assert answer.json()["prices"] == priceclock("prices", *day, "--json").json["prices"]
    assert len(answer.json()["prices"]) == 48 * 9
    file = demo.get("/api/v1/prices?subject=2006-07-12&format=csv")
    assert file.text == priceclock("prices", *day, "--csv").out
    assert file.headers["content-disposition"].endswith("PRACTICE-2006-07-12-final-prices.csv")
    assert answer.headers["priceclock-practice"] == file.headers["priceclock-practice"] == "true"


def test_a_nodes_history_draws_each_day_and_sums_it_up(demo):
    page = demo.get("/history?node=wkm")
    assert "Price history: WKM" in read(page)
    assert [each.split("/")[3][:10] for each in links(page, "chart") if "/prices/" in each] == [
        "2006-07-10",
        "2006-07-11",
        "2006-07-12",
    ]
    prices = rows_of(demo.get("/history?node=WKM&download=prices.csv"))
    first_day = [Decimal(row["price"]) for row in prices if row["subject"] == "2006-07-10"]
    assert (len(prices), len(first_day)) == (3 * 48, 48)
    lowest, mean, highest = min(first_day), sum(first_day) / 48, max(first_day)
    assert f"2006-07-10 ${lowest} ${mean:.2f} ${highest} Final" in read(page, "days")
    assert "did you mean WKM?" in read(demo.get("/history?node=WKN"), status=400)
