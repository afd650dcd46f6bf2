"""report."""

from pathlib import Path
from typing import Annotated

import typer

from commands.cli.options import From, Index, KnownAt, To, command, open_desk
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
    from commands.reporting import report as verbs

    with open_desk(context) as desk:
        say(f"Wrote {verbs.report(desk, index, output, start, end, known_at)}.")
