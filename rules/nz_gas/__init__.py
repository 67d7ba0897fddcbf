"""New Zealand's gas critical contingencies, from declaration to settlement."""

from workflow.console import Command

COMMANDS = {
    "gas": Command(
        "rules.nz_gas.commands.group:app",
        "Record a gas contingency, or work out its prices.",
    ),
}
