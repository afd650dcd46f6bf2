"""reconcile and indicative."""

import json
from typing import Annotated

import typer

from commands.cli import file_options
from commands.cli.options import FINDINGS, AsFormat, Format, Index, KnownAt, Variant, command, opened
from commands.cli.output import print_table, say, tell
from commands.results import ResultTable, text_of

app = typer.Typer()

_MOST_DAYS_SHOWN = 20


@command(app, "reconcile VENN their-levels.csv --tolerance 0.5")
def reconcile(
    context: typer.Context,
    index: Index,
    file: Annotated[str, typer.Argument(metavar="FILE", help="Dates and levels, in any form that import reads.")],
    variant: Variant = None,
    tolerance: Annotated[str, typer.Option(metavar="BP", help="In basis points.")] = "0",
    published: Annotated[bool, typer.Option("--published", help="Compare what stands published.")] = False,
    known_at: KnownAt = None,
    form: AsFormat = Format.table,
    columns: file_options.Columns = None,
    dates: file_options.Dates = None,
    decimal: file_options.Decimals = None,
    encoding: file_options.Encoding = None,
    separator: file_options.Separator = None,
    sheet: file_options.Sheet = None,
) -> None:
    """Compare our levels with someone else's. Exits with 3 if they differ by more than the tolerance."""
    from commands.verbs import reconciling

    options = file_options.read_options(
        columns, sheet=sheet, dates=dates, decimal=decimal, encoding=encoding, separator=separator
    )
    with opened(context) as ledger:
        result = reconciling.reconcile(ledger, index, file, options, variant, tolerance, published, known_at)
    lines, table = [result.summary, *(f"  Likely cause: {cause}" for cause in result.causes)], result.table
    if form is Format.table:
        say(*lines)
        rest = [f"--format csv lists all {len(table.rows):,} days."] * (len(table.rows) > _MOST_DAYS_SHOWN)
        print_table(ResultTable(table.columns, table.rows[:_MOST_DAYS_SHOWN], [*table.notes, *rest]), form)
    else:
        print_table(table, form)
        tell(lines)
    raise typer.Exit(0 if result.ok else FINDINGS)


@command(app, "indicative AI8 trades.csv --interval 15")
def indicative(
    context: typer.Context,
    index: Index,
    file: Annotated[
        str, typer.Argument(metavar="[FILE]", help="time,instrument,price; an FX quote's instrument is like EUR/USD.")
    ] = "-",
    variant: Variant = None,
    interval: Annotated[int, typer.Option(metavar="SECONDS", help="Between two levels.")] = 15,
    day: Annotated[
        str | None, typer.Option("--date", metavar="DATE", help="By default, that of the first trade.")
    ] = None,
    known_at: KnownAt = None,
    form: AsFormat = Format.table,
    columns: file_options.Columns = None,
    dates: file_options.Dates = None,
    decimal: file_options.Decimals = None,
    encoding: file_options.Encoding = None,
    separator: file_options.Separator = None,
    sheet: file_options.Sheet = None,
) -> None:
    """Value the day's opening holdings at the latest trades, through all overlays. JSON comes one object a line."""
    from commands.verbs import indicative as verbs

    options = file_options.read_options(
        columns, sheet=sheet, date=day, dates=dates, decimal=decimal, encoding=encoding, separator=separator
    )
    with opened(context) as ledger:
        ticks = verbs.read_ticks(file, options, ledger.facts(known_at))
        rows = verbs.indicative(ledger, index, ticks, variant, interval, day, known_at)
        if form not in (Format.table, Format.csv, Format.json):
            print_table(ResultTable(verbs.COLUMNS, list(rows)), form)
        for number, row in enumerate(rows):
            cells = [text_of(cell) for cell in row]
            if form is Format.json:
                print(json.dumps(dict(zip(verbs.COLUMNS, cells, strict=True))), flush=True)
            elif form is Format.csv:
                print(*[",".join(verbs.COLUMNS)] * (number == 0), ",".join(cells), sep="\n", flush=True)
            else:
                print("  ".join(cells), flush=True)
