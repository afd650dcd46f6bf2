"""Proves a ledger, or an audit pack, from its events alone."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from typing import Annotated

from commands.arguments import checked
from commands.open_ledger import OpenLedger
from commands.parameters import Argument, Jobs, KnownAt, Option, Place
from commands.results import ResultTable
from commands.verbs.audit import packs
from commands.verbs.audit.controls import bypassed_controls
from commands.verbs.audit.repeating import repeat_selections
from commands.verbs.per_index import for_each_index
from commands.wildcards import expanded, only_match
from ledger.errors import InputError, IntegrityError
from ledger.event import chained, decode
from ledger.facts import BULKY_TOPICS, LedgerCreated, Override, Publication, Restatement, Review, Void
from ledger.readable import Readable, printable
from ledger.wording import counted
from projections.audit.caches import falsified
from projections.audit.recalculation import Fault, Proof, prove
from projections.known.facts import Facts
from projections.known.log import MemoryLog
from projections.read_model.results import ResultCache


@dataclass(repr=False)
class Verification(Readable):
    proved: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.faults

    @property
    def only_versions_differ(self) -> bool:
        return all(fault.is_version_difference for fault in self.faults)

    @property
    def table(self) -> ResultTable:
        faults = [
            ("other-version" if each.is_version_difference else "failed", each.position, each.sentence)
            for each in self.faults
        ]
        return ResultTable(("result", "position", "detail"), [*faults, *(("ok", None, text) for text in self.proved)])

    def __str__(self) -> str:
        verdict = "Verified." if self.ok else f"Not verified: {counted(len(self.faults), 'fault')}."
        return printable("\n".join([verdict, *(each.sentence for each in self.faults), *self.proved]))


def verify(
    ledger: OpenLedger,
    pack: Annotated[Place | None, Argument("[PACK]", "An audit pack, in place of the ledger.")] = None,
    *,
    checkpoints: Annotated[
        Place | Iterable[Place], Option("FILE", "Also hold the log against this.", flag="--checkpoint", repeated=tuple)
    ] = (),
    public_key: Annotated[Place | None, Option("FILE", "The key that must have signed it.")] = None,
    jobs: Jobs = 1,
    known_at: KnownAt = None,
) -> Verification:
    """Check the chain, and recalculate every published level from the log alone.

    The command exits with 1 on a fault, and with 3 if the only differences come from another version of the product.

    Example: indexledger verify --checkpoint 2024-06.json --public-key signing.key.pub
    """
    several = [checkpoints] if isinstance(checkpoints, str | PathLike) else checkpoints
    files = [Path(file) for file in expanded(checked("checkpoints", each, Place) for each in several)]
    pack = pack and only_match(pack)
    return _verified(ledger, _path(pack), files, _path(public_key), jobs, known_at)


def _path(place: Place | None) -> Path | None:
    return None if place is None else Path(place)


def _verified(
    ledger: OpenLedger,
    pack: Path | None,
    checkpoints: Sequence[Path],
    public_key: Path | None,
    jobs: Jobs,
    known_at: KnownAt,
) -> Verification:
    if pack and (jobs not in (1, "1", "auto") or known_at is not None):
        raise InputError("A pack is verified whole, in one process.\n  For --jobs or --known-at, restore it first.")
    if public_key and not checkpoints:
        raise InputError("--public-key says who signed a checkpoint, so it needs --checkpoint.")
    result = Verification()
    try:
        facts = _whole_pack(pack) if pack else _whole_ledger(ledger, known_at)
        _check_events(facts)
    except IntegrityError as error:
        return Verification(faults=[Fault(error.position, error.fault)])
    result.proved.append(f"The chain of {facts.position:,} events is whole, up to the hash {facts.hash}.")
    if pack:
        result.faults += packs.pack_faults(pack, facts.log)
    result.faults += bypassed_controls(facts)
    if checkpoints:
        from commands.verbs.audit.checkpoints import hold_against

        for outcome in (hold_against(facts.log, file, public_key) for file in checkpoints):
            if isinstance(outcome, Fault):
                result.faults.append(outcome)
            else:
                result.proved.append(outcome)
    indices = sorted(
        {*facts.rulebooks, *(each.fact.index for kind in (Publication, Restatement) for each in facts.counting(kind))}
    )
    proofs = for_each_index(ledger, facts, indices, "Recalculating", _prove, (pack is None,), jobs)
    result.faults += [fault for proof in proofs for fault in proof.faults]
    if not any(fault.position for proof in proofs for fault in proof.faults):
        count = sum(proof.levels for proof in proofs)
        result.proved.append(f"{count:,} published levels are what the log gave when they were published.")
    repeated, wrong = repeat_selections(ledger, facts)
    result.faults += wrong
    if repeated and not wrong:
        were = "selection was" if repeated == 1 else "selections were"
        result.proved.append(f"{repeated:,} recorded {were} repeated, and gave the same weights.")
    result.faults.sort(key=lambda fault: fault.position or facts.position + 1)
    return result


def _whole_ledger(ledger: OpenLedger, known_at: KnownAt) -> Facts:
    """Queries leave bulky events on disk, so here the chain is followed through them too."""
    head = ledger.store.head().position
    with ledger.progress("Checking the chain") as advance:
        for record in chained(ledger.store.read(0, head)):
            if record.topic in BULKY_TOPICS:
                decode(record)
            advance(record.position, head)
    return ledger.facts(head if known_at is None else known_at)


def _whole_pack(pack: Path) -> Facts:
    log = MemoryLog(packs.records_in(pack))
    if not len(log):
        raise IntegrityError(1, f"is missing: {packs.EVENTS} is empty")
    return Facts(log)


def _check_events(facts: Facts) -> None:
    """What the product never writes, though a rebuilt chain could hold it."""
    log, before = facts.log, datetime.min.replace(tzinfo=UTC)
    for position in range(1, facts.position + 1):
        if log.kind_at(position).topic in BULKY_TOPICS:
            continue
        event = log.event(position)
        if (position == 1) != isinstance(event.fact, LedgerCreated):
            raise IntegrityError(position, "is out of place: the first event, and no other, creates the ledger")
        if event.recorded_at < before:
            raise IntegrityError(position, "was recorded earlier than the event before it")
        fact = event.fact
        if fact.attached and log.kind_at(position - 1) is not type(fact.attached):
            raise IntegrityError(position, "does not follow the text that belongs to it")
        targets = (
            fact.targets if isinstance(fact, Review) else [fact.target] if isinstance(fact, Void | Override) else []
        )
        if any(not 0 < each < position for each in (*targets, *event.replaces)):
            raise IntegrityError(position, "refers to an event that does not come before it")
        proposers = {log.event(each).actor.casefold() for each in targets}
        if isinstance(fact, Review) and fact.approved and event.actor.casefold() in proposers:
            raise IntegrityError(position, "approves its own actor's proposal")
        before = event.recorded_at


def _prove(ledger: OpenLedger, facts: Facts, index: str, with_read_model: bool) -> Proof:
    proof = prove(facts, index, ResultCache())
    if with_read_model:
        proof.faults.extend(falsified(ledger.read_model, facts, index))
    return proof
