"""Writes a published day's files for licensees."""

from datetime import date
from pathlib import Path
from typing import Annotated

from commands.delivery.files import delivery_of
from commands.delivery.folder import folder_of, write_folder
from commands.delivery.level_proofs import add_proofs
from commands.open_ledger import OpenLedger
from commands.parameters import ORIGIN, Argument, DayLike, KnownAt, Option, Place, optional_day, switch
from commands.proofs.prover import LogKey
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
    key: Annotated[Place | None, Option("FILE", "An Ed25519 private key, to put a proof beside each level.")] = None,
    origin: Annotated[str | None, ORIGIN] = None,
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
    day = optional_day("date", date)
    courier = _Courier(ledger, Path(output))
    if key is not None:
        courier.prove_with(Path(key), origin, facts)
    if index is not None:
        courier.deliver(PublishedDay(facts, facts.rulebook(index).id, day))
    else:
        courier.deliver_all(facts, day)
    return ResultTable(("index", "date", "position", "folder", "outcome"), courier.rows, courier.notes)


class _Courier:
    def __init__(self, ledger: OpenLedger, output: Path) -> None:
        self._ledger, self._output = ledger, output
        self._key: LogKey | None = None
        self.rows: list[list[Cell]] = []
        self.notes: list[str] = []

    def prove_with(self, key_file: Path, origin: str | None, facts: Facts) -> None:
        if origin is None:
            origin = f"indexledger/{facts.log.hash_at(1)[:16]}"
            self.notes.append(f"The proofs name the log {origin}, after its first event. --origin gives another name.")
        self._key = LogKey(key_file, origin)

    def deliver(self, day: PublishedDay) -> None:
        delivery = delivery_of(self._ledger, day)
        if self._key:
            add_proofs(delivery, self._ledger, day, self._key)
        folder = folder_of(delivery, self._output)
        outcome = write_folder(delivery, folder, day.facts.log)
        self.notes += delivery.warnings
        self.rows.append([delivery.index, delivery.date, delivery.position, str(folder), outcome])

    def deliver_all(self, facts: Facts, day: date | None) -> None:
        """One index's trouble does not keep the others' licensees waiting."""
        failures, unpublished = list[str](), list[str]()
        with self._ledger.progress("Delivering") as advance:
            for done, index in enumerate(sorted(facts.rulebooks), 1):
                try:
                    self.deliver(PublishedDay(facts, index, day))
                except NotPublishedError:
                    unpublished.append(index)
                except (CalculationError, InputError) as error:
                    failures.append(str(error))
                facts.forget(index)
                advance(done, len(facts.rulebooks))
        what = f"no published level on {day}" if day else "nothing published"
        if not self.rows and not failures:
            raise InputError(f"There is {what}, in any index.\n  Publish first: indexledger publish --all")
        if unpublished:
            self.notes.append(f"Left out, with {what}: {', '.join(unpublished)}.")
        if failures:
            tally = f"{counted(len(self.rows), 'folder')} delivered, and {len(failures):,} not."
            raise InputError(*failures, *self.notes, tally)
