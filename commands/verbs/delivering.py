"""Writes a published day's files for licensees."""

from datetime import date
from pathlib import Path
from typing import Annotated

from commands.delivery.files import delivery_of
from commands.delivery.folder import folder_of, write_folder
from commands.open_ledger import OpenLedger
from commands.parameters import Argument, DayLike, KnownAt, Option, Place, optional_day, switch
from commands.results import Cell, ResultTable
from ledger.errors import CalculationError, InputError
from ledger.wording import counted
from projections.delivery.published_day import NotPublishedError, PublishedDay
from projections.known.facts import Facts


def deliver(
    ledger: OpenLedger,
    index: Annotated[str | None, Argument("INDEX", "The index's id.")] = None,
    date: Annotated[DayLike | None, Argument("DATE", "By default, the last published day.", name="day")] = None,
    *,
    output: Annotated[Place, Option("DIR", "The files go into DIR/INDEX/DATE.")],
    all: Annotated[bool, switch("Every index that has published the day.")] = False,
    known_at: KnownAt = None,
) -> ResultTable:
    """Write a published day's levels, closing and opening composition, and coming actions and changes.

    Example: indexledger deliver VENN 2021-02-19 --output outbox
    """
    facts = ledger.facts(known_at)
    if all and date is None and index not in facts.rulebooks:
        index, date = None, index  # After --all, the first word is the day.
    if all == (index is not None):
        raise InputError("Name the index to deliver, or give --all (in Python, all=True).")
    if not str(output):
        raise InputError("--output is empty.\n  Name a folder.")
    day, table = optional_day("date", date), ResultTable(("index", "date", "position", "folder", "outcome"), [])
    if index is not None:
        table.rows = [_deliver(ledger, PublishedDay(facts, facts.rulebook(index).id, day), Path(output), table.notes)]
    else:
        table.rows = _deliver_all(ledger, facts, day, Path(output), table.notes)
    return table


def _deliver(ledger: OpenLedger, day: PublishedDay, output: Path, notes: list[str]) -> list[Cell]:
    delivery = delivery_of(ledger, day)
    folder = folder_of(delivery, output)
    outcome = write_folder(delivery, folder, day.facts.log)
    notes += delivery.warnings
    return [delivery.index, delivery.date, delivery.position, str(folder), outcome]


def _deliver_all(
    ledger: OpenLedger, facts: Facts, day: date | None, output: Path, notes: list[str]
) -> list[list[Cell]]:
    """One index's trouble does not keep the others' licensees waiting."""
    rows, failures, unpublished = list[list[Cell]](), list[str](), list[str]()
    with ledger.progress("Delivering") as advance:
        for done, index in enumerate(sorted(facts.rulebooks), 1):
            try:
                rows.append(_deliver(ledger, PublishedDay(facts, index, day), output, notes))
            except NotPublishedError:
                unpublished.append(index)
            except (CalculationError, InputError) as error:
                failures.append(str(error))
            facts.forget(index)
            advance(done, len(facts.rulebooks))
    what = f"no published level on {day}" if day else "nothing published"
    if not rows and not failures:
        raise InputError(f"There is {what}, in any index.\n  Publish first: indexledger publish --all")
    if unpublished:
        notes.append(f"Left out, with {what}: {', '.join(unpublished)}.")
    if failures:
        raise InputError(*failures, *notes, f"{counted(len(rows), 'folder')} delivered, and {len(failures):,} not.")
    return rows
