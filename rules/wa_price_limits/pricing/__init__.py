"""The calculations. Each is pure, and serves both the review and a plain command."""
