"""Proves one published level to someone who has only our public key (docs/proofs.md)."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from os import fspath
from pathlib import Path
from typing import Annotated

from commands.keys import write_new
from commands.open_ledger import OpenLedger
from commands.parameters import ORIGIN, Argument, DayLike, IndexId, KnownAt, Option, Place, VariantName, day_from
from commands.proofs.checking import Checked, check_growth, checked_file, checked_proof, trusted_key
from commands.proofs.prover import LogKey, Prover
from commands.results import ResultTable
from ledger.readable import Readable, one_line
from ledger.wording import counted

_COLUMNS = ("index", "variant", "date", "level", "status", "position", "hash", "origin", "tree_size", "earlier_size")


@dataclass(frozen=True, repr=False)
class ProvedLevel(Readable):
    index: str
    variant: str
    date: date
    level: Decimal | None
    status: str
    position: int
    hash: str
    origin: str
    tree_size: int
    earlier_size: int | None
    """That of the earlier tree which this one was shown to go on from."""
    verifier_key: str
    proof: bytes

    @property
    def table(self) -> ResultTable:
        return ResultTable(_COLUMNS, [[getattr(self, name) for name in _COLUMNS]])

    @property
    def lines(self) -> list[str]:
        subject = self.index if self.variant == self.index else f"{self.index} ({self.variant})"
        if self.level is None:
            statement = f"withdrew the level of {subject} for {self.date}"
        else:
            statement = f"published {subject} at {self.level:f} for {self.date}, with the status {self.status}"
        lines = [
            f"{self.origin} {statement}.",
            f"That is the event at position {self.position}, with the hash {self.hash}.",
            f"It is in a signed tree of {counted(self.tree_size, 'level')}.",
        ]
        if self.earlier_size:
            lines.append(f"That tree begins with the earlier proof's {counted(self.earlier_size, 'level')}, unchanged.")
        return [*map(one_line, lines), one_line(f"Verifier key: {self.verifier_key}")]

    def __str__(self) -> str:
        return "\n".join(self.lines)


def prove(
    ledger: OpenLedger,
    index: IndexId,
    date: Annotated[DayLike, Argument("DATE", name="day")],
    *,
    key: Annotated[Place, Option("FILE", "An Ed25519 private key.", envvar="INDEXLEDGER_KEY")],
    origin: Annotated[str, ORIGIN],
    variant: VariantName = None,
    since: Annotated[Place | None, Option("PROOF", "Also show that levels were only added since this one.")] = None,
    known_at: KnownAt = None,
) -> ProvedLevel:
    """Prove that a level was published, restated or withdrawn, to someone who has only the public key.

    Example: indexledger prove VENN 2021-05-12 --key signing.key --origin example.com/indices --output venn.tlog-proof
    """
    day, facts, log_key = day_from("DATE", date), ledger.facts(known_at), LogKey(Path(key), origin)
    prover = Prover(ledger, facts, log_key, None if since is None else Path(since))
    return _proved(checked_proof("The new proof", prover.proof(index, variant, day), log_key.verifier), prover.earlier)


def verify_proof(
    _ledger: OpenLedger,
    file: Annotated[Place, Argument("FILE", "What prove wrote.")],
    *,
    public_key: Annotated[Place, Option("FILE|KEY", "The signer's public key, or the log's verifier key.")],
    since: Annotated[Place | None, Option("PROOF", "Also check that levels were only added since this one.")] = None,
) -> ProvedLevel:
    """Check a proof, and say what it proves. It needs no ledger.

    Example: indexledger verify-proof venn.tlog-proof --public-key signing.key.pub
    """
    trusted = trusted_key(fspath(public_key))
    later = checked_file(Path(file), trusted)
    earlier = None if since is None else checked_file(Path(since), trusted)
    if earlier:
        check_growth(earlier, later)
    return _proved(later, earlier)


def write_proof(path: Path, proof: bytes) -> None:
    """Another file is never overwritten: an earlier proof is evidence."""
    with suppress(OSError):
        if path.stat().st_size == len(proof) and path.read_bytes() == proof:
            return
    write_new(path, proof)


def _proved(checked: Checked, earlier: Checked | None) -> ProvedLevel:
    leaf = checked.leaf
    return ProvedLevel(
        index=leaf.index,
        variant=leaf.variant,
        date=leaf.date,
        level=None if leaf.level is None else Decimal(leaf.level),
        status=leaf.status,
        position=leaf.position,
        hash=leaf.hash,
        origin=checked.verifier.name,
        tree_size=checked.head.size,
        earlier_size=earlier.head.size if earlier else None,
        verifier_key=str(checked.verifier),
        proof=checked.content,
    )
