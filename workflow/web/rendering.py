"""Filling the templates. Everything that they print is escaped."""

from contextlib import suppress
from typing import Any
from urllib.parse import parse_qsl

from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.responses import HTMLResponse

from workflow import wording
from workflow.errors import StoreUnavailable
from workflow.escaping import visible
from workflow.rulebook.installed import installed, zone_of
from workflow.views.missing import runs_of
from workflow.views.price_history import trading_day_of
from workflow.views.why import can_explain
from workflow.web import formats
from workflow.web.charts.sketches import Drawing
from workflow.web.charts.strips import Strip, colour_of
from workflow.web.visit import Visit

_NOT_KEPT = ("as_of", "offset", "record")
"""The parameters that the form for another instant leaves behind."""
_TEMPLATES = Environment(
    loader=PackageLoader("workflow.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_TEMPLATES.filters.update(
    words=wording.words, label=formats.label, capital=formats.capital, rule=formats.rule_name
)
_TEMPLATES.globals.update(
    Drawing=Drawing,
    Strip=Strip,
    can_explain=can_explain,
    amount=formats.amount,
    between=formats.between,
    installed=installed,
    colour_of=colour_of,
    counted=wording.counted,
    file_names=formats.file_names,
    grid=formats.grid,
    iso_time=wording.iso_time,
    months_to=formats.months_to,
    money=formats.money,
    period_name=formats.period_name,
    local_time=wording.local_time,
    runs_of=runs_of,
    spans=wording.spans,
    trading_day_of=trading_day_of,
    zone_of=zone_of,
)


def compile_templates() -> None:
    for name in _TEMPLATES.list_templates():
        _TEMPLATES.get_template(name)


def render(visit: Visit, template: str, status_code: int = 200, **context: Any) -> HTMLResponse:
    identity = None
    with suppress(StoreUnavailable, ValueError):  # The page that says so must still be shown.
        identity = visit.store.identity()
    page = _TEMPLATES.get_template(template).render(
        visit=visit,
        link=visit.link,
        as_of=visit.as_of,
        kept=[each for each in parse_qsl(visit.url.query) if each[0] not in _NOT_KEPT],
        mode=identity and identity.mode,
        chain_state=visit.site.watch.latest.state,
        **context,
    )
    # Escaping leaves control codes, and the marks that would make text read backwards.
    return HTMLResponse(visible(page), status_code)
