"""`priceclock realtime`."""

import typer

from rules.nz_realtime.commands import calculations, cases, days_work

app = typer.Typer(rich_markup_mode=None)
app.command()(cases.price)
app.command()(calculations.interim)
app.command("final-time")(calculations.show_final_time)
app.command()(days_work.dispatch)
app.command()(days_work.claim)
app.command()(days_work.decide)
app.command()(days_work.revise)
