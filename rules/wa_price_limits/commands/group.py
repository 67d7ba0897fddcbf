"""`priceclock wa`."""

import typer

from rules.wa_price_limits.commands import calculations, limits_in_force

app = typer.Typer(rich_markup_mode=None)
app.command()(calculations.limit)
app.command()(calculations.risk_margin)
app.command()(calculations.alternative)
app.command()(calculations.report)
app.command()(limits_in_force.reset)
app.command("in-force")(limits_in_force.show_in_force)
app.command()(limits_in_force.check)
