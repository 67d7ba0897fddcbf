"""Who may ask: the names that the console answers to, and its access tokens."""

import base64
import hashlib
import hmac
import re
from contextlib import suppress
from dataclasses import dataclass, field
from ipaddress import IPv4Address, IPv6Address, ip_address

from workflow.errors import BadInput
from workflow.web.tokens import TokenFile
from workflow.web.viewers import ANYONE, Viewer

TOKEN_VARIABLE = "PRICECLOCK_WEB_TOKEN"
_TOKEN = re.compile(r"[!-~]{16,}")
_NAME = re.compile(r"[\w.-]+", re.ASCII)
_HOST_HEADER = re.compile(r"(?:\[(?P<v6>[0-9a-f:.]+)\]|(?P<name>[\w.-]+))(?::\d{1,5})?", re.ASCII)


def _address(host: str) -> IPv4Address | IPv6Address | None:
    with suppress(ValueError):
        return ip_address(host)
    return None


def is_loopback(host: str) -> bool:
    """A name is judged by its spelling alone, because what it resolves to can change.

    >>> [is_loopback(host) for host in ("localhost", "::1", "0.0.0.0", "localhost.example")]
    [True, True, False, False]
    """
    address = _address(host)
    return address.is_loopback if address else host.lower() == "localhost"


@dataclass(frozen=True)
class Access:
    """Raises `BadInput` if it would open the console beyond this machine with no token."""

    host: str = "127.0.0.1"
    """The address to listen on."""
    names: tuple[str, ...] = ()
    """Further names under which it is reached, as through a proxy."""
    token: str | None = field(default=None, repr=False)
    """The single token, which reads as staff."""
    named: TokenFile | None = None

    def __post_init__(self) -> None:
        for name in (self.host, *self.names):
            if not (_address(name) or _NAME.fullmatch(name)):
                raise BadInput(f"{name!r} is not a host name or address: give no scheme or port")
            if not self.needs_token and not is_loopback(name):
                raise BadInput(
                    f"{name} is not a loopback address, so others could read the trail: "
                    f"set an access token in {TOKEN_VARIABLE} first, or give --tokens"
                )
        if self.token is not None and not _TOKEN.fullmatch(self.token):
            raise BadInput(f"{TOKEN_VARIABLE} needs 16 or more ASCII characters, with no spaces")

    @property
    def needs_token(self) -> bool:
        return self.token is not None or self.named is not None

    def answers_to(self, host_header: str) -> bool:
        """Refusing other names stops a web page that has pointed its own name at this machine."""
        if not (found := _HOST_HEADER.fullmatch(host_header.lower())):
            return False
        name = found["v6"] or found["name"]
        if is_loopback(name) or name in (each.lower() for each in (self.host, *self.names)):
            return True
        listening = _address(self.host)
        return listening is not None and listening.is_unspecified and _address(name) is not None

    def viewer(self, authorization: str) -> Viewer | None:
        """Whose token this is, given as a bearer's or as the password of Basic authentication.

        Raises `BadInput` if the file of named tokens cannot be read.
        """
        if not self.needs_token:
            return ANYONE
        secret = _secret(authorization)
        if self.token is not None:
            # Digests are compared, so that the time taken does not tell the token's length either.
            given, wanted = (
                hashlib.sha256(each).digest() for each in (secret, self.token.encode())
            )
            if hmac.compare_digest(given, wanted):
                return Viewer("(single token)")
        return self.named.holder_of(secret) if self.named and secret else None


def _secret(authorization: str) -> bytes:
    scheme, _, credentials = authorization.partition(" ")
    if scheme.lower() == "bearer":
        return credentials.strip().encode()
    if scheme.lower() == "basic":
        with suppress(ValueError):
            return base64.b64decode(credentials.strip(), validate=True).partition(b":")[2]
    return b""
