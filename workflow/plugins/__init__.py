"""Pricing plug-ins, and the lookup of everything that arrives through entry points."""

from workflow.plugins.lookup import Registry
from workflow.plugins.plugin import PLUGINS, Plugin, PluginRunner, run_here

__all__ = ["PLUGINS", "Plugin", "PluginRunner", "Registry", "run_here"]
