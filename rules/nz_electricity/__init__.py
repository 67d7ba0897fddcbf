"""New Zealand final pricing under the 2006 rules (Part G, section V)."""

from workflow.console import Command

_IN = "rules.nz_electricity.commands"

COMMANDS = {
    "price": Command(f"{_IN}.price:price", "Price a case without publishing."),
    "check": Command(f"{_IN}.cases:check", "List every problem in a case."),
    "init": Command(f"{_IN}.cases:init", "Write a case to start from."),
    "import": Command("rules.importing:import_gdx", "Make a case folder from a vSPD GDX file."),
    "revise": Command(f"{_IN}.events:revise", "Give revised data for a trading day."),
    "revision-notice": Command(
        f"{_IN}.events:revision_notice", "Give the notice for revised data already given."
    ),
    "scada": Command(f"{_IN}.events:scada", "Give notice of a SCADA situation."),
    "metering": Command(f"{_IN}.events:metering", "Record generators' metering as given."),
    "endeavours": Command(f"{_IN}.events:endeavours", "Record a party's statement against a duty."),
    "direction": Command(f"{_IN}.events:direction", "Record the regulator's direction on prices."),
    "reserve-history": Command(
        f"{_IN}.events:reserve_history", "Import earlier final reserve prices."
    ),
    "relax": Command(f"{_IN}.spring_washers:relax", "See binding constraints, and relax them."),
    "what-if": Command(
        f"{_IN}.spring_washers:what_if", "Compare unrelaxed, relaxed and capped prices."
    ),
}
