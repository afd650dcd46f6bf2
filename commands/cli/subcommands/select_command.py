"""select, which is two verbs: it asks, or with --record it appends."""

from dataclasses import replace
from decimal import Context, Decimal
from typing import Annotated, Any

import typer

from commands.cli.declaring import call, help_of, parameters_of
from commands.cli.mistyped_options import CheckedCommand
from commands.cli.options import AsFormat, Format, opened, with_parameters
from commands.cli.output import print_receipt, print_table
from commands.results import ResultTable
from commands.verbs.selecting import record_selection, select
from ledger.errors import InputError

app = typer.Typer(add_completion=False)

_FOR_THE_EYE = Context(prec=8)
_Record = Annotated[bool, typer.Option("--record", help="Record the result as a recommendation.")]


def _select(context: typer.Context, record: bool, form: Format, **given: Any) -> None:
    if record and given["known_at"] is not None:
        raise InputError("A recommendation is selected from all that is known.\n  Leave out --known-at, or --record.")
    if not record and (given["correct"] or given["dry_run"] or given["reason"] is not None):
        raise InputError("--correct, --reason and --dry-run say how to record.\n  Add --record, or leave them out.")
    with opened(context, appends=record) as ledger:
        if record:
            receipt = call(record_selection, ledger, given)
            print_receipt(replace(receipt, table=receipt.table and _shortened(receipt.table, form)), form)
        else:
            print_table(_shortened(call(select, ledger, given), form), form)


def _shortened(table: ResultTable, form: Format) -> ResultTable:
    """A terminal has no room for a dozen columns of thirty digits. CSV and JSON keep them all."""
    if form is not Format.table or "score" not in table.columns:
        return table
    return replace(
        table, rows=[[_short(cell) if isinstance(cell, Decimal) else cell for cell in row] for row in table.rows]
    )


def _short(number: Decimal) -> Decimal:
    return number.to_integral_value() if number.adjusted() >= _FOR_THE_EYE.prec else _FOR_THE_EYE.plus(number)


_summary, _example = help_of(select)
_parameters = {
    **parameters_of(select),
    "record": (_Record, False),
    **parameters_of(record_selection),
    "form": (AsFormat, Format.table),
}
app.command("select", cls=CheckedCommand, help=_summary, epilog=_example)(with_parameters(_select, _parameters))
