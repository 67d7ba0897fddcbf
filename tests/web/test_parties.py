"""Named tokens: a party reads what is public and what is its own, and access is logged."""

import json

import pytest

import cli
from tests.support.desk import local
from tests.web.pages import DAY_3, crawl, event_called, links, notice_under, read, rows_of
from workflow.clock import FrozenClock
from workflow.store import Store
from workflow.web.access import Access
from workflow.web.access_log import AccessLog
from workflow.web.tokens import TokenFile
from workflow.web.viewers import Viewer

GAS = "nz-gas/2017-05-23"
SINGLE = "the-single-token-of-the-tests"


@pytest.fixture(scope="module")
def gas_db(tmp_path_factory, fixtures):
    path = tmp_path_factory.mktemp("gas") / "gas.db"
    scenario = fixtures / "nz-gas" / "may-2017.yaml"
    assert cli.main(["replay", str(scenario), "--db", str(path), "--quiet"]) == 0
    return path


@pytest.fixture
def tokens(tmp_path):
    return TokenFile(tmp_path / "tokens.json")


@pytest.fixture
def console_for(console, tokens):
    def open_as(db, party, **options):
        secret = tokens.add(f"reader-{len(tokens.read()) if tokens.path.exists() else 0}", party)
        client = console(db, Access(named=tokens, token=SINGLE), **options)
        client.headers["Authorization"] = f"Bearer {secret}"
        return client

    return open_as


def bills(staff):
    found = staff.get("/api/v1/notices?limit=200&order=oldest").json()["items"]
    return [each for each in found if each["kind"] in ("invoice", "credit_note")]


def test_no_page_download_or_route_shows_a_party_anything_of_the_others(console_for, gas_db):
    staff = console_for(gas_db, None)
    own, *others = bills(staff)
    party = console_for(gas_db, own["party"])
    answers = crawl(party)
    assert own["text"] in read(answers[f"/notices/{own['id']}"])
    (final,) = staff.get("/api/v1/notices?kind=final_price").json()["items"]
    assert f"/notices/{final['id']}" in answers

    # Whatever staff can reach is asked for, and so is every download that either is offered.
    reached = crawl(staff)
    pages = [
        each
        for each in (*reached.values(), *answers.values())
        if "html" in each.headers["content-type"]
    ]
    offered = {address for page in pages for address in links(page) if address.endswith(".csv")}
    routes = [f"/api/v1{path}" for path in reached if not path.startswith(("/api", "/static"))]
    secrets = [secret for each in others for secret in (each["party"], each["figures"]["amount"])]
    secrets.remove(final["figures"]["price"])  # One imbalance is 1 GJ, so its amount is the price.
    assert all(any(secret in each.text for each in reached.values()) for secret in secrets)
    for address in {*reached, *offered, *routes}:
        answer = party.get(address)
        assert answer.status_code in (200, 404), address
        if answer.status_code == 200:
            assert not [secret for secret in secrets if secret in answer.text], address

    hidden = [f"/notices/{each['id']}" for each in others]
    hidden += [path for path in reached if path.startswith("/events/")]
    assert {party.get(path).status_code for path in hidden} == {404}
    assert party.get("/api/v1/notices", params={"text": others[0]["party"]}).json()["total"] == 0


def test_the_database_and_python_agree_on_what_a_party_sees(gas_db, console_for):
    own = bills(console_for(gas_db, None))[0]
    with Store(gas_db, read_only=True) as store:
        notices = [each for each in store.records() if each.type == "notice"]
        for name in (own["party"], own["party"].upper(), own["party"][:-1], "%", "industry expert"):
            viewer = Viewer("reader", name)
            seen = [each for each in store.records(viewer.notices()) if each.type == "notice"]
            assert seen == [each for each in notices if viewer.sees(each)]
            assert (own["id"] in {each.id for each in seen}) == (name == own["party"])


def test_a_party_sees_its_own_inputs_and_duties_and_nobody_elses(console_for, demo_db):
    staff, owner, operator = (
        console_for(demo_db, party) for party in (None, "grid owner", "system_operator")
    )
    given, revised = (
        event_called(staff, DAY_3, name) for name in ("input_information", "revised_data")
    )
    assert rows_of(owner.get(f"/events/{given}/files/case/demand.csv"))
    assert operator.get(f"/events/{given}/files/case/demand.csv").status_code == 404
    assert staff.get(f"/api/v1/events/{revised}").json()["revision"]["prices"]
    assert owner.get(f"/api/v1/events/{revised}").json()["revision"] is None

    duties = operator.get("/api/v1/compliance").json()["duties"]
    assert {each["party"] for each in duties} == {"system_operator"}
    assert operator.get("/api/v1/compliance?party=grid_owner").status_code == 400
    answers = crawl(operator)
    assert not any("Whakamaru meter" in each.text for each in answers.values())
    assert "Whakamaru meter" in owner.get(f"/subjects/{DAY_3}").text
    assert f"/notices/{notice_under(staff, '3.11.3')}" not in answers  # The report to the Board

    final = operator.get(f"/api/v1/notices/{notice_under(staff, '3.21C.1')}").json()
    assert [each["fields"]["by"] for each in final["events"]] == ["system_operator"]
    assert (final["inputs"], final["decision"]["remarks"]) == ([], [])
    assert len(operator.get("/api/v1/prices").json()["prices"]) == 3 * 48 * 9


def test_a_public_price_is_not_compared_with_a_private_one(console_for, priceclock, fixtures):
    priceclock("replay", fixtures / "wa-price-limits" / "review-2016.yaml", "--db", "wa.db")
    staff, party = console_for("wa.db", None), console_for("wa.db", "Alinta")
    kinds = {each["kind"]: each["id"] for each in staff.get("/api/v1/notices").json()["items"]}
    path = f"/api/v1/notices/{kinds['approved_limits']}"
    assert (
        kinds["proposed_limits"]
        in staff.get(path).json()["provisional_to_final"]["provisional_notices"]
    )
    compared = party.get(path).json()["provisional_to_final"] or {"provisional_notices": []}
    assert kinds["proposed_limits"] not in compared["provisional_notices"]


def test_a_token_is_made_listed_and_revoked_while_the_console_runs(
    priceclock, console, demo_db, tokens
):
    file = ("--tokens", tokens.path)
    secret = priceclock("token", "add", "ana", "--party", "grid owner", *file).out.strip()
    assert secret not in tokens.path.read_text()
    assert priceclock("token", "list", *file, "--json").json == {
        "tokens": [{"name": "ana", "staff": False, "party": "grid owner"}]
    }
    client = console(demo_db, Access(named=tokens, token=SINGLE))
    assert client.get("/").status_code == 401
    assert client.get("/", auth=("", secret)).status_code == 200
    assert client.get("/api/v1/notices", auth=("", SINGLE)).json()["total"] == 10
    priceclock("token", "revoke", "ana", *file)
    assert client.get("/", auth=("", secret)).status_code == 401


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("add", "ana", "--staff"), "already has a token called ana"),
        (("add", "ben"), "give either --staff or --party"),
        (("add", "ben", "--party", " "), "party"),
        (("revoke", "anna"), "did you mean ana?"),
    ],
)
def test_a_slip_with_a_token_changes_nothing(priceclock, tokens, arguments, message):
    tokens.add("ana", None)
    before = tokens.path.read_bytes()
    assert message in priceclock("token", *arguments, "--tokens", tokens.path, status=2).err
    assert tokens.path.read_bytes() == before


def test_a_token_whose_party_was_deleted_from_the_file_admits_nobody(console_for, demo_db, tokens):
    client = console_for(demo_db, "grid owner")
    written = json.loads(tokens.path.read_text())
    del written["tokens"][0]["party"]
    tokens.path.write_text(json.dumps(written))
    assert client.get("/").status_code == 503


def test_each_request_is_logged_with_its_reader_and_no_token(console_for, demo_db, tmp_path):
    path = tmp_path / "access.log"
    log = AccessLog(FrozenClock(local("2026-01-05 09:00")), path)
    client = console_for(demo_db, "grid owner", log=log)
    client.get("/notices?late=true&download=notices.csv")
    client.get("/notices/1")
    client.get("/", params={"token": SINGLE}, headers={"Authorization": "Bearer mistyped"})
    lines = [json.loads(line) for line in path.read_text().splitlines()]
    assert [
        [each[key] for key in ("name", "party", "path", "query", "status")] for each in lines
    ] == [
        ["reader-0", "grid owner", "/notices", "late=true&download=notices.csv", 200],
        ["reader-0", "grid owner", "/notices/1", "", 404],
        [None, None, "/", "", 401],
    ]
    assert lines[0]["at"] == "2026-01-04T20:00:00+00:00"
