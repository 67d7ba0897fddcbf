"""`priceclock wa`."""

import typer

from rules.wa_price_limits.commands import calculations, events, limits_in_force

app = typer.Typer(rich_markup_mode=None)
app.command()(events.draft)
app.command()(events.no_change)
app.command()(events.submission)
app.command()(events.final)
app.command()(events.revise)
app.command()(events.approve)
app.command()(events.decline)
app.command()(events.effective)
app.command()(events.reset)
app.command()(calculations.limit)
app.command()(calculations.risk_margin)
app.command()(calculations.alternative)
app.command()(calculations.report)
app.command("in-force")(limits_in_force.show_in_force)
app.command()(limits_in_force.check)
