"""Proves a ledger, or an audit pack, from its events alone."""

import gc
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from commands.arguments import checked
from commands.open_ledger import OpenLedger
from commands.parameters import Argument, Jobs, KnownAt, Option, Place
from commands.results import ResultTable
from commands.verbs.audit import packs
from commands.verbs.audit.controls import bypassed_controls, refuse_own_approvals
from commands.verbs.audit.repeating import repeat_selections
from commands.verbs.per_index import for_each_index
from commands.wildcards import expanded, only_match
from ledger.errors import InputError, IntegrityError
from ledger.facts import Publication, Restatement
from ledger.facts.actors import fingerprint
from ledger.readable import Readable, printable
from ledger.wording import counted
from projections.audit.caches import falsified_events, falsified_results
from projections.audit.recalculation import Fault, Proof, prove
from projections.audit.stored_tree import falsified_tree
from projections.known.actors import Actors
from projections.known.facts import Facts
from projections.read_model.results import ResultCache

if TYPE_CHECKING:
    from commands.verbs.audit.checkpoints import Signed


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
    since: Annotated[
        Place | None, Option("CHECKPOINT", "One that you verified before. Recalculate only what came after it.")
    ] = None,
) -> Verification:
    """Check the chain, and recalculate every published level from the log alone.

    The command exits with 1 on a fault, and with 3 if the only differences come from another version of the product.

    Example: indexledger verify --checkpoint 2024-06.json --public-key signing.key.pub
    """
    several = [checkpoints] if isinstance(checkpoints, str | PathLike) else checkpoints
    files = [Path(file) for file in expanded(checked("checkpoints", each, Place) for each in several)]
    pack = pack and only_match(pack)
    return _verified(ledger, _path(pack), files, _path(since and only_match(since)), _path(public_key), jobs, known_at)


def _path(place: Place | None) -> Path | None:
    return None if place is None else Path(place)


def _verified(
    ledger: OpenLedger,
    pack: Path | None,
    checkpoints: Sequence[Path],
    since: Path | None,
    public_key: Path | None,
    jobs: Jobs,
    known_at: KnownAt,
) -> Verification:
    if pack and (jobs not in (1, "1", "auto") or known_at is not None):
        raise InputError("A pack is verified whole, in one process.\n  For --jobs or --known-at, restore it first.")
    if public_key and not (checkpoints or since):
        raise InputError("--public-key says who signed a checkpoint, so it needs --checkpoint or --since.")
    signed = _read_checkpoints([*checkpoints, *filter(None, [since])], public_key)
    try:
        facts = _whole_pack(pack) if pack else ledger.checked_facts(known_at)
        refuse_own_approvals(facts)
    except IntegrityError as error:
        return Verification(faults=[Fault(error.position, error.fault)])
    result = Verification([f"The chain of {facts.position:,} events is whole, up to the hash {facts.hash}."])
    if pack:
        result.faults += packs.pack_faults(pack, facts.log)
    after = 0
    for file, checkpoint in signed.items():
        if fault := checkpoint.fault_in(facts.log):
            result.faults.append(fault)
        else:
            result.proved.append(checkpoint.meaning)
            after = checkpoint.position if file == since else after
    if after > facts.position:
        raise InputError(f"{since} is of position {after}, which comes after --known-at.\n  Leave out one of the two.")
    if after:
        result.proved.append(f"What was published or selected up to position {after} was not recalculated.")
    _check_signatures(ledger, facts, after, result)
    result.faults += bypassed_controls(facts, after)
    _recalculate(ledger, facts, after, jobs, result, with_read_model=not (pack or after))
    result.faults.sort(key=lambda fault: fault.position or facts.position + 1)
    return result


def _read_checkpoints(files: Sequence[Path], public_key: Path | None) -> "dict[Path, Signed]":
    """Before the long work, so that a mistyped name is told at once."""
    if not files:
        return {}
    from commands.verbs.audit.checkpoints import Signed

    return {file: Signed(file, public_key) for file in files}


def _check_signatures(ledger: OpenLedger, facts: Facts, after: int, result: Verification) -> None:
    actors = facts.view(Actors)
    if actors.signed_from is None:
        return
    from projections.audit.signatures import signature_faults

    faults = [Fault(each.counts_from, f"changes keys against the rules. {each.fault}") for each in actors.refused]
    positions = range(max(actors.signed_from, after + 1), facts.position + 1)
    with ledger.progress("Checking the signatures") as advance:
        faults += signature_faults(facts, positions, advance)
    result.faults += faults
    if not faults:
        first = next(iter(actors.keys.values()))
        were = "event was" if len(positions) == 1 else "events were"
        earlier = f" The signatures up to position {after} were not checked again." if after >= first.since else ""
        result.proved.append(
            f"{len(positions):,} {were} signed, each with its actor's key. Signing began at position "
            f"{first.since}, with the key {fingerprint(first.public_key)} of {first.name}.{earlier}"
        )


def _whole_pack(pack: Path) -> Facts:
    log = packs.log_in(pack)
    if not len(log):
        raise IntegrityError(1, f"is missing: {packs.EVENTS} is empty")
    return Facts(log)


def _recalculate(
    ledger: OpenLedger, facts: Facts, after: int, jobs: Jobs, result: Verification, with_read_model: bool
) -> None:
    groups = {group for kind in (Publication, Restatement) for group in facts.log.groups(kind)}
    indices, arguments = (
        sorted({*facts.rulebooks, *groups}),
        (facts.before_all_counted_after(after) if after else 0, with_read_model),
    )
    proofs = for_each_index(ledger, facts, indices, "Recalculating", _prove, arguments, jobs, OpenLedger.checked_facts)
    result.faults += [fault for proof in proofs for fault in proof.faults]
    if with_read_model:
        result.faults += falsified_events(ledger.followed_log.file, facts)
        result.faults += falsified_tree(ledger.followed_log.file, facts)
    if not any(fault.position for proof in proofs for fault in proof.faults):
        count = sum(proof.levels for proof in proofs)
        result.proved.append(f"{count:,} published levels are what the log gave when they were published.")
    repeated, wrong = repeat_selections(ledger, facts, after)
    result.faults += wrong
    if repeated and not wrong:
        were = "selection was" if repeated == 1 else "selections were"
        result.proved.append(f"{repeated:,} recorded {were} repeated, and gave the same weights.")


def _prove(ledger: OpenLedger, facts: Facts, index: str, after: int, with_read_model: bool) -> Proof:
    cache = ResultCache()
    falsified = list(falsified_results(ledger.followed_log.file, facts, index, cache)) if with_read_model else []
    proof = prove(facts, index, cache, after)
    proof.faults.extend(falsified)
    # Facts and their views refer to each other, so only the collector frees an index's history.
    facts.forget(index)
    gc.collect(1)
    return proof
