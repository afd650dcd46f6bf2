"""init, demo and void."""

from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from commands.cli.options import AsFormat, DryRun, Format, Reason, command, opened
from commands.cli.output import print_receipt, print_table, print_tree, say
from commands.results import ResultTable

app = typer.Typer()


@command(app, "--ledger indices.db init")
def init(
    context: typer.Context,
    four_eyes: Annotated[
        bool, typer.Option("--four-eyes", help="Corrections, amendments and overrides need a second actor's approval.")
    ] = False,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> None:
    """Create an empty ledger."""
    from commands.verbs import creating

    with opened(context, appends=True) as ledger:
        print_receipt(creating.init(ledger, four_eyes, reason, dry_run))


@command(app, "demo")
def demo(
    context: typer.Context,
    inputs: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Keep the simulated files here.")] = None,
) -> None:
    """Build a new ledger of simulated data, by default demo.db, and show what it can do."""
    from commands.demo import story

    names = (f"demo-{number}.db" if number > 1 else "demo.db" for number in count(1))
    context.obj.ledger = context.obj.ledger or next(name for name in names if not Path(name).exists())
    with opened(context) as ledger:
        for scene in story.demo(ledger, inputs):
            if isinstance(scene, str):
                say(scene)
            elif isinstance(scene, ResultTable):
                print_table(scene, Format.table)
            else:
                print_tree(scene)


@command(app, 'void 42 --reason "wrong stock"')
def void(
    context: typer.Context,
    position: Annotated[int, typer.Argument(metavar="POSITION", help="The event to withdraw.")],
    only: Annotated[
        list[str] | None, typer.Option(metavar="PART", help="One instrument, currency or date of a batch.")
    ] = None,
    reason: Reason = None,
    dry_run: DryRun = False,
    form: AsFormat = Format.table,
) -> None:
    """Withdraw an event. What it had replaced stands again."""
    from commands.verbs.record import recording

    with opened(context, appends=True) as ledger:
        print_receipt(recording.void(ledger, position, reason, only or (), dry_run), form)
