"""Defaults that the commands and the service share."""

DEFAULT_DB = "priceclock.db"
PLUGIN_LIMIT_SECONDS = 900
CLOCK_TOLERANCE_SECONDS = 60
