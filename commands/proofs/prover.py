"""Makes the proofs of any number of levels, under one signed checkpoint."""

from datetime import date
from pathlib import Path

from commands.keys import private_key
from commands.open_ledger import OpenLedger
from commands.proofs.checking import Checked, checked_file
from commands.proofs.signed_note import Verifier, is_key_name, signed
from commands.proofs.tlog_proof import Consistency, checkpoint_text, proof_bytes
from ledger.errors import InputError, StoreError
from ledger.readable import one_line
from projections.index.published import published
from projections.known.facts import Facts
from projections.read_model.followed_tree import FollowedTree
from projections.transparency.leaves import Placed, latest_leaves
from projections.transparency.merkle import TreeHead, is_consistent

_LONGEST_ORIGIN = 200


class LogKey:
    """The key that signs the tree, and the name that it signs under."""

    def __init__(self, key_file: Path, origin: str) -> None:
        if not is_key_name(origin) or len(origin) > _LONGEST_ORIGIN:
            raise InputError(
                f'--origin "{one_line(origin[:_LONGEST_ORIGIN])}" cannot name a log.\n'
                f"  Use up to {_LONGEST_ORIGIN} characters without spaces or +, such as example.com/indices."
            )
        self._key = private_key(key_file)
        self.verifier = Verifier(origin, self._key.public_key())

    def checkpoint(self, head: TreeHead, consistency: Consistency | None) -> str:
        origin = self.verifier.name
        return signed(checkpoint_text(origin, head, consistency), origin, self._key)


class Prover:
    """The tree is that of the facts' position. The same position, key and origin give the same bytes for good."""

    def __init__(self, ledger: OpenLedger, facts: Facts, key: LogKey, since: Path | None = None) -> None:
        """With `since`, each proof also shows that its tree only added to that of this earlier one."""
        remedy = "Give --since a proof that was made with this key and origin."
        self.earlier = checked_file(since, key.verifier, remedy) if since else None
        self._key = key
        self._facts = facts
        self._tree = FollowedTree(ledger.followed_log, facts, ledger.progress)
        self._signed: tuple[TreeHead, str] | None = None

    def proof(self, index: str, variant: str | None, day: date) -> bytes:
        """Of the last word on that level, which may be its withdrawal."""
        inclusion = self._tree.inclusion(self._latest(index, variant, day))
        head, checkpoint = self._signed = self._signed or (inclusion.head, self._checkpoint(inclusion.head))
        if head != inclusion.head:
            raise StoreError(
                "The read model's tree of levels was not what the log gives, and has been made anew.\n"
                "  Discard what this command wrote, run indexledger verify, and try again."
            )
        return proof_bytes(inclusion, checkpoint)

    def _latest(self, index: str, variant: str | None, day: date) -> Placed:
        rulebook, by_variant = self._facts.rulebook(index), latest_leaves(self._facts, index, day)
        # A variant that the rulebook has no more still has its withdrawals.
        name = variant if variant and variant in by_variant else rulebook.variant_named(variant)
        if name in by_variant:
            return by_variant[name]
        last = published(self._facts, index).last_day
        remedy = (
            f"Publish it first: indexledger publish {index}"
            if last is None or last < day
            else f"For the days that have one: indexledger levels {index} --published"
        )
        subject = index if name == index else f"{index} ({name})"
        raise InputError(
            f"{subject} has no published level for {day}, as of position {self._facts.position}.\n  {remedy}"
        )

    def _checkpoint(self, head: TreeHead) -> str:
        return self._key.checkpoint(head, self._consistency(self.earlier, head) if self.earlier else None)

    def _consistency(self, earlier: Checked, head: TreeHead) -> Consistency:
        size = earlier.head.size
        if size > head.size:
            raise InputError(
                f"{earlier.name} is of a tree of {size:,} levels, but this one has {head.size:,}: the log was cut "
                "short, or is another, or --known-at is too early.\n  Run indexledger verify with your checkpoints."
            )
        path = self._tree.consistency(size)
        if not is_consistent(earlier.head, path, head):
            raise InputError(
                f"The published levels do not go on from {earlier.name}: the history was rewritten, or this is "
                "another ledger.\n  Run indexledger verify with your checkpoints."
            )
        return Consistency(size, path)
