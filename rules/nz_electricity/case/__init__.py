"""A trading day's input information: its tables, how they are read, and how they are checked."""
