"""Prints the results that are neither a plain table nor a receipt, and sets their exit codes."""

import json
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from commands.cli.options import FINDINGS, AsFormat, Format
from commands.cli.output import print_table, print_tree, say, tell
from commands.results import ResultStream, ResultTable, text_of
from ledger.wording import counted

if TYPE_CHECKING:
    from commands.verbs.audit.checkpoints import Checkpoint
    from commands.verbs.audit.proving import ProvedLevel
    from commands.verbs.audit.verifying import Verification
    from commands.verbs.index.starting import NewRulebook
    from commands.verbs.reconciling import Reconciliation
    from projections.working import Working

_MOST_DAYS_SHOWN = 20
_MOST_FAULTS_SHOWN = 200


def print_text(text: str) -> None:
    say(text)


def print_written(path: Path) -> None:
    say(f"Wrote {path}.")


def print_new_rulebook(new: "NewRulebook") -> None:
    steps = ["indexledger init", f"indexledger index add {shlex.quote(str(new.path))}", *new.steps]
    say(f"Wrote {new.path}. Edit it, and then, with your own names and dates:", *(f"  {step}" for step in steps))


def print_head(head: tuple[int, str], form: AsFormat = Format.table) -> None:
    print_table(ResultTable(("position", "hash"), [head]), form)


def print_findings(table: ResultTable, form: AsFormat = Format.table) -> None:
    if form is Format.table:
        say(*(f"{index} [{kind}] {text} ({name})\n  {remedy}" for index, _, _, kind, text, remedy, name in table.rows))
        say(f"{counted(len(table.rows), 'finding')}." if table.rows else "No findings.")
    else:
        print_table(table, form)
    if table.rows:
        raise typer.Exit(FINDINGS)


def print_working(
    working: "Working",
    depth: Annotated[int | None, typer.Option(metavar="N", min=0, help="Show only so many levels of the tree.")] = None,
    form: AsFormat = Format.table,
) -> None:
    from commands.verbs.audit.explaining import working_table

    working = working if depth is None else working.pruned(depth)
    if form is Format.table:
        print_tree(working)
    else:
        print_table(working_table(working), form)


def print_verification(result: "Verification", form: AsFormat = Format.table) -> None:
    if form is Format.table:
        say(*result.proved)
        tell([fault.sentence for fault in result.faults], "red", _MOST_FAULTS_SHOWN)
        if not result.ok and result.only_versions_differ:
            tell(["The two versions calculate differently. This is no sign of tampering."])
    else:
        print_table(result.table, form)
    if not result.ok:
        raise typer.Exit(FINDINGS if result.only_versions_differ else 1)


def print_checkpoint(
    checkpoint: "Checkpoint",
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="By default, standard output.")] = None,
) -> None:
    from commands.keys import write_new

    tell(checkpoint.notes)
    if output:
        write_new(output, checkpoint.json.encode())
        say(f"Wrote {output}, for position {checkpoint.position}. Keep it away from the ledger.")
    else:
        print(checkpoint.json, end="")


def print_proof(
    proved: "ProvedLevel",
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="By default, standard output.")] = None,
) -> None:
    from commands.verbs.audit.proving import write_proof

    if output:
        write_proof(output, proved.proof)
        say(f"Wrote {output}.", *proved.lines)
    else:
        # As bytes, since text would get CRLF on Windows.
        sys.stdout.buffer.write(proved.proof)


def print_proved_level(proved: "ProvedLevel", form: AsFormat = Format.table) -> None:
    if form is Format.table:
        say(*proved.lines, "This does not show that the level was right, or that it was not restated later.")
    else:
        print_table(proved.table, form)


def print_reconciliation(result: "Reconciliation", form: AsFormat = Format.table) -> None:
    lines, table = result.outcome, result.table
    if form is Format.table:
        say(*lines)
        notes = list(table.notes)
        if len(table.rows) > _MOST_DAYS_SHOWN:
            notes.append(f"--format csv lists all {len(table.rows):,} days.")
        print_table(ResultTable(table.columns, table.rows[:_MOST_DAYS_SHOWN], notes), form)
    else:
        print_table(table, form)
        tell(lines)
    if not result.ok:
        raise typer.Exit(FINDINGS)


def print_stream(stream: ResultStream, form: AsFormat = Format.table) -> None:
    """Each row is printed as soon as it is known, so JSON comes one object a line."""
    if form is Format.xlsx:
        print_table(stream.table(), form)
        return
    tell(stream.notes)
    for number, row in enumerate(stream.rows):
        cells = [text_of(cell) for cell in row]
        if form is Format.json:
            print(json.dumps(dict(zip(stream.columns, cells, strict=True))), flush=True)
        elif form is Format.csv:
            if number == 0:
                print(",".join(stream.columns))
            print(",".join(cells), flush=True)
        else:
            print("  ".join(cells), flush=True)
