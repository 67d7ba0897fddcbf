"""The `priceclock wa` commands."""
