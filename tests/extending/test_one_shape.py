"""A reader who knows one built-in rulebook can find their way round the others."""

from importlib import import_module
from importlib.util import find_spec

import pytest

MODULES = [
    *("rulebook", "market", "events", "notices", "parameters", "checks", "documents"),
    *("stored_inputs", "commands.events"),
    *("timeline.table", "timeline.state", "timeline.subject", "timeline.handlers"),
    *("timeline.duties", "timeline.deadlines", "timeline.publishing"),
]
pytestmark = pytest.mark.parametrize(
    "package", ["nz_electricity", "nz_gas", "nz_realtime", "wa_price_limits"]
)


def test_it_has_the_same_files(package):
    assert [name for name in MODULES if not find_spec(f"rules.{package}.{name}")] == []


def test_each_handler_is_in_one_file_and_named_for_its_trigger(package):
    module = import_module(f"rules.{package}.timeline.handlers")
    by_trigger = module.HANDLERS.by_trigger
    for trigger, handler in by_trigger.items():
        assert handler.__module__ == module.__name__
        is_shared = list(by_trigger.values()).count(handler) > 1
        assert is_shared or handler.__name__ == trigger
