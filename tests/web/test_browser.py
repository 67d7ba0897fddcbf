"""The real command, on loopback, in the system's Chromium."""

import csv
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

import cli
from tests.web.pages import DAY_3

playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
pytest.importorskip("uvicorn", reason="the web extra is not installed")
expect = playwright.expect

CLI = Path(__file__).parents[2] / "cli.py"
TOKEN = "a-token-for-the-tests"
PATIENCE_MS = 120_000
A4_WIDTH = 688
"""In CSS pixels, between the margins."""
CUT_OFF = """[...document.querySelectorAll("nav, .card, .card > .scroll")]
    .filter(box => box.scrollWidth > box.clientWidth + 1)
    .map(box => box.textContent.trim().slice(0, 40))"""


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("Chromium is not installed")
    expect.set_options(timeout=PATIENCE_MS)
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@contextmanager
def served(db, **environment):
    """Yields the address. The console must then stop cleanly, having printed no error or secret."""
    inherited = {name: value for name, value in os.environ.items() if "PRICECLOCK_" not in name}
    command = [sys.executable, CLI, "web", "--db", db, "--port", "0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=inherited | environment, **pipes) as server:
        try:
            greeting = server.stdout.readline()
            yield re.search(r"http://127\.0\.0\.1:\d+/", greeting)[0]
        finally:
            server.send_signal(signal.SIGINT)
            out, err = server.communicate()
    assert (server.returncode, err) == (0, "")
    assert TOKEN not in greeting + out


@contextmanager
def visit(browser, address, **options):
    """Yields the board. No request may leave the server, and the policy may block nothing."""
    requests, complaints = [], []
    with browser.new_context(base_url=address, **options) as context:
        context.set_default_timeout(PATIENCE_MS)
        context.on("request", lambda request: requests.append(request.url))
        context.on("console", lambda message: complaints.append(message.text))
        page = context.new_page()
        page.goto("/")
        yield page
    assert f"{address}static/console.css" in requests
    # Chromium draws the icon of its own date picker from a data: address.
    assert [url for url in requests if not url.startswith((address, "data:"))] == []
    assert complaints == []


def test_from_the_board_to_a_late_notice_to_its_cause(browser, demo_db):
    with served(demo_db) as address, visit(browser, address) as page:
        late = page.locator("#late li")
        expect(late).to_contain_text("Late by 20 min")
        late.get_by_role("link").click()

        expect(page.locator("#lateness")).to_contain_text("due by Mon 2006-07-17 14:00")
        page.get_by_role("link", name="See its cause").click()
        cause = page.locator("#cause")
        expect(cause).to_be_in_viewport()
        expect(cause).to_contain_text("The cut-off of Mon 2006-07-17 12:00")
        expect(cause).to_contain_text("there is an infeasibility situation in period 36")

        page.get_by_role("link", name="In the timeline").click()
        expect(page.locator(":target")).to_contain_text("Late by 20 min")
        expect(page.locator(":target")).to_be_in_viewport()

        page.get_by_role("link", name="Prices", exact=True).click()
        page.locator("#by-node a[href$='node=TKU']").click()
        expect(page.locator("#by-period h2")).to_have_text("TKU, by period")

        page.get_by_role("link", name="Chain", exact=True).click()
        expect(page.locator(".banner")).to_contain_text("The trail was intact")


def test_on_a_phone_with_the_token_the_forms_work_and_no_page_or_print_is_too_wide(
    browser, demo_db
):
    options = {
        "viewport": {"width": 375, "height": 700},
        "http_credentials": {"username": "anyone", "password": TOKEN},
    }
    with (
        served(demo_db, PRICECLOCK_WEB_TOKEN=TOKEN) as address,
        visit(browser, address, **options) as page,
    ):
        page.get_by_label("As of").fill("2006-07-12T08:00")
        page.get_by_role("button", name="Look back").click()
        expect(page.locator("#due")).to_contain_text("in 2 h")
        page.get_by_role("link", name="Latest").click()

        page.get_by_role("link", name="Search").click()
        page.get_by_label("Kind").fill("provisional prices")
        page.get_by_role("button", name="Search").click()
        expect(page.locator("#results footer")).to_have_text("1 notice")
        page.get_by_role("link", name="Notice of provisional prices").click()
        with page.expect_download() as started:
            page.locator("#files a").first.click()
        assert started.value.suggested_filename.endswith("-provisional-prices.csv")

        paths = ["/", "/subjects", "/notices", "/history", "/compliance", "/api", "/events/4"]
        paths += ["/events/28", f"/why/{DAY_3}?period=36&node=WKM"]
        for path in (page.url, f"/subjects/{DAY_3}", f"/prices/{DAY_3}", *paths):
            page.goto(path)
            for media, width in (("screen", 375), ("print", A4_WIDTH)):
                page.emulate_media(media=media)
                page.set_viewport_size({"width": width, "height": 700})
                assert page.evaluate("document.documentElement.scrollWidth") == width, path
                assert page.evaluate(CUT_OFF) == [], (media, path)


@pytest.fixture
def real_days(public_data, tmp_path):
    """Two days of 880 buses: one has an outage across its 1000, and one has late input."""
    case = str(public_data / "nz-2013-10-20" / "case")
    limit = {"period": 16, "constraint": "LIV_WTK"}
    spring_washer = {
        "constraints": [{**limit, "sense": "<=", "limit_mw": 73}],
        "constraint_terms": [{**limit, "term": "flow", "target": "LIV_WTK.1", "factor": -1}],
    }
    given = {"event": "input_information", "case": case}
    events = [
        {"at": "2013-10-22 07:15", "subject": "2013-10-21", **given, "rows": spring_washer},
        {"at": "2013-10-24 09:00", "subject": "2013-10-21", "event": "revised_data"}
        | {"by": "system_operator", "relax": [16]},
        {"at": "2013-10-25 13:00", "subject": "2013-10-24", **given},
        {"at": "2013-11-04 04:00", "subject": "2013-11-03", "event": "generator_metering"},
    ]
    outages = [{"from": "2013-10-22 09:30", "to": "2013-10-22 12:45"}]
    scenario = {"rulebook": "nz-electricity", "events": events, "outages": outages}
    (tmp_path / "days.yaml").write_text(json.dumps(scenario))
    db = tmp_path / "days.db"
    assert cli.main(["replay", str(tmp_path / "days.yaml"), "--db", str(db), "--quiet"]) == 0
    return db


def downloaded(page, link):
    with page.expect_download() as started:
        link.click()
    with started.value.path().open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_which_notices_were_late_last_month_whose_fault_and_what_was_known_at_1000(
    browser, real_days
):
    with served(real_days) as address, visit(browser, address) as page:
        page.get_by_role("link", name="Compliance").click()
        page.get_by_role("link", name="Last month").click()
        expect(page.locator(".heading")).to_contain_text("from 2013-10-01 up to 2013-10-31")
        breaches = page.locator("#breaches")
        after_the_outage = breaches.locator("tr", has_text="Provisional prices notice")
        expect(after_the_outage).to_contain_text("Held up by: pricing manager")
        expect(breaches.locator("tr", has_text="Final prices notice")).to_contain_text(
            "It waited for the grid owner's input information"
        )
        rows = downloaded(page, breaches.get_by_role("link", name="CSV"))
        assert [
            (row["subject"], row["rule"], row["held_up_by"]) for row in rows if row["notice_id"]
        ] == [
            # The outage held back both notices of the 1000 cut-off until 1245.
            ("2013-10-21", "3.11.1", "pricing_manager"),
            ("2013-10-21", "3.11.2", "pricing_manager"),
            # The input came at 1300, an hour after final prices were due.
            ("2013-10-24", "3.4", "grid_owner"),
        ]

        after_the_outage.get_by_role("link", name="2013-10-21").click()
        page.get_by_label("As of").fill("2013-10-22T10:00")
        page.get_by_role("button", name="Look back").click()
        expect(page.locator("#story")).to_contain_text("spring washer price situation in period 16")
        rows = downloaded(page, page.locator("#story").get_by_role("link", name="CSV"))
        known = [row["name"] for row in rows if row["type"] in ("event", "notice")]
        assert known == ["input_information", "situation"]

        page.get_by_role("link", name="Prices", exact=True).click()
        expect(page.locator("main")).to_contain_text("No prices or figures have been published")
        page.get_by_role("link", name="Latest").click()
        expect(page.locator(".tiles")).to_contain_text("556 nodes, 48 periods")
