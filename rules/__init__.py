"""The built-in rulebooks, one package each."""
