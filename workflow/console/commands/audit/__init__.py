"""`priceclock audit`. Each command imports the store only when it runs, so that help is quick."""

import typer

from workflow.console.commands.audit import finding, proving, recomputing, scenario

__all__ = ["app"]

app = typer.Typer(rich_markup_mode=None)
app.command("list")(finding.list_notices)
app.command()(finding.show)
app.command()(finding.report)
app.command()(proving.verify)
app.command()(proving.keygen)
app.command()(proving.checkpoint)
app.command()(proving.export)
app.command()(recomputing.recompute)
app.command()(scenario.scenario)
