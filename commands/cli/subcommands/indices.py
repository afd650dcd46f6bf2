"""index add, list, show, amend and terminate."""

from pathlib import Path
from typing import Annotated

import typer

from commands.cli.options import AsFormat, DryRun, Format, Index, KnownAt, Reason, Settings, command, group, opened
from commands.cli.output import print_receipt, print_table

app = group("Add, list, show, amend and terminate indices.", "index add venn")


@command(app, "index add finvex --set start_date=2019-01-03 --set start_level=1000")
def add(
    context: typer.Context,
    rulebook: Annotated[
        str, typer.Argument(metavar="NAME|FILE", help="A TOML file, or venn, ensemble, finvex, h2o or ai8.")
    ],
    settings: Settings = None,
    correct: Annotated[bool, typer.Option("--correct", help="Replace a rulebook that has published nothing.")] = False,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> None:
    """Add an index, with the calendars and instruments that its rulebook names."""
    from commands.verbs.index.adding import add_index
    from ledger.rulebook.loading import parse_settings

    with opened(context, appends=True) as ledger:
        print_receipt(add_index(ledger, rulebook, parse_settings(settings or ()), correct, reason, dry_run))


@command(app, "index list", "list")
def list_(context: typer.Context, known_at: KnownAt = None, form: AsFormat = Format.table) -> None:
    """List the ledger's indices."""
    from commands.verbs.index.listing import list_indices

    with opened(context) as ledger:
        print_table(list_indices(ledger, known_at), form)


@command(app, "index show FINVEX --on 2020-01-02")
def show(
    context: typer.Context,
    index: Index,
    on: Annotated[str | None, typer.Option(metavar="DATE", help="By default, the day of the last close.")] = None,
    known_at: KnownAt = None,
    form: AsFormat = Format.table,
) -> None:
    """Show the rulebook in force, the recommendations, and the coming selection, fixing and rebalancing days."""
    from commands.verbs.index.listing import show_index

    with opened(context) as ledger:
        print_table(show_index(ledger, index, on, known_at), form)


@command(app, 'index amend AI8 2023-07-03 --set money_market.rate=SOFR --reason "LIBOR has ceased"')
def amend(
    context: typer.Context,
    index: Index,
    day: Annotated[str, typer.Argument(metavar="DATE", help="The first day under the new rules.")],
    settings: Settings = None,
    file: Annotated[Path | None, typer.Option("--file", metavar="FILE", help="The whole new rulebook.")] = None,
    significant: Annotated[bool, typer.Option("--significant", help="Confirms a significant change.")] = False,
    correct: Annotated[bool, typer.Option("--correct", help="Replace the amendment of that date.")] = False,
    reason: Reason = None,
    dry_run: DryRun = False,
    form: AsFormat = Format.table,
) -> None:
    """Change the rulebook from a date on."""
    from commands.verbs.index import amending
    from ledger.rulebook.loading import parse_settings

    with opened(context, appends=True) as ledger:
        changes = parse_settings(settings or ())
        print_receipt(amending.amend(ledger, index, day, changes, file, significant, correct, reason, dry_run), form)


@command(app, 'index terminate PAIR 2024-12-31 --reason "no product refers to it"')
def terminate(
    context: typer.Context,
    index: Index,
    day: Annotated[str, typer.Argument(metavar="DATE", help="The last day with a level.")],
    correct: Annotated[bool, typer.Option("--correct", help="Replace the recorded last day.")] = False,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> None:
    """End an index."""
    from commands.verbs.index import amending

    with opened(context, appends=True) as ledger:
        print_receipt(amending.terminate(ledger, index, day, correct, reason, dry_run))
