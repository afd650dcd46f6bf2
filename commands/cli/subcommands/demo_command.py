"""demo, which chooses its own ledger and prints as it goes."""

from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from commands.cli.options import command, opened
from commands.cli.output import print_table, print_tree, say
from commands.demo import story
from commands.results import ResultTable

app = typer.Typer(add_completion=False)


@command(app, "demo")
def demo(
    context: typer.Context,
    inputs: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Keep the simulated files here.")] = None,
) -> None:
    """Build a new ledger of simulated data, by default demo.db, and show what it can do."""
    names = (f"demo-{number}.db" if number > 1 else "demo.db" for number in count(1))
    context.obj.ledger = context.obj.ledger or next(name for name in names if not Path(name).exists())
    with opened(context) as ledger:
        for scene in story.demo(ledger, inputs):
            if isinstance(scene, str):
                say(scene)
            elif isinstance(scene, ResultTable):
                print_table(scene)
            else:
                print_tree(scene)
