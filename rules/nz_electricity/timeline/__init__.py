"""A trading day's way from input information to final prices. Start with `table`."""
