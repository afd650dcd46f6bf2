"""import: one subcommand for each kind of file."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

import typer

from commands.cli import file_options
from commands.cli.options import AsFormat, DryRun, Format, Reason, command, group, opened, with_parameters
from commands.cli.output import print_receipt

app = group("Record the facts in files: CSV, TSV or xlsx, also zipped.", "import prices closes.csv")


class _Kind(NamedTuple):
    summary: str
    example: str
    options: tuple[str, ...] = ()


_KINDS = {
    "instruments": _Kind(
        "Instruments: instrument,currency and perhaps country,isin,cusip,name.", "instruments.csv", ("currency",)
    ),
    "aliases": _Kind(
        "Other names for instruments: alias,instrument and perhaps date,until.", "tickers.csv", ("instrument",)
    ),
    "prices": _Kind(
        "Closes: date,instrument,close; or date and a column for each instrument; or a vendor's file.",
        "AAPL.csv --instrument AAPL",
        ("instrument", "currency", "date", "split_adjusted", "skip_unknown"),
    ),
    "actions": _Kind(
        "Corporate actions: date,instrument,action and their terms; or a vendor's dividend and split columns.",
        "actions.csv",
        ("instrument", "currency", "split_adjusted", "skip_unknown"),
    ),
    "fx": _Kind(
        "FX fixings: date,base,quote,rate; or date and a column for each currency.",
        "eurofxref-hist.zip --base EUR",
        ("base", "quote", "date"),
    ),
    "rates": _Kind(
        "Interest rates: date,name,percent; or date and a column for each rate.",
        "SOFR.csv --name SOFR",
        ("name", "date"),
    ),
    "withholding": _Kind("Withholding tax rates: date,country,rate.", "withholding.csv", ("index", "date")),
    "weights": _Kind(
        "Recommendations: date,instrument and weight or units.", "weights.csv --index VENN", ("index", "date")
    ),
    "attributes": _Kind(
        "Dated attributes: date, instrument or manager, and a column for each attribute.",
        "market-caps.csv",
        ("date", "skip_unknown"),
    ),
    "holdings": _Kind(
        "Managers' holdings: manager,period,filed,instrument,value; or 13F filings from EDGAR.",
        "0001067983-24-000012.txt",
        ("manager", "period", "filed", "amendment", "unit", "skip_unknown"),
    ),
    "filings": _Kind(
        "Annual filings: instrument,filed,form,path, each path relative to that file.", "filings.csv", ("skip_unknown",)
    ),
}
_TEXT_OPTIONS = {
    "manager": "The manager's id; by default a filing's CIK.",
    "period": "The day of the holdings, if the file has none.",
    "filed": "The day when they became public, if the file has none.",
    "amendment": "restatement or new_holdings, if the file does not say.",
    "unit": "dollars or thousands: what the values are in.",
    "instrument": "The one instrument that the file is about.",
    "index": "The index that the file is for.",
    "name": "The name of the rate.",
    "base": "The base currency.",
    "quote": "The quote currency.",
    "currency": "The currency, if the file has none.",
    "date": "The date, if the file has none.",
}
_OWN_OPTIONS: dict[str, tuple[Any, Any]] = {
    **{
        name: (Annotated[str | None, typer.Option(f"--{name}", help=text)], None)
        for name, text in _TEXT_OPTIONS.items()
    },
    "split_adjusted": (
        Annotated[
            bool | None,
            typer.Option("--split-adjusted/--as-traded", help="Whether later splits are worked into the figures."),
        ],
        None,
    ),
    "skip_unknown": (
        Annotated[bool, typer.Option("--skip-unknown", help="Leave out unregistered instruments.")],
        False,
    ),
}
_SHARED_OPTIONS: dict[str, tuple[Any, Any]] = {
    "correct": (Annotated[bool, typer.Option("--correct", help="Replace facts that the file contradicts.")], False),
    "reason": (Reason, None),
    "dry_run": (DryRun, False),
    "form": (AsFormat, Format.table),
    "columns": (file_options.Columns, None),
    "dates": (file_options.Dates, None),
    "decimal": (file_options.Decimals, None),
    "encoding": (file_options.Encoding, None),
    "separator": (file_options.Separator, None),
    "sheet": (file_options.Sheet, None),
}
_Files = Annotated[list[str], typer.Argument(metavar="FILE...", help="Or - for standard input.")]


def _subcommand(kind: str) -> Callable[..., None]:
    def run(
        context: typer.Context,
        files: list[str],
        correct: bool,
        reason: str | None,
        dry_run: bool,
        form: Format,
        **how: Any,
    ) -> None:
        from commands.verbs.importing import import_files

        with opened(context, appends=True) as ledger:
            options = file_options.read_options(**how)
            print_receipt(import_files(ledger, kind, files, options, correct, reason, dry_run), form)

    own = {name: _OWN_OPTIONS[name] for name in _KINDS[kind].options}
    return with_parameters(run, {"files": (_Files, inspect.Parameter.empty), **own, **_SHARED_OPTIONS})


def declare() -> None:
    for kind, described in _KINDS.items():
        command(app, f"import {kind} {described.example}", kind, help=described.summary)(_subcommand(kind))
