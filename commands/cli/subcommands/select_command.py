"""select, which is four verbs: for one day or for a span, it asks, or with --record it appends."""

from collections.abc import Mapping
from typing import Annotated, Any

import typer

from commands.cli.declaring import call, help_of, parameters_of
from commands.cli.mistyped_options import CheckedCommand
from commands.cli.options import AsFormat, Format, opened, with_parameters
from commands.cli.output import print_receipt, print_table
from commands.verbs.back_testing import back_test, record_back_test
from commands.verbs.selecting import record_selection, select
from ledger.errors import InputError

app = typer.Typer(add_completion=False)

_Record = Annotated[bool, typer.Option("--record", help="Record the result as a recommendation.")]


def _select(context: typer.Context, record: bool, form: Format, **given: Any) -> None:
    if record and given["known_at"] is not None:
        raise InputError("A recommendation is selected from all that is known.\n  Leave out --known-at, or --record.")
    if not record and (given["correct"] or given["dry_run"] or given["reason"] is not None):
        raise InputError("--correct, --reason and --dry-run say how to record.\n  Add --record, or leave them out.")
    is_back_test = _is_back_test(context, given)
    with opened(context, appends=record) as ledger:
        if record:
            print_receipt(call(record_back_test if is_back_test else record_selection, ledger, given), form)
        else:
            print_table(call(back_test if is_back_test else select, ledger, given), form)


def _is_back_test(context: typer.Context, given: Mapping[str, Any]) -> bool:
    if given["start"] is None:
        if given["to"] is not None:
            raise InputError("--to ends a back-test.\n  Give --from in place of DATE, or leave out --to.")
        if given["day"] is None:
            context.fail("Missing argument 'DATE'. For a back-test, give --from DATE.")
        return False
    if given["day"] is not None:
        raise InputError("DATE is for one selection, and --from for a back-test.\n  Give one of them.")
    if given["explain"] or given["repeat_review"]:
        raise InputError("--explain and --repeat-review are for one selection.\n  Give DATE in place of --from.")
    return True


_summary, _example = help_of(select)
_parameters = {
    **parameters_of(select),
    **parameters_of(back_test),
    "record": (_Record, False),
    **parameters_of(record_selection),
    "form": (AsFormat, Format.table),
}
app.command("select", cls=CheckedCommand, help=_summary, epilog=_example)(with_parameters(_select, _parameters))
