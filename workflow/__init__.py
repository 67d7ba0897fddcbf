"""The engine. It knows no market: rulebooks and plug-ins arrive through entry points."""
