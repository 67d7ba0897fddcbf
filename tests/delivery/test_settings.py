import pytest
from pydantic_settings import BaseSettings, SettingsConfigDict

from tests.delivery.servers import KEY, PASSWORD, SECRET, TOKEN
from workflow.delivery import DeliverySettings
from workflow.errors import BadInput
from workflow.validation import about

HOOK = {"url": f"https://127.0.0.1/{TOKEN}", "secret": SECRET}
MAIL = {"host": "127.0.0.1", "sender": "a@example.org", "to": ["b@example.org"]}
LOGIN = {"username": "clock", "password": PASSWORD}


def hook(**changes):
    return {"webhooks": {"hook": HOOK | changes}}


def mail(**changes):
    return {"emails": {"desk": MAIL | changes}}


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"webhook": {}}, "unknown field 'webhook'"),
        (hook(recipient=["x"]), "unknown field 'webhooks.hook.recipient'"),
        (hook(recipients=[]), "at least 1 item"),
        (hook(rulebooks=["nz-electricty"]), "did you mean nz-electricity"),
        (hook(url=f"ftp://127.0.0.1/{TOKEN}"), "url must be"),
        (hook(url=f"https://127.0.0.1:{TOKEN}/"), "url must be"),
        (hook(url=f"https://127.0.0.1/{TOKEN}\r\nHost: x"), "url must be"),
        (hook(url=f"https:///{TOKEN}"), "url must be"),
        (hook(secret=PASSWORD), "at least 24 bytes in base64"),
        (hook(secret="whsec_c2hvcnQ="), "at least 24 bytes in base64"),
        (hook(timeout_seconds=0), "greater than 0"),
        (hook(ca_file="no-such.pem"), "does not point to a file"),
        (hook(ca_file=__file__), "holds no PEM certificate"),
        (mail(to=["b@example.org\r\nBcc: c@example.org"]), "one bare address"),
        (mail(sender="Prices <a@example.org>"), "one bare address"),
        (mail(username="clock"), "both username and password"),
        (mail(security="none", **LOGIN), "never sent in the clear"),
        (mail(username="clock", password=f"{PASSWORD}é"), "must be ASCII"),
        ({"webhooks": {"My-Hook": HOOK}}, "so that an environment variable can spell it"),
        (hook() | {"folders": {"hook": {"path": "out"}}}, "two channels are named 'hook'"),
        ({"remind_minutes_before": [-5]}, "greater than 0"),
        ({"retry_seconds": float("nan")}, "retry_seconds"),
    ],
)
def test_bad_settings_are_refused_by_their_cause_without_a_secret(settings, cause):
    with pytest.raises(BadInput) as refusal, about("settings"):
        DeliverySettings(**settings)
    assert cause in str(refusal.value)
    assert not any(secret in str(refusal.value) for secret in (TOKEN, SECRET, PASSWORD))


def test_settings_print_without_their_secrets():
    settings = DeliverySettings(**hook(), **mail(**LOGIN))
    shown = repr(settings) + settings.model_dump_json()
    assert "desk" in shown
    assert not any(secret in shown for secret in (TOKEN, SECRET, PASSWORD))


def test_an_environment_variable_gives_a_channel_its_secret(monkeypatch):
    class Settings(BaseSettings):
        model_config = SettingsConfigDict(env_prefix="TEST_", env_nested_delimiter="__")
        delivery: DeliverySettings

    monkeypatch.setenv("TEST_DELIVERY__WEBHOOKS__CLEARING_HOUSE__SECRET", SECRET)
    monkeypatch.setenv("TEST_DELIVERY__WEBHOOKS__CLEARING_HOUSE__KINDS", '["final_prices"]')
    written = {"webhooks": {"clearing_house": {"url": HOOK["url"]}}}
    webhook = Settings(delivery=written).delivery.webhooks["clearing_house"]
    assert (webhook.signing_key, webhook.kinds) == (KEY, ["final_prices"])
