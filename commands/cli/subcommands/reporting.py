"""report."""

from pathlib import Path
from typing import Annotated

import typer

from commands.cli.options import From, Index, KnownAt, To, command, opened
from commands.cli.output import say

app = typer.Typer()


@command(app, "report VENN --from 2021-01-04 --output venn.html")
def report(
    context: typer.Context,
    index: Index,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="By default, INDEX.html. Only an earlier report is replaced.")
    ] = None,
    start: From = None,
    end: To = None,
    known_at: KnownAt = None,
) -> None:
    """Write one self-contained HTML page: levels, returns, risk, composition, and a timeline of events."""
    from commands.verbs import reporting as verbs

    with opened(context) as ledger:
        say(f"Wrote {verbs.report(ledger, index, output, start, end, known_at)}.")
