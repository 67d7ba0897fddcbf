"""A made-up market, to show how Priceclock is extended."""
