"""Putting the console together, and turning errors into answers."""

from http import HTTPStatus
from importlib.metadata import version
from pathlib import Path
from zoneinfo import ZoneInfo

from fastapi import FastAPI, Request, Response, Security
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.security import HTTPBearer
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp

from workflow.errors import BadInput, StoreUnavailable
from workflow.rulebook import RULEBOOKS
from workflow.web import api, pages, price_pages, record_pages
from workflow.web.access import Access
from workflow.web.access_log import AccessLog
from workflow.web.errors import Forbidden, NotFound
from workflow.web.guard import Guard
from workflow.web.links import is_api
from workflow.web.rendering import compile_templates, render
from workflow.web.site import Site
from workflow.web.visit import Visit

ROUTERS = (api.router, pages.router, price_pages.router, record_pages.router)
_ABOUT = (
    "The same data as the pages, read-only. Money is a string, times carry their market's "
    "offset, and a list gives the path of its next page."
)


def console_app(site: Site, access: Access, log: AccessLog | None = None) -> ASGIApp:
    app = FastAPI(
        title="Priceclock",
        description=_ABOUT,
        version=version("priceclock"),
        openapi_url="/api/openapi.json",
        # FastAPI's own reference pages load their scripts from another host.
        docs_url=None,
        redoc_url=None,
    )
    app.state.site = site
    # This only tells OpenAPI of the token. The guard checks it.
    scheme = [Security(HTTPBearer(auto_error=False))] if access.needs_token else []
    for router in ROUTERS:
        app.include_router(router, dependencies=scheme)
    app.mount("/static", StaticFiles(directory=Path(__file__).parent / "static"))
    for kind in (BadInput, StoreUnavailable, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _answer_to)
    # None of this should fall to the first request.
    list(RULEBOOKS)
    compile_templates()
    app.openapi()
    return Guard(app, access, log)


def _answer_to(request: Request, error: Exception) -> Response:
    code, message = _explained(error)
    if is_api(request.scope["path"]):
        return JSONResponse({"detail": message}, code)
    heading = "That request cannot be answered" if code == 400 else HTTPStatus(code).phrase
    visit = Visit(request.app.state.site, request.user, request.url, ZoneInfo("UTC"))
    return render(visit, "problem.html", code, code=code, heading=heading, message=message)


def _explained(error: Exception) -> tuple[int, str]:
    match error:
        case NotFound():
            return 404, str(error)
        case Forbidden():
            return 403, str(error)
        case BadInput():
            return 400, str(error)
        case RequestValidationError():
            problem = error.errors()[0]
            name = str(problem["loc"][-1])[:60]
            if problem["type"] == "missing":
                return 400, f"the parameter {name!r} is needed here"
            if problem["type"] == "extra_forbidden":
                return 400, f"there is no parameter {name!r} here"
            return 400, f"{name}: {problem['msg']} (got {str(problem['input'])[:60]!r})"
        case HTTPException():
            is_missing = error.status_code == 404
            return error.status_code, "there is no such page" if is_missing else error.detail
        case StoreUnavailable():
            return 503, str(error)
    return 500, "this could not be shown. If the chain is broken, a damaged record may be the cause"
