"""The rulebook's own commands."""
