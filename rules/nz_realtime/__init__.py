"""New Zealand's real-time pricing, from 1 November 2022 (the Code, Part 13)."""

from workflow.console import Command

COMMANDS = {
    "realtime": Command(
        "rules.nz_realtime.commands.group:app",
        "New Zealand's real-time prices: interim prices, claims and final times.",
    ),
}
