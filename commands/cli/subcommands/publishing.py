"""check, publish, restate, override, approve and reject."""

from typing import Annotated

import typer

from commands.cli.options import (
    FINDINGS,
    AsFormat,
    DryRun,
    Format,
    Index,
    Jobs,
    KnownAt,
    Reason,
    To,
    command,
    opened,
)
from commands.cli.output import print_receipt, print_table, say
from ledger.errors import InputError

app = typer.Typer()

Positions = Annotated[list[int], typer.Argument(metavar="POSITION...", help="Any position of each proposal.")]


@command(app, "check VENN")
def check(
    context: typer.Context,
    indices: Annotated[list[str] | None, typer.Argument(metavar="[INDEX]...", help="By default, all.")] = None,
    until: To = None,
    known_at: KnownAt = None,
    form: AsFormat = Format.table,
) -> None:
    """List what needs a person before publishing. Exits with 3 if anything does."""
    from commands.verbs import checking

    with opened(context) as ledger:
        table = checking.check(ledger, indices or (), until, known_at)
    if form is Format.table:
        say(*(f"{index} [{kind}] {text}\n  {remedy}" for index, _, _, kind, text, remedy in table.rows))
        say(f"{len(table.rows):,} finding{'s' * (len(table.rows) > 1)}." if table.rows else "No findings.")
    else:
        print_table(table, form)
    raise typer.Exit(FINDINGS if table.rows else 0)


@command(app, 'publish VENN --to 2021-05-12 --accept "the jump is real"')
def publish(
    context: typer.Context,
    indices: Annotated[list[str] | None, typer.Argument(metavar="[INDEX]...")] = None,
    every: Annotated[bool, typer.Option("--all", help="Every index, or none if one is refused.")] = False,
    until: To = None,
    accept: Annotated[str | None, typer.Option(metavar="REASON", help="Records check's findings as accepted.")] = None,
    jobs: Jobs = "auto",
    reason: Reason = None,
    dry_run: DryRun = False,
) -> None:
    """Record the unpublished levels of all variants, with the position and version that they came from."""
    from commands.verbs import publishing

    with opened(context, appends=True) as ledger:
        if every == bool(indices):
            raise InputError("Name the indices to publish, or give --all.")
        print_receipt(publishing.publish(ledger, indices or None, until, accept, reason, dry_run, jobs))


@command(app, 'restate VENN --reason "a wrong close for one stock"')
def restate(
    context: typer.Context, index: Index, reason: Reason = None, dry_run: DryRun = False, form: AsFormat = Format.table
) -> None:
    """Record the old and new value of each published level that has changed, and print a notice."""
    from commands.verbs import publishing

    with opened(context, appends=True) as ledger:
        print_receipt(publishing.restate(ledger, index, reason, dry_run), form)


@command(app, 'override 42 --index AI8 --treatment restate --reason "the committee so decided"')
def override(
    context: typer.Context,
    position: Annotated[int, typer.Argument(metavar="POSITION", help="The correction, void or late fact.")],
    index: Annotated[str, typer.Option(metavar="ID", help="The index.")],
    treatment: Annotated[str, typer.Option(help="restate, levels_only or forward.")],
    reason: Reason = None,
    dry_run: DryRun = False,
    form: AsFormat = Format.table,
) -> None:
    """Treat a correction otherwise than an index's policy does."""
    from commands.verbs import oversight

    with opened(context, appends=True) as ledger:
        print_receipt(oversight.override(ledger, position, index, treatment, reason, dry_run), form)


@command(app, "--actor reviewer approve 42")
def approve(
    context: typer.Context,
    positions: Positions,
    reason: Reason = None,
    dry_run: DryRun = False,
    form: AsFormat = Format.table,
) -> None:
    """Under four eyes, let another actor's proposal count."""
    from commands.verbs import oversight

    with opened(context, appends=True) as ledger:
        print_receipt(oversight.review(ledger, positions, True, reason, dry_run), form)


@command(app, 'reject 42 --reason "the notice is for another share class"')
def reject(context: typer.Context, positions: Positions, reason: Reason = None, dry_run: DryRun = False) -> None:
    """Under four eyes, turn a proposal down. It stays in the log, and never counts."""
    from commands.verbs import oversight

    with opened(context, appends=True) as ledger:
        print_receipt(oversight.review(ledger, positions, False, reason, dry_run))
