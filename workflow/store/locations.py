"""Reading where a store is: a file's path, or a URL as libpq or SQLAlchemy writes it."""

import re
from urllib.parse import unquote

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from workflow.errors import BadInput

UNREADABLE_URL = "the database URL cannot be read: write postgresql://USER@HOST/NAME"
_POSTGRES_URL = re.compile(
    r"(?P<start>postgres[\w+]*://(?:[^:/?@]*(?::[^@]*)?@)?)(?P<servers>[^/?]*)(?P<rest>.*)",
    re.DOTALL,
)
_SERVER = re.compile(r"(?:\[(?P<address>[^]]*)\]|(?P<name>[^:@]*))(?::(?P<port>[0-9]*))?")


def url_of(location: str) -> URL:
    if not location.strip():
        raise BadInput("the store's path is empty")
    if "://" not in location:
        # Taken for a file's name, its password would be shown in every message.
        if re.search(r"^postgres(ql)?:|\b(host|dbname|password)=", location):
            raise BadInput(UNREADABLE_URL)
        return URL.create("sqlite", database=location)
    try:
        parts = _POSTGRES_URL.fullmatch(location)
        url = _postgres_url(parts) if parts else make_url(location)
    except (ArgumentError, ValueError):
        raise BadInput(UNREADABLE_URL) from None
    if url.get_backend_name() not in ("sqlite", "postgresql"):
        raise BadInput(f"{url.get_backend_name()} is not supported: use SQLite or PostgreSQL")
    return url


def has_several_servers(url: URL) -> bool:
    return "," in ",".join(url.normalized_query.get("host", ()))


def name_of(url: URL) -> str:
    """The URL for messages. Of its options only the servers stay, since others may be secrets."""
    servers = "&".join(
        f"{key}={value}" for key in ("host", "port") for value in url.normalized_query.get(key, ())
    )
    name = url.set(query={}).render_as_string(hide_password=True)
    return f"{name}?{servers}" if servers else name


def _postgres_url(parts: re.Match[str]) -> URL:
    """SQLAlchemy takes several servers, or a socket's folder, only as options after the `?`."""
    if "@" in parts["servers"] + parts["rest"].partition("?")[0]:
        # The rest of the password would be taken for the host, and shown in messages.
        raise BadInput("in the database URL's password, write @ as %40 and / as %2F")
    if re.search("[,%]", parts["servers"]):
        url = make_url(parts["start"] + parts["rest"])
        url = url.set(query={**_server_options(parts["servers"]), **url.query})
    else:
        url = make_url(parts[0])
    hosts, port = url.query.get("host"), url.query.get("port")
    if isinstance(hosts, str) and isinstance(port, str) and "," not in port:
        # To libpq, one port stands for every server.
        url = url.update_query_dict({"port": ",".join([port] * len(hosts.split(",")))})
    return url.set(drivername="postgresql+psycopg")


def _server_options(servers: str) -> dict[str, str]:
    hosts, ports = [], []
    for written in servers.split(","):
        if not (server := _SERVER.fullmatch(written)):
            raise BadInput(UNREADABLE_URL)
        hosts.append(unquote(server["address"] or server["name"] or ""))
        ports.append(server["port"] or "")
    return {"host": ",".join(hosts), **({"port": ",".join(ports)} if any(ports) else {})}
