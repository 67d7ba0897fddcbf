"""The engine's own commands. `cli.py` lists them."""
