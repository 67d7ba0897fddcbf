"""The real command, on loopback, in the system's Chromium."""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.web.pages import DAY_3

playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
pytest.importorskip("uvicorn", reason="the web extra is not installed")
expect = playwright.expect

CLI = Path(__file__).parents[2] / "cli.py"
TOKEN = "a-token-for-the-tests"
PATIENCE_MS = 120_000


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


def test_on_a_phone_with_the_token_the_forms_work_and_no_page_is_too_wide(browser, demo_db):
    options = {
        "viewport": {"width": 375, "height": 700},
        "http_credentials": {"username": "anyone", "password": TOKEN},
    }
    with (
        served(demo_db, PRICECLOCK_WEB_TOKEN=TOKEN) as address,
        visit(browser, address, **options) as page,
    ):
        page.get_by_label("As of").fill("2006-07-12T08:00")
        page.get_by_role("button", name="Show").click()
        expect(page.locator("#due")).to_contain_text("in 2 h")

        page.get_by_role("link", name="Search").click()
        page.get_by_label("Kind").fill("provisional prices")
        page.get_by_role("button", name="Search").click()
        expect(page.locator("#results footer")).to_have_text("1 notice")
        page.get_by_role("link", name="Notice of provisional prices").click()
        with page.expect_download() as started:
            page.locator("#files a").first.click()
        assert started.value.suggested_filename.endswith("-provisional-prices.csv")

        paths = ["/", "/subjects", "/notices", "/compliance", "/api"]
        for path in (page.url, f"/subjects/{DAY_3}", f"/prices/{DAY_3}", *paths):
            page.goto(path)
            assert page.evaluate("document.documentElement.scrollWidth") == 375, path
