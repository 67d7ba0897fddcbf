"""The yearly review, and the monthly resets that follow it."""
