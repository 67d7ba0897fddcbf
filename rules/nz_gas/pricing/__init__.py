"""The pricing plug-ins: pure functions, each with its request and its result."""
