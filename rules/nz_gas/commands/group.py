"""`priceclock gas`: the events in their usual order, and then calculations that need no store."""

import typer

from rules.nz_gas.commands import calculations, events, netbacks

app = typer.Typer(rich_markup_mode=None)
app.command()(events.declare)
app.command()(events.regional_status)
app.command()(events.floor_data)
app.command()(events.curtail)
app.command()(events.terminate)
app.command()(events.incident_report)
app.command()(events.extend_report)
app.command()(events.performance_report)
app.command()(events.appoint)
app.command()(events.market_data)
app.command()(events.propose)
app.command()(events.submission)
app.command()(events.determine)
app.command()(events.imbalances)
app.command()(netbacks.netback)
app.command()(netbacks.recommend)
app.command()(calculations.floor)
app.command()(calculations.carbon)
app.command("lost-supply")(calculations.cost_of_lost_supply)
app.command("settle")(calculations.settle_imbalances)
