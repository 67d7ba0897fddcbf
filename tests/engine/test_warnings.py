import hashlib
from pathlib import Path

import pytest

from tests.engine.quotes import DAY, at
from tests.support.desk import CASES, CLEAN, MONDAY
from workflow.accounts import this_account
from workflow.engine import Engine, Origin
from workflow.errors import BadInput
from workflow.replay import read_submissions
from workflow.store.event_log import Received, decision_of
from workflow.store.tables import RECORDS
from workflow.views import moments, open_subjects


def checks(outcome):
    return [each.check for each in outcome.warnings]


def test_a_rulebooks_warning_reaches_the_outcome_the_trail_and_the_status(exchange):
    assert checks(exchange.quote(50)) == []
    (warning,) = exchange.quote(560).warnings
    assert (warning.subject, warning.text) == (DAY, "560 is above 100")
    assert exchange.prices() == [("provisional", 560)]
    exchange.run_at("12:00")
    shown = exchange.status().to_json(at("12:00"))
    assert shown["warnings"] == [{"check": "high", "text": "560 is above 100"}]
    assert shown["currency"] == "£"
    told = [each.text for each in moments(exchange.store.records()) if each.type == "warning"]
    assert told == ["560 is above 100"]


@pytest.mark.parametrize(
    ("day", "text"),
    [
        ("2024-03-05", None),
        ("2024-02-29", None),
        ("2024-02-05", "is 28 days from the nearest day in hand, 2024-03-04"),
        ("2024-04-04", "is 30 days after today, 2024-03-05"),
    ],
)
def test_a_date_far_from_the_days_in_hand(exchange, day, text):
    exchange.quote(50)
    warnings = exchange.quote(50, subject=day).warnings
    assert [each.text for each in warnings] == ([f"Trading day {day} {text}."] if text else [])


def test_the_first_day_of_a_store_may_be_of_any_year(exchange):
    assert checks(exchange.give("opened", "2006-07-10")) == []
    assert checks(exchange.quote(50, subject="2006-07-11")) == []


def test_a_threshold_is_a_dated_parameter(exchange):
    exchange.quote(50)
    assert checks(exchange.change("usual_days_apart", 40, since="2020-01-01")) == []
    assert checks(exchange.quote(50, subject="2024-02-05")) == []


def test_a_change_with_effect_on_the_past(exchange):
    assert checks(exchange.change("fee", 1)) == []
    (warning,) = exchange.change("fee", 2, since="2023-03-05").warnings
    assert "on 2023-03-05, which is 366 days before today, 2024-03-05" in warning.text


def test_a_holiday_is_in_the_past_by_its_own_date(desk):
    change = {"parameter": "non_business_days", "since": "2006-01-01", "source": "the Board"}
    for day, expected in [("2006-07-20", []), ("2006-07-03", ["past_change"])]:
        outcome = desk.give("2006-07-11 07:00", "parameter_change", value=[day], **change)
        assert checks(outcome) == expected


def test_a_warning_that_is_not_confirmed_stores_nothing(exchange):
    asked = []
    exchange.engine.submit([exchange.event("quote", prices={1: 50})], confirm=asked.append)
    head, slip = exchange.store.head(), [exchange.event("quote", prices={1: 560})]
    with pytest.raises(BadInput, match="not confirmed"):
        exchange.engine.submit(slip, confirm=lambda _: False, keeps_receipt=True)
    exchange.engine.run_due()
    assert (asked, exchange.store.head()) == ([], head)
    exchange.engine.submit(slip, confirm=lambda _: True, keeps_receipt=True)
    assert exchange.prices() == [("provisional", 560)]


def test_a_dry_run_shows_all_that_would_follow_and_stores_nothing(exchange):
    exchange.quote(50)
    exchange.clock.advance_to(at("12:00"))
    store, head = exchange.store, exchange.store.head()
    engine = Engine(store, exchange.clock, dry_run=True)
    outcome = engine.submit([exchange.event("quote", prices={1: 560})])
    outcome.add(engine.run_due())
    shown = [(each.kind, each.tables["prices"]["1"]["A"]) for each in outcome.notices(store)]
    assert (shown, checks(outcome)) == ([("provisional", "560"), ("final", "560")], ["high"])
    assert open_subjects(store, unstored=outcome.records) == []
    assert store.head() == head


def event_file(folder, last_line):
    path = Path(folder, "events.yaml")
    path.write_text(f"rulebook: quotes\nsubject: {DAY}\nevents:\n- event: quote\n{last_line}")
    return path


def test_an_event_records_how_it_came_and_that_its_file_was_cut_short(exchange, tmp_path):
    path = event_file(tmp_path, "  prices:\n    1: 5")
    outcome = exchange.engine.submit(read_submissions(path, origin=Origin(via="inbox trader")))
    body = Received.of(exchange.events()[0]).body
    assert checks(outcome) == [each.check for each in body.warnings] == ["cut_short"]
    assert (body.origin.via, body.origin.account) == ("inbox trader", this_account())
    (file,) = body.origin.files
    assert (file.name, file.digest) == (str(path), hashlib.sha256(path.read_bytes()).hexdigest())


def test_a_nul_is_refused_at_intake(quotes, tmp_path):
    with pytest.raises(BadInput, match="NUL"):
        read_submissions(event_file(tmp_path, '  prices: "a\\0b"\n'))


def test_the_files_of_a_case_and_the_versions_of_libraries_are_on_record(desk):
    desk.give_input(CLEAN)
    event, decision = desk.store.records(RECORDS.c.subject == MONDAY)[:2]
    offers = CASES / "ring" / "offers.csv"
    digests = {each.name: each.digest for each in Received.of(event).body.origin.files}
    assert digests[str(offers)] == hashlib.sha256(offers.read_bytes()).hexdigest()
    assert decision_of(decision).libraries.keys() == {"holidays", "tzdata", "highspy"}


def test_a_new_version_of_a_library_shows_in_the_timeline(exchange, monkeypatch):
    for version in ("2030.1", "2030.1", "2030.2"):
        monkeypatch.setattr(
            "workflow.engine.libraries._version", {"tzdata": version, "holidays": "1"}.get
        )
        exchange.quote(50)
    told = [each.text for each in moments(exchange.store.records()) if each.type == "decision"]
    assert told == ["The library tzdata has gone from version 2030.1 to 2030.2."]
