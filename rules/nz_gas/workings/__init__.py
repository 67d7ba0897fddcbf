"""From inputs as given to plug-in calls. The timeline and the commands both come this way."""
