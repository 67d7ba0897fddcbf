"""The `priceclock realtime` commands."""
