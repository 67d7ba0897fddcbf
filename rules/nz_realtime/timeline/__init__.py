"""A trading day, from its dispatch prices to its final prices."""
