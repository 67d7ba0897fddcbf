"""The console knows no market, so each rulebook's store must show through the same pages."""

import copy
import json

import pytest

from tests.web.pages import crawl, read
from workflow.rulebook import RULEBOOKS


@pytest.fixture
def replayed(console, priceclock, fixtures):
    def console_of(*scenarios):
        for scenario in scenarios:
            priceclock("replay", fixtures / f"{scenario}.yaml", "--db", "store.db")
        return console("store.db")

    return console_of


def test_a_gas_contingency_shows_its_figures_and_its_documents_only_download(replayed):
    answers = crawl(replayed("nz-gas/may-2017"))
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
