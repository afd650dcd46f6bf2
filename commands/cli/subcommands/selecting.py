"""select."""

from dataclasses import replace
from decimal import Context, Decimal
from typing import Annotated

import typer

from commands.cli.options import AsFormat, DryRun, Format, Index, KnownAt, Reason, command, opened
from commands.cli.output import print_receipt, print_table
from commands.results import ResultTable
from ledger.errors import InputError

app = typer.Typer()

_FOR_THE_EYE = Context(prec=8)


@command(app, "select VENN 2021-05-17 --explain")
def select(
    context: typer.Context,
    index: Index,
    day: Annotated[str, typer.Argument(metavar="DATE", help="Only facts about days up to it are read.")],
    explain: Annotated[
        bool, typer.Option("--explain", help="Show every candidate, and the rule that kept or dropped it.")
    ] = False,
    record: Annotated[bool, typer.Option("--record", help="Record the result as a recommendation.")] = False,
    correct: Annotated[bool, typer.Option("--correct", help="Replace that day's recommendation.")] = False,
    reason: Reason = None,
    dry_run: DryRun = False,
    known_at: KnownAt = None,
    form: AsFormat = Format.table,
) -> None:
    """Choose an index's components and weights by its rulebook's own method."""
    from commands.verbs import selecting

    if record and known_at is not None:
        raise InputError("A recommendation is selected from all that is known.\n  Leave out --known-at, or --record.")
    if not record and (correct or dry_run or reason is not None):
        raise InputError("--correct, --reason and --dry-run say how to record.\n  Add --record, or leave them out.")
    with opened(context, appends=record) as ledger:
        if record:
            receipt = selecting.record_selection(ledger, index, day, reason, dry_run, correct, explain)
            print_receipt(replace(receipt, table=receipt.table and _shortened(receipt.table, form)), form)
        else:
            print_table(_shortened(selecting.select(ledger, index, day, explain, known_at), form), form)


def _shortened(table: ResultTable, form: Format) -> ResultTable:
    """A terminal has no room for a dozen columns of thirty digits. CSV and JSON keep them all."""
    if form is not Format.table or "score" not in table.columns:
        return table
    return replace(
        table, rows=[[_short(cell) if isinstance(cell, Decimal) else cell for cell in row] for row in table.rows]
    )


def _short(number: Decimal) -> Decimal:
    return number.to_integral_value() if number.adjusted() >= _FOR_THE_EYE.prec else _FOR_THE_EYE.plus(number)
