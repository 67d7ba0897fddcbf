"""`priceclock gas`."""
