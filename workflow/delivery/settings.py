"""Channels, and what each of them is sent.

Secrets are checked by model validators, because a field's error would quote its value.
"""

import base64
import re
import ssl
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    FilePath,
    SecretStr,
    model_validator,
)

from workflow.rulebook import RULEBOOKS
from workflow.wording import identifier, unknown

_SECRET_PREFIX = "whsec_"
_SHORTEST_KEY = 24
_MINUTES_IN_A_YEAR = 366 * 24 * 60


def installed_rulebook(rulebook: str) -> str:
    if rulebook not in RULEBOOKS.names():
        raise ValueError(unknown("rulebook", rulebook, RULEBOOKS.names()))
    return rulebook


def _address(text: str) -> str:
    if not re.fullmatch(r"[\w!#$%&'*+/=?^`{|}~.-]+@[A-Za-z0-9.-]+", text, re.ASCII):
        raise ValueError("write one bare address, such as prices@example.org")
    return text


def _certificates(path: Path) -> Path:
    try:
        ssl.create_default_context(cafile=path)
    except ssl.SSLError:
        raise ValueError("the file holds no PEM certificate") from None
    except OSError as error:
        raise ValueError(f"the file cannot be read: {error.strerror}") from None
    return path


def party_key(name: str) -> str:
    """As in the trail, "grid owner" is grid_owner. Case matters: it may tell two firms apart."""
    return "_".join(name.split())


Address = Annotated[str, AfterValidator(_address)]
Seconds = Annotated[float, Field(gt=0, le=86_400)]
# An empty list could mean all or none, and the wrong guess would send an invoice astray.
_SOME = Field(min_length=1)


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True)


class _Routed(_Section):
    """A filter that is left out lets everything through."""

    rulebooks: Annotated[list[Annotated[str, AfterValidator(installed_rulebook)]], _SOME] | None = (
        None
    )
    kinds: Annotated[list[Annotated[str, AfterValidator(identifier)]], _SOME] | None = None
    recipients: Annotated[list[Annotated[str, AfterValidator(party_key)]], _SOME] | None = None

    def takes(self, rulebook: str, kind: str, to: Iterable[str]) -> bool:
        return (
            (self.rulebooks is None or rulebook in self.rulebooks)
            and (self.kinds is None or identifier(kind) in self.kinds)
            and (self.recipients is None or any(party_key(each) in self.recipients for each in to))
        )


class Folder(_Routed):
    path: Path


class _Remote(_Routed):
    timeout_seconds: Seconds = 30
    """For a whole attempt, however slowly the other end trickles its answer."""
    ca_file: Annotated[FilePath, AfterValidator(_certificates)] | None = None
    """Certificates to trust in place of the system's."""


class Webhook(_Remote):
    url: SecretStr
    """A secret, since many services put a token in it."""
    secret: SecretStr

    @property
    def signing_key(self) -> bytes:
        encoded = self.secret.get_secret_value().strip().removeprefix(_SECRET_PREFIX)
        return base64.b64decode(encoded + "=" * (-len(encoded) % 4), validate=True)

    @model_validator(mode="after")
    def _check_url(self) -> Self:
        url = self.url.get_secret_value()
        try:
            parts = urlsplit(url)
            is_usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            is_usable = False
        if not is_usable or not re.fullmatch("[!-~]+", url):
            raise ValueError("url must be http(s)://HOST/PATH, in ASCII and with no space")
        return self

    @model_validator(mode="after")
    def _check_secret(self) -> Self:
        try:
            length = len(self.signing_key)
        except ValueError:
            length = 0
        if length < _SHORTEST_KEY:
            raise ValueError(
                f"secret must be {_SECRET_PREFIX} and at least {_SHORTEST_KEY} bytes in base64. "
                f"Make one with: echo {_SECRET_PREFIX}$(openssl rand -base64 32)"
            )
        return self


class Email(_Remote):
    # Both defaults are the waits that RFC 5321 asks of a client, in 4.5.3.2.
    timeout_seconds: Seconds = 300
    """The limit on an attempt, until the whole letter has been sent."""
    acceptance_seconds: Seconds = 600
    """The wait for the server's reply after that. Giving up sooner would send a second copy."""
    host: Annotated[str, Field(pattern=r"^[\w.:-]+$")]
    """The mail server."""
    port: Annotated[int, Field(gt=0, lt=2**16)] | None = None
    """If it is left out, `security` chooses 587, 465 or 25."""
    security: Literal["starttls", "tls", "none"] = "starttls"
    """One of `starttls`, `tls` and `none`."""
    username: str | None = None
    """The login, which needs `password` too."""
    password: SecretStr | None = None
    """It is never sent when `security` is `none`."""
    sender: Address
    """The address that letters come from."""
    to: Annotated[list[Address], _SOME]
    """The addresses that they go to."""

    @model_validator(mode="after")
    def _check_login(self) -> Self:
        if (self.username is None) != (self.password is None):
            raise ValueError("give both username and password, or neither")
        if self.password is None:
            return self
        if self.security == "none":
            raise ValueError(
                "a password is never sent in the clear: set security to starttls or tls"
            )
        if not f"{self.username}{self.password.get_secret_value()}".isascii():
            raise ValueError("username and password must be ASCII")
        return self


Channel = Folder | Webhook | Email


class DeliverySettings(_Section):
    """Channels are keyed by name, so that an environment variable can set one's secret."""

    folders: dict[str, Folder] = {}
    webhooks: dict[str, Webhook] = {}
    emails: dict[str, Email] = {}
    remind_minutes_before: list[Annotated[int, Field(gt=0, le=_MINUTES_IN_A_YEAR)]] = []
    """How long before a duty falls due its party is reminded of it."""
    retry_seconds: Seconds = 5
    """The wait after a first failure. It doubles with each further one."""
    longest_retry_seconds: Seconds = 300
    """The longest such wait. A `Retry-After` header can ask for up to an hour."""
    lease_seconds: Annotated[Seconds, Field(ge=1)] = 15
    """How long a channel waits for a process that has died in mid-attempt."""

    @property
    def channels(self) -> dict[str, Channel]:
        return {**self.folders, **self.webhooks, **self.emails}

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        for name, uses in Counter([*self.folders, *self.webhooks, *self.emails]).items():
            if not re.fullmatch("[a-z0-9]+(_[a-z0-9]+)*", name):
                raise ValueError(
                    f"the channel name {name!r} must be lower-case letters and digits, with single "
                    "underscores between them, so that an environment variable can spell it"
                )
            if uses > 1:
                raise ValueError(f"two channels are named {name!r}")
        return self
