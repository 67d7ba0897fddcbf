import socket
import sys

import pytest

from tests.support.desk import INFEASIBLE, Desk
from tests.web.pages import DAY_3, crawl, read
from workflow.store import Store
from workflow.web.access import TOKEN_VARIABLE, Access

TOKEN = "a-token-for-the-tests:only"
HOSTILE = '<script>alert(1)</script>"><img src=x onerror=alert(2)>{{7*7}}'


def status_for(client, host):
    return client.get("/api/v1/chain", headers={"Host": host}).status_code


def test_only_loopback_names_are_answered_by_default(demo):
    for host in ("localhost", "LOCALHOST:8000", "127.0.0.1:9", "[::1]:8000"):
        assert status_for(demo, host) == 200, host
    others = ("other.example", "localhost.example", "localhost@other.example", "192.0.2.1", "")
    for host in (*others, "127.0.0.1.example", "localhost:80/x", "[::1"):
        assert status_for(demo, host) == 400, host


def test_on_every_address_it_answers_to_addresses_and_to_the_names_allowed(console, demo_db):
    client = console(demo_db, Access("0.0.0.0", ("Prices.example",), TOKEN))
    client.headers["Authorization"] = f"Bearer {TOKEN}"
    hosts = ("prices.example:443", "192.0.2.1:8000", "other.example")
    assert [status_for(client, host) for host in hosts] == [200, 200, 400]


def test_with_a_token_nothing_is_served_without_it(console, demo_db):
    client = console(demo_db, Access(token=TOKEN))
    for path in ("/", "/nowhere", "/api/v1/notices", "/api/openapi.json", "/static/console.css"):
        refused = client.get(path)
        assert refused.status_code == 401
        assert refused.headers["www-authenticate"].startswith("Basic")
    assert client.get("/", params={"token": TOKEN}).status_code == 401
    wrong = [f"Bearer {TOKEN[:-1]}", f"Bearer {TOKEN}x", "Bearer", TOKEN, "Basic !", b"Basic \xff"]
    for given in wrong:
        assert client.get("/", headers={"Authorization": given}).status_code == 401, given


def test_the_token_is_taken_from_a_program_or_as_a_browsers_password(console, demo_db):
    access = Access(token=TOKEN)
    client = console(demo_db, access)
    assert client.get("/", headers={"Authorization": f"bearer {TOKEN}"}).status_code == 200
    client.auth = ("anyone", TOKEN)
    assert "securitySchemes" in client.get("/api/openapi.json").json()["components"]
    assert TOKEN not in repr(access)


def test_nothing_can_be_written_and_reading_changes_nothing(console, demo_db):
    before = demo_db.read_bytes()
    client = console(demo_db)
    for method in ("POST", "PUT", "PATCH", "DELETE"):
        for path in ("/notices/7", "/api/v1/notices/7"):
            refused = client.request(method, path)
            assert (refused.status_code, refused.headers["allow"]) == (405, "GET, HEAD")
    assert client.head("/").status_code == 200
    crawl(client)
    assert demo_db.read_bytes() == before
    assert not any(log.stat().st_size for log in demo_db.parent.glob("*-wal"))


def test_every_answer_forbids_scripts_and_other_hosts(demo):
    answers = [demo.get(path) for path in ("/", "/nowhere", "/api/v1/chain", "/static/icon.svg")]
    for answer in (*answers, demo.post("/")):
        assert answer.headers["content-security-policy"].startswith("default-src 'none'; ")
        assert "script" not in answer.headers["content-security-policy"]
        assert answer.headers["x-content-type-options"] == "nosniff"


def test_text_from_a_party_stays_text(console, tmp_path):
    with Store(tmp_path / "hostile.db") as store:
        desk = Desk(store)
        desk.give_input(INFEASIBLE)
        words = f"{HOSTILE}\u202e\x1b"
        desk.give("2006-07-11 09:50", "statement", by="grid_owner", rule="3.8.1", text=words)
        desk.finish()
    answers = crawl(console(tmp_path / "hostile.db"))
    pages = [each for each in answers.values() if "html" in each.headers["content-type"]]
    assert f"{HOSTILE}\\u202e\\x1b" in read(answers["/subjects/nz-electricity/2006-07-10"])
    for page in pages:
        assert not any(raw in page.text for raw in ("<script", "<img src=x", "\u202e", "\x1b"))


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("/", "as_of"),
        ("/notices", "text"),
        ("/subjects", "name"),
        ("/compliance", "party"),
        (f"/prices/{DAY_3}", "node"),
    ],
)
def test_text_from_the_address_stays_text(demo, path, name):
    page = demo.get(path, params={name: HOSTILE[:58]}).text
    assert "&lt;script&gt;" in page
    assert "<script" not in page
    assert "<img src=x" not in page


@pytest.mark.parametrize(
    "options", [("--host", "0.0.0.0"), ("--host", "::"), ("--allow-host", "prices.example")]
)
def test_another_address_is_refused_without_a_token(priceclock, options):
    # There is no store either, so that nothing could listen if the refusal ever broke.
    assert f"set an access token in {TOKEN_VARIABLE}" in priceclock("web", *options, status=2).err


def test_a_weak_token_is_refused_and_not_repeated(priceclock, monkeypatch):
    monkeypatch.setenv(TOKEN_VARIABLE, "letmein")
    message = priceclock("web", status=2).err
    assert "16 or more" in message
    assert "letmein" not in message


def test_a_missing_extra_is_one_message(priceclock, monkeypatch):
    monkeypatch.setitem(sys.modules, "fastapi", None)
    assert "needs the web extra" in priceclock("web", status=2).err


@pytest.mark.usefixtures("console")
def test_a_missing_store_is_one_message_and_is_not_made(priceclock, tmp_path):
    assert "there is no store at typo.db" in priceclock("web", "--db", "typo.db", status=2).err
    assert not list(tmp_path.iterdir())


@pytest.mark.usefixtures("console")
def test_a_port_in_use_is_one_message(priceclock, demo_db):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        message = priceclock("web", "--db", demo_db, "--port", port, status=2).err
    assert message == f"error: port {port} of 127.0.0.1 is in use: choose another with --port\n"
