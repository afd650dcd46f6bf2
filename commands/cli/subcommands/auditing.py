"""explain, diff, verify, checkpoint, export, restore and backup."""

from pathlib import Path
from typing import Annotated

import typer

from commands.cli.options import FINDINGS, AsFormat, Format, Index, Jobs, KnownAt, Variant, command, opened
from commands.cli.output import print_table, print_tree, say, tell

app = typer.Typer()


@command(app, "explain VENN 2021-02-19")
def explain(
    context: typer.Context,
    index: Index,
    day: Annotated[str, typer.Argument(metavar="DATE")],
    variant: Variant = None,
    published: Annotated[bool, typer.Option("--published", help="As known when it was published or restated.")] = False,
    depth: Annotated[int | None, typer.Option(metavar="N", min=0, help="Show only so many levels of the tree.")] = None,
    known_at: KnownAt = None,
    form: AsFormat = Format.table,
) -> None:
    """Show the working of one level, with the position of every input and the guideline's clauses."""
    from commands.verbs.audit import explaining

    with opened(context) as ledger:
        working = explaining.explain(ledger, index, day, variant, published, known_at)
    working = working if depth is None else working.pruned(depth)
    if form is Format.table:
        print_tree(working)
    else:
        print_table(explaining.working_table(working), form)


@command(app, "diff VENN 120 2024-06-14T18:00:00Z")
def diff(
    context: typer.Context,
    index: Index,
    since: Annotated[str, typer.Argument(metavar="FROM", help="A position or a time.")],
    until: Annotated[str | None, typer.Argument(metavar="[TO]", help="By default, now.")] = None,
    variant: Annotated[str | None, typer.Option(metavar="NAME", help="By default, all.")] = None,
    known_at: KnownAt = None,
    form: AsFormat = Format.table,
) -> None:
    """Show which levels changed between two positions or times, and which events changed them."""
    from commands.verbs.audit import explaining

    with opened(context) as ledger:
        print_table(explaining.diff(ledger, index, since, until or known_at, variant), form)


@command(app, "verify --checkpoint 2024-06.json --public-key signing.key.pub")
def verify(
    context: typer.Context,
    pack: Annotated[
        Path | None, typer.Argument(metavar="[PACK]", help="An audit pack, in place of the ledger.")
    ] = None,
    checkpoints: Annotated[
        list[Path] | None, typer.Option("--checkpoint", metavar="FILE", help="Also hold the log against this.")
    ] = None,
    public_key: Annotated[Path | None, typer.Option(metavar="FILE", help="The key that must have signed it.")] = None,
    jobs: Jobs = "auto",
    known_at: KnownAt = None,
    form: AsFormat = Format.table,
) -> None:
    """Check the chain, and recalculate every published level from the log alone.

    Exits with 1 on a fault, and with 3 if the only differences come from another version of the product.
    """
    from commands.verbs.audit import verifying

    with opened(context) as ledger:
        result = verifying.verify(ledger, pack, checkpoints or (), public_key, jobs, known_at)
    if form is Format.table:
        say(*result.proved)
        tell([fault.sentence for fault in result.faults], "red", 200)
        if not result.ok and result.only_versions_differ:
            tell(["The two versions calculate differently. This is no sign of tampering."])
    else:
        print_table(result.table, form)
    raise typer.Exit(0 if result.ok else FINDINGS if result.only_versions_differ else 1)


@command(app, "checkpoint --key signing.key --output 2024-06.json")
def checkpoint(
    context: typer.Context,
    key: Annotated[Path, typer.Option(envvar="INDEXLEDGER_KEY", metavar="FILE", help="An Ed25519 private key in PEM.")],
    new_key: Annotated[bool, typer.Option("--new-key", help="Create the key first, and FILE.pub beside it.")] = False,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="By default, standard output.")] = None,
    known_at: KnownAt = None,
) -> None:
    """Sign the head of the log. CachedRun elsewhere, it shows a later truncation or rewrite."""
    from commands.verbs.audit import checkpoints

    with opened(context) as ledger:
        position = ledger.facts(known_at).position
        if new_key:
            tell([f"Created {key}, and {checkpoints.create_key(key)} for your auditors."])
        signed = checkpoints.checkpoint(ledger, key, position)
    if output:
        checkpoints.write_new(output, signed.encode())
        say(f"Wrote {output}, for position {position}. Keep it away from the ledger.")
    else:
        print(signed, end="")


@command(app, "export audit-2024")
def export(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="A new folder.")],
    known_at: KnownAt = None,
) -> None:
    """Write an audit pack: the events, rulebooks, publications, SQLite tables and a manifest of hashes."""
    from commands.verbs.audit import packs

    with opened(context) as ledger:
        say(packs.export(ledger, folder, known_at))


@command(app, "--ledger restored.db restore audit-2024")
def restore(context: typer.Context, pack: Annotated[Path, typer.Argument(metavar="PACK")]) -> None:
    """Create a new ledger from an audit pack, with the same hashes."""
    from commands.verbs.audit import packs

    with opened(context, appends=True) as ledger:
        say(packs.restore(ledger, pack))


@command(app, "backup /backups/ledger-2024-06-14.db")
def backup(context: typer.Context, destination: Annotated[str, typer.Argument(metavar="PATH|URL")]) -> None:
    """Copy the log to a new ledger. Others may go on writing meanwhile."""
    from commands.verbs.audit import packs

    with opened(context) as ledger:
        say(packs.backup(ledger, destination))
