"""import: one subcommand for each kind of file."""

from typing import Annotated, Any

import typer

from commands.cli.declaring import Declared, call, options_of, parameters_of
from commands.cli.options import AsFormat, Format, command, group, opened, with_parameters
from commands.cli.output import print_receipt
from commands.importers.kinds import FILE_KINDS, FileKind
from commands.verbs.importing import import_files

app = group("Record the facts in files: CSV, workbooks, JSON or Parquet, also zipped.", "import prices closes.csv")

_Keep = Annotated[bool, typer.Option("--keep", help="With --correct: carry over what a row lacks or leaves empty.")]
_OF_EVERY_KIND: Declared = {"keep": (_Keep, False), "form": (AsFormat, Format.table)}


def _add(name: str, kind: FileKind) -> None:
    def run(context: typer.Context, form: Format, keep: bool, **given: Any) -> None:
        with opened(context, appends=True) as ledger:
            print_receipt(call(import_files, ledger, given | {"kind": name}, keep=keep), form)

    parameters = options_of(kind.options) | parameters_of(import_files) | _OF_EVERY_KIND
    command(app, f"import {name} {kind.example}", name, help=kind.summary)(with_parameters(run, parameters))


for _name, _kind in FILE_KINDS.items():
    _add(_name, _kind)
