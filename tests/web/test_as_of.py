"""`as_of` holds wherever the reader goes."""

import html
import re
from urllib.parse import parse_qs, urlsplit

from tests.web.pages import DAY_3, crawl, event_called, links, markup, notice_under, read, rows_of

# The demo's third day has provisional prices by then, and neither revised data nor final prices.
THEN = "2006-07-14T10:00:00+12:00"
AS_OF = {"as_of": THEN}


def test_every_link_and_form_keeps_the_instant(demo):
    answers = crawl(demo, "/?as_of=2006-07-14T10:00:00%2B12:00")
    assert {"/notices", "/compliance", "/history", "/subjects", f"/prices/{DAY_3}"} <= set(answers)
    for path, answer in answers.items():
        if "html" not in answer.headers["content-type"] or path == "/api":
            continue
        page = markup(answer)
        followed = re.findall(r'<a [^>]*href="(/[^"]*)"[^>]*>(?!Latest|JSON)', page)
        for address in map(html.unescape, followed):
            assert parse_qs(urlsplit(address).query).get("as_of") == [THEN], (path, address)
        for form in re.findall("<form.*?</form>", page, re.DOTALL):
            assert form.count('name="as_of"') == 1, path
        assert "2006-07-18" not in page, path


def test_the_prices_tab_shows_only_what_had_been_published(demo):
    page = demo.get(f"/prices/{DAY_3}", params={**AS_OF, "node": "WKM", "period": 36})
    assert "Provisional $500,000.00 WKM, period 36 (17:30) Final – none published" in read(page)
    pairs = demo.get(f"/api/v1/prices/{DAY_3}", params=AS_OF).json()["items"]
    assert {each["final"] for each in pairs} == {None}
    standing = demo.get("/api/v1/prices", params={**AS_OF, "subject": "2006-07-12"}).json()
    assert {each["status"] for each in standing["prices"]} == {"provisional"}


def test_the_notices_tab_leaves_out_later_notices(demo):
    tabs = links(demo.get(f"/subjects/{DAY_3}", params=AS_OF))
    (tab,) = [each for each in tabs if each.startswith("/notices?") and "subject=" in each]
    rules = [row["rule"] for row in rows_of(demo.get(f"{tab}&download=notices.csv"))]
    assert sorted(rules) == ["3.11.1", "3.11.2", "3.11.3", "3.6"]


def test_a_later_record_is_not_found_and_a_notice_is_not_compared_with_later_prices(demo):
    later = notice_under(demo, "3.21C.1"), event_called(demo, DAY_3, "revised_data")
    for path in ("/notices/{0}", "/api/v1/notices/{0}", "/events/{1}", "/events/{1}/files.zip"):
        answer = demo.get(path.format(*later), params=AS_OF)
        assert (answer.status_code, "by that time" in answer.text) == (404, True), path
    provisional = f"/api/v1/notices/{notice_under(demo, '3.11.2')}"
    assert demo.get(provisional).json()["provisional_to_final"]["changes"]
    assert demo.get(provisional, params=AS_OF).json()["provisional_to_final"] is None


def test_the_compliance_report_is_the_one_that_could_have_been_made_then(demo):
    def statuses(as_of):
        report = demo.get("/api/v1/compliance", params={"as_of": as_of, "party": "pricing manager"})
        return [each["status"] for each in report.json()["breaches"]["items"]]

    # The notice was due at 1400, and went out at 1420.
    assert [statuses(f"2006-07-17T{time}") for time in ("13:00", "14:10", "14:30")] == [
        [],
        ["overdue"],
        ["late"],
    ]


def test_subjects_that_were_open_then_are_listed_as_open(demo):
    found = demo.get("/api/v1/subjects", params={**AS_OF, "open": True}).json()["items"]
    assert [each["subject"] for each in found] == ["2006-07-12"]
