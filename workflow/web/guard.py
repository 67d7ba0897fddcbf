"""The checks on every request, and the headers on every answer."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from workflow.web.access import Access
from workflow.web.links import is_api

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; "
        "base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "private, no-cache",
}


class Guard:
    """Its refusals are plain, since a page would show the store to someone not admitted."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app = app
        self._access = access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        answer = self._refusal(scope) or self._app
        # FastAPI's routes take no HEAD. The server leaves out the body by its own copy of `scope`.
        return await answer({**scope, "method": "GET"}, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> Response | None:
        headers = Headers(scope=scope)
        if not self._access.answers_to(headers.get("host", "")):
            return _refuse(
                scope, 400, "The console does not answer to that name: see --allow-host."
            )
        if not self._access.admits(headers.get("authorization", "")):
            return _refuse(
                scope,
                401,
                "Give the access token: in a browser as the password, with any user name; "
                "from a program as 'Authorization: Bearer TOKEN'.",
                {"WWW-Authenticate": 'Basic realm="Priceclock"'},
            )
        if scope["method"] not in ("GET", "HEAD"):
            return _refuse(scope, 405, "The console is read-only.", {"Allow": "GET, HEAD"})
        return None


def _refuse(scope: Scope, status: int, why: str, headers: dict[str, str] | None = None) -> Response:
    if is_api(scope["path"]):
        return JSONResponse({"detail": why}, status, headers)
    return PlainTextResponse(f"{why}\n", status, headers)
