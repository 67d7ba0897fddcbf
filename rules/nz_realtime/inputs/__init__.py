"""Reading what the system operator sends: dispatch prices, forecasts and dispatch cases."""
