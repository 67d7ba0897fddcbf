"""Named tokens: a party reads what is public and what is its own, and access is logged."""

import io
import json
import shutil
from zipfile import ZipFile, is_zipfile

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


def text_of(answer):
    """A workbook or a zip is unpacked, so that what it holds is searched too."""
    if not is_zipfile(packed := io.BytesIO(answer.content)):
        return answer.text
    with ZipFile(packed) as archive:
        return " ".join(archive.read(name).decode() for name in archive.namelist())


def every_address(staff, db):
    """Each route with each record, and each file and workbook that staff are offered."""
    with Store(db, read_only=True) as store:
        records = store.records()
    ids = {kind: [e.id for e in records if e.type == kind] for kind in ("notice", "event")}
    rulebook, subject = GAS.split("/")
    from workflow.web.app import ROUTERS

    routes = [route for router in ROUTERS for route in router.routes]
    addresses = set()
    for route in routes:
        path = route.path_format.replace("{rulebook}", rulebook).replace("{subject}", subject)
        kind = next((each for each in ids if f"{{{each}_id}}" in path), None)
        for address in {path.replace(f"{{{kind}_id}}", str(n)) for n in ids.get(kind, [0])}:
            if "{" not in address:
                addresses.add(address + "?period=1&node=HLY2201" * ("/why/" in address))
    answers = {address: staff.get(address) for address in addresses}
    for address, answer in answers.items():
        if answer.status_code == 200 and "html" in answer.headers["content-type"]:
            addresses |= {e for e in links(answer) if e.endswith(".xlsx") or "/files/" in e}
        elif answer.status_code == 200 and address.startswith("/api/v1/events/"):
            addresses |= set(answer.json()["files"].values())
    paths = {address.partition("?")[0] for address in addresses}
    assert [e.path for e in routes if not any(map(e.path_regex.match, paths))] == []
    return addresses, " ".join(map(text_of, answers.values()))


def test_no_page_download_or_route_shows_a_party_anything_of_the_others(
    console_for, gas_db, priceclock, tmp_path
):
    db = shutil.copy(gas_db, tmp_path / "gas.db")
    staff = console_for(db, None)
    own, *others = bills(staff)
    (final,) = staff.get("/api/v1/notices?kind=final_price").json()["items"]
    # The void sends one correction to every party, and reverses each bill.
    void = ("--reason", "Wrong file", "--authority", "Board", "--at", "2017-07-21 09:00")
    priceclock("void", "2017-05-23", *void, "--db", db)
    party = console_for(db, own["party"])
    assert own["text"] in read(party.get(f"/notices/{own['id']}"))
    assert final["text"] in read(party.get(f"/notices/{final['id']}"))

    addresses, shown_to_staff = every_address(staff, db)
    secrets = {secret for each in others for secret in (each["party"], each["figures"]["amount"])}
    secrets.remove(final["figures"]["price"])  # One imbalance is 1 GJ, so its amount is the price.
    assert all(secret in shown_to_staff for secret in secrets)
    hidden = ("/events/", *(f"/notices/{each['id']}/" for each in others))
    for address in addresses:
        answer = party.get(address)
        path = address.partition("?")[0].removeprefix("/api/v1") + "/"
        assert answer.status_code in ((404,) if path.startswith(hidden) else (200, 403, 404)), (
            address
        )
        assert [secret for secret in secrets if secret in text_of(answer)] == [], address
    for search in ("text", "party"):
        assert (
            party.get("/api/v1/notices", params={search: others[0]["party"]}).json()["total"] == 0
        )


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
