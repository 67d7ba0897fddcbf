"""`priceclock realtime`."""

import typer

from rules.nz_realtime.commands import calculations, cases, comparing, recording, standing_prices

app = typer.Typer(rich_markup_mode=None)
app.command()(comparing.compare)
app.command()(cases.price)
app.command()(calculations.interim)
app.command("final-time")(calculations.show_final_time)
app.command()(recording.dispatch)
app.command()(recording.forecast)
app.command()(recording.absent)
app.command()(recording.claim)
app.command()(recording.investigated)
app.command()(recording.decide)
app.command()(recording.revise)
app.command()(recording.direction)
app.command()(standing_prices.day_prices)
