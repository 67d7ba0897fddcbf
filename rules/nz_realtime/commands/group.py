"""`priceclock realtime`."""

import typer

from rules.nz_realtime.commands import calculations, cases, comparing, events, standing_prices

app = typer.Typer(rich_markup_mode=None)
app.command()(comparing.compare)
app.command()(cases.price)
app.command()(calculations.interim)
app.command("final-time")(calculations.show_final_time)
app.command()(events.dispatch)
app.command()(events.forecast)
app.command()(events.absent)
app.command()(events.claim)
app.command()(events.investigated)
app.command()(events.decide)
app.command()(events.revise)
app.command()(events.direction)
app.command()(standing_prices.day_prices)
