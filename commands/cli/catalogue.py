"""Every command: where it is declared, how its result is printed, and its line in `indexledger --help`.

Importing a verb takes longer than printing that list, so only the verb that is run is imported.
"""

from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

import typer
from typer.core import TyperCommand, TyperGroup

from commands.cli import printers
from commands.cli.declaring import Printer, add_verb
from commands.cli.helping import tidy_switches
from commands.cli.mistyped_options import refuse_options_as_values
from commands.cli.output import print_receipt, print_table


class Listed(NamedTuple):
    declaration: str
    """MODULE:NAME within this package's parent, of a verb, or of a typer app if there is no printer."""
    printer: Printer | None
    summary: str


_BY_TASK = {
    "Setting up": {
        "demo": Listed("cli.subcommands.demo_command:app", None, "Build a ledger of simulated data."),
        "init": Listed("verbs.creating:init", print_receipt, "Create an empty ledger."),
        "index": Listed(
            "cli.subcommands.index_group:app", None, "Draft, add, list, show, amend and terminate indices."
        ),
        "actor": Listed("cli.subcommands.actor_group:app", None, "Add, revoke and list the actors who sign."),
        "controls": Listed("verbs.controlling:controls", print_receipt, "Set what needs a second actor."),
        "calendars": Listed("verbs.calendar_names:calendars", print_table, "List the calendars and exchanges."),
    },
    "Recording": {
        "import": Listed("cli.subcommands.imports:app", None, "Record the facts in files."),
        "record": Listed("cli.subcommands.record:record_app", None, "Record one fact."),
        "select": Listed("cli.subcommands.select_command:app", None, "Choose components and weights by the rulebook."),
    },
    "Publishing": {
        "check": Listed("verbs.checking:check", printers.print_findings, "List what needs a person before publishing."),
        "publish": Listed("verbs.publishing:publish", print_receipt, "Record the unpublished levels."),
        "deliver": Listed("verbs.delivering:deliver", print_table, "Write a published day's files for licensees."),
    },
    "Asking": {
        "levels": Listed("verbs.levels:levels", print_table, "Show an index's levels."),
        "holdings": Listed("verbs.holdings:holdings", print_table, "Show a day's units, prices and weights."),
        "indicative": Listed("verbs.indicative:indicative", printers.print_stream, "Value an index at a day's trades."),
        "reconcile": Listed(
            "verbs.reconciling:reconcile", printers.print_reconciliation, "Compare our levels with someone else's."
        ),
        "report": Listed("verbs.reporting:report", printers.print_written, "Write an index's report as one HTML page."),
    },
    "Correcting": {
        "correct": Listed("cli.subcommands.record:correct_app", None, "Replace a recorded fact."),
        "void": Listed("verbs.record.recording:void", print_receipt, "Withdraw an event."),
        "undo": Listed("verbs.record.undoing:undo", print_receipt, "Withdraw all that one command recorded."),
        "restate": Listed("verbs.publishing:restate", print_receipt, "Publish anew the levels that have changed."),
        "override": Listed("verbs.oversight:override", print_receipt, "Depart from an index's policy on a correction."),
        "approve": Listed("verbs.oversight:approve", print_receipt, "Let another actor's proposal count."),
        "reject": Listed("verbs.oversight:reject", print_receipt, "Turn a proposal down."),
    },
    "Auditing": {
        "log": Listed("verbs.audit.events:log", print_table, "List who recorded what, when and why."),
        "head": Listed("verbs.audit.events:head", printers.print_head, "Show the last event's position and hash."),
        "explain": Listed("verbs.audit.explaining:explain", printers.print_working, "Show the working of one level."),
        "diff": Listed("verbs.audit.explaining:diff", print_table, "Show which levels changed, and why."),
        "verify": Listed(
            "verbs.audit.verifying:verify", printers.print_verification, "Check the chain and every published level."
        ),
        "checkpoint": Listed(
            "verbs.audit.checkpoints:checkpoint", printers.print_checkpoint, "Sign the head of the log."
        ),
        "prove": Listed("verbs.audit.proving:prove", printers.print_proof, "Prove that a level was published."),
        "verify-proof": Listed(
            "verbs.audit.proving:verify_proof", printers.print_proved_level, "Check a proof, without a ledger."
        ),
        "export": Listed("verbs.audit.packs:export", printers.print_text, "Write an audit pack."),
        "backup": Listed("verbs.audit.packs:backup", printers.print_text, "Copy the log to a new ledger."),
        "restore": Listed("verbs.audit.packs:restore", print_receipt, "Create a ledger from an audit pack."),
    },
}
COMMANDS = {name: listed for commands in _BY_TASK.values() for name, listed in commands.items()}


@cache
def command_named(name: str) -> Any:
    """Typer's command, whose class is private to it."""
    listed = COMMANDS[name]
    module, _, attribute = listed.declaration.partition(":")
    declared = getattr(import_module(f"..{module}", __package__), attribute)
    app = typer.Typer(add_completion=False) if listed.printer else declared
    if listed.printer:
        add_verb(app, name, declared, listed.printer)
    command = typer.main.get_command(app)
    tidy_switches(command)
    return command


class Catalogue(TyperGroup):
    """Lists every command by its summary, and builds the one that is named."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        for task, commands in _BY_TASK.items():
            for name, listed in commands.items():
                self.add_command(TyperCommand(name, help=listed.summary, rich_help_panel=task))

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        refuse_options_as_values(ctx, args)
        return super().parse_args(ctx, args)

    def resolve_command(self, ctx: Any, args: list[str]) -> tuple[str | None, Any, list[str]]:
        name, _, rest = super().resolve_command(ctx, args)
        return name, command_named(name) if name else None, rest
