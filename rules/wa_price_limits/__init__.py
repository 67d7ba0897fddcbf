"""Western Australia's Energy Price Limits (Wholesale Electricity Market Rules, as in 2016)."""

from workflow.console import Command

COMMANDS = {
    "wa": Command(
        "rules.wa_price_limits.commands.group:app",
        "Review Western Australia's price limits, and check offers.",
    ),
}
