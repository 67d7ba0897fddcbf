"""Filling the templates. Everything that they print is escaped."""

from contextlib import suppress
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.responses import HTMLResponse

from workflow import wording
from workflow.errors import StoreUnavailable
from workflow.escaping import visible
from workflow.rulebook.installed import installed, zone_of
from workflow.web import formats
from workflow.web.charts.strips import Strip, colour_of
from workflow.web.links import link
from workflow.web.site import Site

_TEMPLATES = Environment(
    loader=PackageLoader("workflow.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_TEMPLATES.filters.update(words=wording.words, label=formats.label, capital=formats.capital)
_TEMPLATES.globals.update(
    Strip=Strip,
    amount=formats.amount,
    between=formats.between,
    installed=installed,
    colour_of=colour_of,
    counted=wording.counted,
    grid=formats.grid,
    iso_time=wording.iso_time,
    link=link,
    local_time=wording.local_time,
    spans=wording.spans,
    zone_of=zone_of,
)


def compile_templates() -> None:
    for name in _TEMPLATES.list_templates():
        _TEMPLATES.get_template(name)


def render(site: Site, template: str, status_code: int = 200, **context: Any) -> HTMLResponse:
    identity = None
    with suppress(StoreUnavailable, ValueError):  # The page that says so must still be shown.
        identity = site.store.identity()
    page = _TEMPLATES.get_template(template).render(
        mode=identity and identity.mode, chain_state=site.watch.latest.state, **context
    )
    # Escaping leaves control codes, and the marks that would make text read backwards.
    return HTMLResponse(visible(page), status_code)
