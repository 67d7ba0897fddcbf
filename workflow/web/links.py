"""The console's addresses."""

from urllib.parse import quote, urlencode

API = "/api/v1"


def is_api(path: str) -> bool:
    return path.startswith("/api/")


def link(*parts: object, **query: object) -> str:
    """A path on this server, leaving out empty parameters.

    >>> link("subjects", "book", "a?b", as_of="2016-06-10T09:00+08:00", node=None)
    '/subjects/book/a%3Fb?as_of=2016-06-10T09:00%2B08:00'
    """
    path = "/" + "/".join(quote(str(part)) for part in parts)
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return f"{path}?{urlencode(given, safe=':')}" if given else path
