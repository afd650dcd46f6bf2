"""select, which is two verbs: it asks, or with --record it appends."""

from typing import Annotated, Any

import typer

from commands.cli.declaring import call, help_of, parameters_of
from commands.cli.mistyped_options import CheckedCommand
from commands.cli.options import AsFormat, Format, opened, with_parameters
from commands.cli.output import print_receipt, print_table
from commands.verbs.selecting import record_selection, select
from ledger.errors import InputError

app = typer.Typer(add_completion=False)

_Record = Annotated[bool, typer.Option("--record", help="Record the result as a recommendation.")]


def _select(context: typer.Context, record: bool, form: Format, **given: Any) -> None:
    if record and given["known_at"] is not None:
        raise InputError("A recommendation is selected from all that is known.\n  Leave out --known-at, or --record.")
    if not record and (given["correct"] or given["dry_run"] or given["reason"] is not None):
        raise InputError("--correct, --reason and --dry-run say how to record.\n  Add --record, or leave them out.")
    with opened(context, appends=record) as ledger:
        if record:
            print_receipt(call(record_selection, ledger, given), form)
        else:
            print_table(call(select, ledger, given), form)


_summary, _example = help_of(select)
_parameters = {
    **parameters_of(select),
    "record": (_Record, False),
    **parameters_of(record_selection),
    "form": (AsFormat, Format.table),
}
app.command("select", cls=CheckedCommand, help=_summary, epilog=_example)(with_parameters(_select, _parameters))
