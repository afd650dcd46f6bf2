"""head, log, levels and holdings."""

from typing import Annotated

import typer

from commands.cli.options import AsFormat, Format, From, Index, KnownAt, To, Variant, command, opened
from commands.cli.output import print_table

app = typer.Typer()


@command(app, "levels VENN --from 2021-01-04 --format csv")
def levels(
    context: typer.Context,
    index: Index,
    variant: Variant = None,
    start: From = None,
    end: To = None,
    published: Annotated[bool, typer.Option("--published", help="What stands published.")] = False,
    detail: Annotated[bool, typer.Option("--detail", help="Add the unrounded level, the divisor and more.")] = False,
    known_at: KnownAt = None,
    form: AsFormat = Format.table,
) -> None:
    """Show an index's levels."""
    from commands.verbs import levels as verbs

    with opened(context) as ledger:
        print_table(verbs.levels(ledger, index, variant, start, end, published, detail, known_at), form)


@command(app, "holdings VENN 2021-02-19")
def holdings(
    context: typer.Context,
    index: Index,
    day: Annotated[str | None, typer.Argument(metavar="[DATE]", help="By default, the last day with a level.")] = None,
    variant: Variant = None,
    following: Annotated[
        bool,
        typer.Option("--next", help="The next day's opening units and divisor, after its rebalancing and actions."),
    ] = False,
    known_at: KnownAt = None,
    form: AsFormat = Format.table,
) -> None:
    """Show the units, prices and weights that a day's level was made of."""
    from commands.verbs import levels as verbs

    with opened(context) as ledger:
        print_table(verbs.holdings(ledger, index, day, variant, following, known_at), form)


@command(app, "log --instrument AAA --date 2021-03-03")
def log(
    context: typer.Context,
    position: Annotated[
        int | None, typer.Argument(metavar="[POSITION]", help="Show the whole history of this event's fact.")
    ] = None,
    instrument: Annotated[str | None, typer.Option(metavar="ID", help="Events about this instrument.")] = None,
    index: Annotated[str | None, typer.Option(metavar="ID", help="Events that concern this index.")] = None,
    day: Annotated[str | None, typer.Option("--date", metavar="DATE", help="Events about this day.")] = None,
    start: From = None,
    end: To = None,
    kinds: Annotated[list[str] | None, typer.Option("--kind", metavar="KIND", help="Such as closes or split.")] = None,
    actor: Annotated[str | None, typer.Option(metavar="NAME", help="Events that this actor recorded.")] = None,
    waiting: Annotated[bool, typer.Option("--waiting", help="Proposals that wait for approval.")] = False,
    last: Annotated[int | None, typer.Option(metavar="N", min=1, help="Only the last N.")] = None,
    known_at: KnownAt = None,
    form: AsFormat = Format.table,
) -> None:
    """List events: who recorded what, when and why, and whether it still stands."""
    from commands.verbs.audit import events

    wanted = events.LogFilter(instrument, index, day, start, end, kinds or (), actor, waiting)
    with opened(context) as ledger:
        print_table(events.log(ledger, wanted, position, last, known_at), form, events.COLUMNS)


@command(app, "head --format csv")
def head(context: typer.Context, known_at: KnownAt = None, form: AsFormat = Format.table) -> None:
    """Show the last event's position and hash."""
    from commands.verbs.audit import events

    with opened(context) as ledger:
        print_table(events.head(ledger, known_at), form)
