"""Each calculation as a command that needs no store, and shows its working."""

import typer

from rules.nz_gas.commands import calculations, netbacks

app = typer.Typer(rich_markup_mode=None)
app.command()(netbacks.netback)
app.command()(netbacks.recommend)
app.command()(calculations.floor)
app.command()(calculations.carbon)
app.command("lost-supply")(calculations.cost_of_lost_supply)
app.command("settle")(calculations.settle_imbalances)
