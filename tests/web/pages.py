"""Reading a page as its user would."""

import csv
import html
import io
import re

DAY_3 = "nz-electricity/2006-07-12"
"""The demo's day that has provisional prices, an outage and a late notice."""


def markup(response, section=None, status=200):
    assert response.status_code == status, response.text
    if section is None:
        return response.text
    return re.search(rf'<section[^>]* id="{section}">.*?</section>', response.text, re.DOTALL)[0]


def read(response, section=None, status=200):
    """The words on one line, with a space where one cell or block ends."""
    page = re.sub(r"</?(?:time|a|b|strong|code)\b[^>]*>", "", markup(response, section, status))
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def links(response, section=None):
    found = re.findall(r'(?:href|src|action)="([^"]*)"', markup(response, section))
    return [html.unescape(each) for each in found]


def notice_under(client, rule):
    (notice,) = client.get("/api/v1/notices", params={"rule": rule}).json()["items"]
    return notice["id"]


def crawl(client, start="/"):
    """Every answer that links lead to from the board, one query for each path."""
    answers, waiting = {}, [start]
    while waiting:
        address = waiting.pop().partition("#")[0]
        if (path := address.partition("?")[0]) and path not in answers:
            assert re.match("/(?!/)", address), f"{address} is not on this server"
            answers[path] = answer = client.get(address)
            assert answer.status_code == 200, address
            if answer.headers["content-type"].startswith("text/html"):
                waiting += links(answer)
    return answers


def rows_of(response):
    """The rows of a CSV download, each by its headings."""
    assert response.status_code == 200, response.text
    assert response.headers["content-disposition"].startswith("attachment")
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def event_called(client, subject, name):
    """The id of the subject's first event of that name."""
    timeline = client.get(f"/api/v1/subjects/{subject}?limit=200").json()["timeline"]["items"]
    return next(
        each["record_id"] for each in timeline if (each["type"], each["name"]) == ("event", name)
    )
