"""import: one subcommand for each kind of file."""

from typing import Any

import typer

from commands.cli.declaring import call, options_of, parameters_of
from commands.cli.options import AsFormat, Format, command, group, opened, with_parameters
from commands.cli.output import print_receipt
from commands.importers.kinds import FILE_KINDS, FileKind
from commands.verbs.importing import import_files

app = group("Record the facts in files: CSV, TSV or xlsx, also zipped.", "import prices closes.csv")


def _add(name: str, kind: FileKind) -> None:
    def run(context: typer.Context, form: Format, **given: Any) -> None:
        with opened(context, appends=True) as ledger:
            print_receipt(call(import_files, ledger, given | {"kind": name}), form)

    parameters = options_of(kind.options) | parameters_of(import_files) | {"form": (AsFormat, Format.table)}
    command(app, f"import {name} {kind.example}", name, help=kind.summary)(with_parameters(run, parameters))


for _name, _kind in FILE_KINDS.items():
    _add(_name, _kind)
