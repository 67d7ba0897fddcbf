"""Settings, through `priceclock serve --check`."""

import base64
import configparser
import logging
import re
import shlex
from pathlib import Path

import pytest

from workflow.clock import SystemClock
from workflow.service.logs import json_logging
from workflow.settings import Settings, load_settings

DOCS = Path(__file__).parents[2] / "docs"
SECRET = "whsec_" + base64.b64encode(b"hunter2 hunter2 hunter2 !").decode()
HOOK = "PRICECLOCK_DELIVERY__WEBHOOKS__MARKET__"


@pytest.fixture
def check(priceclock, monkeypatch):
    def run(toml="", *options, status=0, **variables):
        Path("settings.toml").write_text(toml)
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        return priceclock("serve", "--check", "--config", "settings.toml", *options, status=status)

    return run


def test_with_no_settings_nothing_listens_and_notices_go_beside_the_store(check):
    Path("data").mkdir()
    shown = check(PRICECLOCK_DB="data/live.db").json
    assert (shown["db"], shown["port"], shown["inbox"]) == ("data/live.db", None, None)
    assert shown["delivery"]["folders"] == {"notices": {"path": "data/notices"}}
    assert "nz-electricity" in shown["rulebooks_to_open"]
    assert list(Path("data").iterdir()) == []


def test_options_come_before_variables_and_variables_before_the_file(check):
    toml = 'db = "file.db"\nport = 1\ninbox = "in"'
    shown = check(toml, "--db", "option.db", PRICECLOCK_DB="env.db", PRICECLOCK_PORT="2").json
    assert (shown["db"], shown["port"], shown["inbox"]) == ("option.db", 2, "in")


def test_other_commands_variables_and_empty_ones_are_passed_over(check):
    shown = check(PRICECLOCK_WEB_TOKEN="x", PRICECLOCK_OUT="y", PRICECLOCK_PORT="").json
    assert shown["port"] is None


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_read(priceclock, encoding):
    Path("settings.toml").write_bytes('inbox = "Taupō"\r\nport = 9\r\n'.encode(encoding))
    assert load_settings(Path("settings.toml")).inbox == Path("Taupō")


@pytest.mark.parametrize(
    ("toml", "variables", "message"),
    [
        ('inbx = "x"', {}, "settings.toml: inbx: unknown setting 'inbx'; did you mean inbox?"),
        ('[delivery.folders.a]\npth = "hunter2"', {}, "folders.a.pth: unknown setting 'pth'; did"),
        ("[delivery.webhooks.market]\nurl = 'http://127.0.0.1/hunter2'", {}, f"set {HOOK}SECRET"),
        ('[delivery]\nwebhooks.a = "http://127.0.0.1/hunter2"', {}, "delivery.webhooks.a: Input"),
        ('db = "hunter2', {}, "settings.toml is not valid TOML"),
        ('db = ["hunter2"]', {}, "settings.toml: db: Input should be a valid string"),
        ('rulebooks_to_open = ["nz-electric"]', {}, "did you mean nz-electricity?"),
        ("poll_seconds = 0", {}, "settings.toml: poll_seconds: Input should be greater"),
        ("poll_seconds = nan", {}, "settings.toml: poll_seconds"),
        ('inbox = "."', {}, "inside the inbox, which needs a folder to itself"),
        ('inbox = "in"\n[inboxes]\nregulator = "in/board"', {}, "in/board is inside the inbox"),
        ('[inboxes]\ngenerator = "in"\nregulator = "in"', {}, "in is inside the inbox"),
        ('inbox = "notices"', {}, "inside the inbox"),
        ('inbox = "settings.toml"', {}, "is not a folder"),
        ('db = "nowhere/live.db"', {}, "there is no folder nowhere"),
        ('db = ":memory:"', {}, "a store that lasts"),
        ('db = "postgresql://me:a@hunter2@127.0.0.1/db"', {}, "write @ as %40"),
        ("port = 1", {"PRICECLOCK_PORT": "hunter2"}, "PRICECLOCK_PORT: Input should be a valid"),
        ("", {"PRICECLOCK_IMBOX": "x"}, "did you mean PRICECLOCK_INBOX?"),
        ("", {"PRICECLOCK_DELIVERY_RETRY_SECONDS": "1"}, "two underscores"),
        ("", {"PRICECLOCK_RULEBOOKS_TO_OPEN": "hunter2"}, "must be JSON"),
        ("", {f"{HOOK}SECRTE": "hunter2"}, f"{HOOK}SECRTE: unknown setting 'secrte'; did you"),
        ("", {f"{HOOK}SECRET": "hunter2", f"{HOOK}URL": "http://127.0.0.1"}, "secret must be"),
    ],
)
def test_a_bad_setting_is_named_and_its_value_is_not(check, toml, variables, message):
    error = check(toml, status=2, **variables).err
    assert message in error
    assert "hunter2" not in error
    assert error.count("\n") == 1


def test_a_missing_file_is_refused(priceclock):
    assert "no such file" in priceclock("serve", "--config", "none.toml", status=2).err


@pytest.mark.parametrize("password", ["12345", "true", "null", '{"a": 1}'])
def test_a_password_that_looks_like_json_stays_text(check, password):
    email = "[delivery.emails.desk]\nhost = 'mail'\nusername = 'me'\nsender = 'a@b'\nto = ['c@d']"
    check(email, PRICECLOCK_DELIVERY__EMAILS__DESK__PASSWORD=password)
    assert load_settings(Path("settings.toml")).secrets() == [password]


def test_secrets_are_blanked_in_what_is_shown_and_in_any_library_s_log(check, capsys):
    pytest.importorskip("psycopg")
    variables = {f"{HOOK}SECRET": SECRET, f"{HOOK}URL": "http://127.0.0.1/hunter3"}
    shown = check('db = "postgresql://me:hunter2@127.0.0.1/db"', **variables).out
    with json_logging("info", SystemClock(), load_settings(Path("settings.toml")).secrets()):
        logging.getLogger("library").warning(
            "no login with %s",
            "hunter2",
            exc_info=OSError("http://127.0.0.1/hunter3"),
            extra={"key": SECRET},
        )
    logged = capsys.readouterr().err
    assert "no login with ***" in logged
    assert not re.search("hunter|whsec", shown + logged)


def test_the_sample_file_loads_and_the_manual_has_every_setting(check):
    shown = check((DOCS / "priceclock.toml").read_text()).json
    assert (shown["inbox"], shown["port"]) == (None, 9464)
    assert shown["inboxes"]["regulator"] == "inboxes/regulator"
    manual = (DOCS / "operations.md").read_text()
    elsewhere = [name for name in Settings.model_fields if f"| `{name}` |" not in manual]
    assert {*elsewhere} <= {"delivery"}  # It has a page of its own.


def test_the_sample_file_s_commented_channels_load_too(check):
    sample = re.sub(r"(?m)^#(?=\S)", "", (DOCS / "priceclock.toml").read_text())
    password = {"PRICECLOCK_DELIVERY__EMAILS__DESK__PASSWORD": "x", f"{HOOK}SECRET": SECRET}
    delivery = check(sample, **password).json["delivery"]
    assert (list(delivery["webhooks"]), list(delivery["emails"])) == (["market"], ["desk"])


def test_the_systemd_unit_starts_a_command_that_exists(priceclock):
    unit = configparser.ConfigParser(interpolation=None)
    unit.read(DOCS / "priceclock.service")
    _, *arguments, _ = shlex.split(unit["Service"]["ExecStart"])
    assert priceclock(*arguments, DOCS / "priceclock.toml", "--check").json["port"] == 9464
