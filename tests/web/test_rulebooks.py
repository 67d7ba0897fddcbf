"""The console knows no market, so each rulebook's store must show through the same pages."""

import copy
import json
from datetime import date, time, timedelta

import pytest

from tests.engine.quotes import AS_QUOTED, DAY, Exchange, Quotes
from tests.web.pages import crawl, read, rows_of
from workflow.calendars import TradingDay
from workflow.plugins import PLUGINS
from workflow.rulebook import RULEBOOKS
from workflow.store import Store


@pytest.fixture
def replayed(console, priceclock, fixtures):
    def console_of(*scenarios):
        for scenario in scenarios:
            priceclock("replay", fixtures / f"{scenario}.yaml", "--db", "store.db")
        return console("store.db")

    return console_of


def test_a_gas_contingency_shows_its_figures_and_its_documents_only_download(replayed):
    client = replayed("nz-gas/may-2017")
    answers = crawl(client)
    (settlement,) = client.get("/api/v1/notices?kind=settlement").json()["items"]
    bills = rows_of(client.get(f"/notices/{settlement['id']}?download=table-bills.csv"))
    assert [bills[1][name] for name in ("party", "gj", "amount")] == [
        "Methanex NZ",
        "-69",
        "732.78",
    ]
    assert "Price 10.62 10.62 0.00" in read(answers["/prices/nz-gas/2017-05-23"], "figures")
    documents = [each for path, each in answers.items() if path.endswith(".html")]
    assert {each.headers["content-type"] for each in documents} == {"text/plain; charset=utf-8"}


def test_a_review_with_a_slash_in_its_name_shows_in_its_own_zone(replayed):
    client = replayed("wa-price-limits/review-2016")
    answers = crawl(client)
    assert "Maximum 240 240 0" in read(answers["/prices/wa-price-limits/2016/17"], "figures")
    assert "Mon 2016-04-18 09:00" in read(answers["/subjects/wa-price-limits/2016/17"], "story")
    timeline = client.get("/api/v1/subjects/wa-price-limits/2016%2F17").json()["timeline"]
    assert timeline["items"][0]["at"] == "2016-04-18T09:00:00+08:00"


def test_a_real_time_day_shows_its_periods_and_an_assumed_time_is_no_breach(replayed):
    answers = crawl(replayed("nz-realtime/claim-upheld"))
    assert "Final: 36-37" in read(answers["/subjects/nz-realtime/2024-05-10"])
    assert "Past its assumed target" in read(answers["/"], "due")
    assert "Overdue 0" in read(answers["/"])


def test_until_a_price_is_final_its_page_shows_the_interim_price_that_stands(replayed):
    client, day = replayed("nz-realtime/changed-row"), "nz-realtime/2024-05-10?period=36"
    assert "Provisional $150.00" in read(client.get(f"/prices/{day}&as_of=2024-05-11T09:00"))
    assert "Provisional $125.17 OTA2201, period 36 (17:30) Final $150.00" in read(
        client.get(f"/prices/{day}")
    )
    (first,) = client.get(f"/api/v1/prices/{day}&as_of=2024-05-11T09:00").json()["items"]
    assert first["provisional"] == "125.17"


class FiveMinuteQuotes(Quotes):
    currency = "CHF"

    def trading_day(self, subject):
        return TradingDay(date.fromisoformat(subject), self.zone, timedelta(minutes=5), time(4))

    def standing(self, state, step):
        periods = {"open": list(range(1, 289))}
        return super().standing(state, step).model_copy(update={"periods": periods})


def test_five_minute_periods_from_0400_are_known_by_their_times_in_any_currency(console, tmp_path):
    with RULEBOOKS.using("quotes", FiveMinuteQuotes()), PLUGINS.using("as-quoted", AS_QUOTED):
        with Store(tmp_path / "store.db") as store:
            Exchange(store).quote(*[10] * 162, -75, *[10] * 125)
        client = console(tmp_path / "store.db")
        timeline, prices, history = (
            read(client.get(path))
            for path in (f"/subjects/quotes/{DAY}", f"/prices/quotes/{DAY}", "/history")
        )
    assert "Its 288 periods last 5 min each, from 04:00." in timeline
    assert "04:00 07:00 10:00 13:00 16:00 19:00 22:00 01:00" in timeline
    # Period 163 starts 162 times five minutes, or 13.5 hours, after 0400.
    assert "Provisional −CHF 75 A, period 163 (17:30)" in prices
    assert "04:00 06:00 08:00" in prices
    assert f"{DAY} −CHF 75 CHF 9.70 CHF 10" in history


def test_a_trail_shows_after_its_rulebook_has_been_removed(console, priceclock, fixtures, tmp_path):
    retired = copy.copy(RULEBOOKS["nz-electricity"])
    retired.name = "retired"
    case = str(fixtures / "nz-electricity" / "ring")
    event = {"at": "2006-07-11 07:15", "event": "input_information", "case": case}
    scenario = {"rulebook": "retired", "subject": "2006-07-10", "events": [event]}
    (tmp_path / "day.yaml").write_text(json.dumps(scenario))
    with RULEBOOKS.using("retired", retired):
        priceclock("replay", "day.yaml", "--db", "store.db")
    client = console("store.db")
    page = read(client.get("/subjects/retired/2006-07-10"))
    assert "The rulebook retired is not installed. Times are in UTC." in page
    assert "Mon 2006-07-10 19:15 Input information" in page
    assert "Publisher" in read(client.get("/?as_of=2006-07-10T20:00"), "due")
    assert "Notice of final prices" in read(client.get("/notices/5"))
