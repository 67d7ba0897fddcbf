"""The read-only web console and its JSON API. See docs/web-console.md."""
