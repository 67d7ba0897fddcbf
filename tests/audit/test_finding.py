import csv
import io
from datetime import datetime
from pathlib import Path

import pytest

from tests.audit.memos import perth
from workflow.audit.search import NoticeFilter, count_notices, find_notices
from workflow.errors import BadInput

HOSTILE = '=HYPERLINK("x") [bold red]loud[/] :smile: \x1b[2J\x01\u202e\uffff <b>'
TAMED = '=HYPERLINK("x") [bold red]loud[/] :smile: \\x1b[2J\\x01\\u202e'


def found(store, **fields):
    wanted = NoticeFilter.from_text(**fields)
    ids = [notice.id for notice in find_notices(store, wanted)]
    assert count_notices(store, wanted) == len(ids)
    return ids


def test_each_filter_finds_its_notices_and_no_others(store, clerk):
    noon = perth("2020-03-02 12:00")
    one = clerk.publish("2020-03-02 12:00", "a", rule="3.18", periods=[1, 36], due=noon)
    two = clerk.publish("2020-03-02 12:00:01", "a", rule="3.18.2", to=["grid_owner"], due=noon)
    three = clerk.publish("2020-03-03 00:00", "b", rule="3.180", periods=[3], kind="final_prices")
    four = clerk.publish("2020-03-04 00:00", "b", rule="71(3)", to=["Ōhau Gas", "grid", "owner"])
    for fields, expected in [
        ({}, [one, two, three, four]),
        ({"subject": " ", "period": "", "late": "", "since": ""}, [one, two, three, four]),
        ({"rulebook": "nz-electricity"}, []),
        ({"rulebook": "memos", "subject": "b"}, [three, four]),
        ({"period": "3"}, [three]),
        ({"period": 36}, [one]),
        ({"kind": "Final prices"}, [three]),
        ({"rule": "3.18"}, [one, two]),
        ({"rule": "71"}, [four]),
        ({"rule": "3.1_"}, []),
        ({"rule": "%"}, []),
        ({"party": "Grid Owner"}, [two]),
        ({"party": "ōhau gas"}, [four]),
        ({"party": "clerk"}, [one, two, three, four]),
        ({"party": "cl_rk"}, []),
        ({"party": "%"}, []),
        ({"late": True}, [two]),
        ({"late": "no"}, [one, three, four]),
        ({"until": "2020-03-02"}, [one, two]),
        ({"until": "2020-03-02 12:00"}, [one]),
        ({"since": "2020-03-03", "until": "2020-03-03"}, [three]),
        ({"since": "2020-03-02T16:00Z"}, [three, four]),
        ({"since": "2020-03-02T16:00:01Z"}, [four]),
        ({"subject": "a", "late": "yes", "rule": "3"}, [two]),
    ]:
        assert found(store, **fields) == expected, fields


def test_text_is_found_in_what_a_notice_says_and_never_in_its_keys(store, clerk):
    one = clerk.publish(title="Ōhau line", text='Up 5% at "TKU_WKM",\nsee C:\\u0000 (a.b)')
    two = clerk.publish(text="TKUxWKM up 50 \x01", figures={"netbacks": {"e3p": ["Straße"]}})
    for text, expected in [
        *((each, [one]) for each in ("ōHAU", "5%", "%", "tku_wkm", '", see', "C:\\", "(a.b)")),
        *((each, [two]) for each in ("STRAßE", "up 50")),
        ("UP 5", [one, two]),
        *((each, []) for each in ("title", "netbacks", "figures", "basis", "a test", ".*", "'")),
    ]:
        assert found(store, text=text) == expected, text


def test_a_date_is_read_on_each_markets_own_clock(store, admin, clerk):
    # 21:00 in Perth is 01:00 the next day in Wellington.
    memo = clerk.publish("2006-07-11 21:00")
    notices = find_notices(store, NoticeFilter.from_text(since="2006-07-11", until="2006-07-11"))
    assert [(each.subject, each.rule) for each in notices] == [("2006-07-10", "3.4"), ("a", "1")]
    assert memo not in found(store, since="2006-07-12")


def test_pages_run_in_order_of_publication_either_way(store, clerk):
    late, early = clerk.publish("2020-03-09 09:00", "a"), clerk.publish("2020-03-01 09:00", "b")
    ids = [early, *(clerk.publish(subject="c") for _ in range(3)), late]

    def page(**options):
        return [notice.id for notice in find_notices(store, NoticeFilter(), **options)]

    assert page(limit=2) + page(offset=2, limit=2) + page(offset=4, limit=2) == ids
    assert page(newest_first=True, offset=1, limit=3) == ids[3:0:-1]
    assert page(offset=10**30) == []


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"rulebook": "nz"}, "unknown rulebook 'nz'"),
        ({"period": "0"}, "period: '0' is not a period's number"),
        ({"period": "²"}, "period: '²' is not a period's number"),
        ({"since": "yesterday"}, "since: 'yesterday' is not a date"),
        ({"until": "2006-02-30"}, "until: '2006-02-30' is not a date"),
        ({"since": "2006-07-12", "until": "2006-07-11"}, r"since \(2006-07-12\) is after until"),
        ({"late": "very"}, "late: write yes or no"),
        ({"text": "a\x00"}, "text: .* is not text"),
        ({"party": "\udcff"}, "party: .* is not text"),
        ({"text": "a" * 201}, "text: give at most 200 characters"),
    ],
)
def test_a_bad_filter_is_refused_by_name(fields, message):
    with pytest.raises(BadInput, match=message):
        NoticeFilter.from_text(**fields)


def test_the_json_list_is_the_replays_without_its_price_tables(priceclock, fixtures):
    scenario = fixtures / "nz-electricity" / "no-revised-data.yaml"
    replayed = priceclock("replay", scenario, "--db", "s.db", "--json").json["notices"]
    tables = ("prices", "reserve_prices")
    expected = [{key: each[key] for key in each if key not in tables} for each in replayed]
    assert any("prices" in each for each in replayed)
    assert priceclock("audit", "list", "--db", "s.db", "--json").json == {"notices": expected}


def test_the_table_marks_the_late_notice(priceclock, week_db):
    said = priceclock("audit", "list", "--late", "--db", week_db).text
    assert "2006-07-13 13:00 2006-07-12 final prices 3.4 1-48 12:00 LATE" in said
    assert said.endswith("1 notice, 1 late.")


def test_a_long_table_says_what_it_left_out(priceclock, week_db, monkeypatch):
    monkeypatch.setattr("workflow.console.commands.audit.finding._ROWS_ON_SCREEN", 1)
    said = priceclock("audit", "list", "--kind", "final_prices", "--db", week_db).text
    assert " 3.18.2 " in said
    assert " 3.4 " not in said
    assert "The latest 1 of 3 notices" in said


def test_a_missing_store_lists_as_empty(priceclock):
    assert priceclock("audit", "list", "--json").json == {"notices": []}
    assert not Path("priceclock.db").exists()


@pytest.mark.parametrize("options", [["--json", "--csv"], ["--out", "notices.db"]])
def test_one_form_of_output_is_chosen(priceclock, options):
    assert "--out" in priceclock("audit", "list", *options, status=2).err


@pytest.fixture
def hostile(clerk, location):
    duty = {"party": "@who", "rule": "+rule", "what": HOSTILE, "due": perth("2020-03-01 09:00")}
    clerk.owe("2020-03-02 09:00", "[red]b", duty)
    fields = {"title": "#N/A", "text": HOSTILE, "to": ["-2+3"], "figures": {HOSTILE: HOSTILE}}
    return clerk.publish(subject="=1+1", kind="[/]", rule="3.10", **fields), "--db", location


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
class TestTextFromUsersStaysText:
    def test_in_the_terminal(self, priceclock, hostile):
        assert "=1+1 [/]" in priceclock("audit", "list", *hostile[1:]).text
        for command in (["show", *hostile], ["report", *hostile[1:]]):
            said = priceclock("audit", *command).out
            assert TAMED in said
            assert not set(said) & set("\x1b\x01\u202e")

    def test_in_csv(self, priceclock, hostile):
        printed = priceclock("audit", "list", "--csv", *hostile[1:]).out
        priceclock("audit", "list", "--out", "notices.csv", *hostile[1:])
        assert Path("notices.csv").read_text("utf-8") == f"\ufeff{printed}"
        (row,) = csv.DictReader(io.StringIO(printed))
        assert (row["subject"], row["to"], row["late"]) == ("'=1+1", "'-2+3", "false")
        assert (row["at"], row["due"]) == ("2020-03-02T09:00:00+08:00", "")
        assert row["text"].startswith(f"'{TAMED}")
        printed = priceclock("audit", "report", "--breaches", "--csv", *hostile[1:]).out
        (row,) = csv.DictReader(io.StringIO(printed))
        assert (row["party"], row["rule"], row["what"][:2]) == ("'@who", "'+rule", "'=")

    def test_in_xlsx(self, priceclock, hostile):
        openpyxl = pytest.importorskip("openpyxl")
        priceclock("audit", "list", "--out", "notices.xlsx", *hostile[1:])
        priceclock("audit", "report", "--out", "report.xlsx", *hostile[1:])
        notices, report = map(openpyxl.load_workbook, ("notices.xlsx", "report.xlsx"))
        row = dict(zip(*notices["Notices"].values, strict=True))
        assert (row["subject"], row["rule"], row["title"]) == ("=1+1", "3.10", "#N/A")
        assert (row["at"], row["zone"]) == (
            datetime.fromisoformat("2020-03-02 09:00"),
            "Australia/Perth",
        )
        assert row["text"].startswith(TAMED)
        assert report.sheetnames == ["Duties", "Breaches"]
        cells = [cell for sheet in (*notices, *report) for line in sheet.rows for cell in line]
        assert not {cell.data_type for cell in cells} & {"f", "e"}
