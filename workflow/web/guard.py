"""The checks on every request, and the headers on every answer."""

import logging

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from workflow.errors import BadInput
from workflow.web.access import Access
from workflow.web.access_log import AccessLog
from workflow.web.links import is_api
from workflow.web.viewers import Viewer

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
_LOG = logging.getLogger(__name__)


class Guard:
    """Wraps the app. It refuses in plain text, since a full page would show part of the store."""

    def __init__(self, app: ASGIApp, access: Access, log: AccessLog | None = None) -> None:
        self._app = app
        self._access = access
        self._log = log

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        viewer, refusal = self._admit(scope)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
                if self._log:
                    self._log.record(scope, viewer, message["status"])
            await send(message)

        # FastAPI's routes take no HEAD. The server leaves out the body by its own copy of `scope`.
        inner = {**scope, "method": "GET", "user": viewer}
        return await (refusal or self._app)(inner, receive, send_with_headers)

    def _admit(self, scope: Scope) -> tuple[Viewer | None, Response | None]:
        """Who asks, if that is known, and the refusal, if there is one."""
        headers = Headers(scope=scope)
        if not self._access.answers_to(headers.get("host", "")):
            why = "The console does not answer to that name: see --allow-host."
            return None, _refuse(scope, 400, why)
        try:
            viewer = self._access.viewer(headers.get("authorization", ""))
        except BadInput as error:
            _LOG.error("%s", error)
            return None, _refuse(scope, 503, "The console cannot read its tokens.")
        if viewer is None:
            why = (
                "Give the access token: in a browser as the password, with any user name; "
                "from a program as 'Authorization: Bearer TOKEN'."
            )
            return None, _refuse(scope, 401, why, {"WWW-Authenticate": 'Basic realm="Priceclock"'})
        if scope["method"] not in ("GET", "HEAD"):
            return viewer, _refuse(scope, 405, "The console is read-only.", {"Allow": "GET, HEAD"})
        return viewer, None


def _refuse(scope: Scope, status: int, why: str, headers: dict[str, str] | None = None) -> Response:
    if is_api(scope["path"]):
        return JSONResponse({"detail": why}, status, headers)
    return PlainTextResponse(f"{why}\n", status, headers)
