"""The names of the rulebook, its pricing plug-in and its parties."""

RULEBOOK_NAME = "nz-electricity"
NODAL_PLUGIN = "nodal-prices"

GENERATOR = "generator"
GRID_OWNER = "grid_owner"
SYSTEM_OPERATOR = "system_operator"
PRICING_MANAGER = "pricing_manager"
BOARD = "board"
"""The Electricity Commission's board, which was the regulator."""
