"""Holds the read model's tree of levels against the log. Its root vouches for every row that would be believed."""

from collections.abc import Iterator
from contextlib import suppress

from projections.audit.recalculation import Fault
from projections.known.facts import Facts
from projections.read_model.sealed_file import SealedFile, Unusable
from projections.read_model.stored_tree import StoredTree, tree_seal
from projections.transparency.level_tree import LevelTree
from projections.transparency.tiles import WrongHashes


def falsified_tree(file: SealedFile, facts: Facts) -> Iterator[Fault]:
    with suppress(Unusable, WrongHashes):
        if not _agrees(file, facts):
            yield Fault(
                None,
                f"The read model's tree of levels is not what the log gives, nor may be the proofs that were made "
                f"from it. Delete {file.path}",
            )


def _agrees(file: SealedFile, facts: Facts) -> bool:
    seal = tree_seal(file)
    if seal is None or seal.position < 1:
        return True
    is_ahead = seal.position > facts.position
    if not is_ahead and seal.hash != facts.log.hash_at(seal.position):
        return True
    stored, true = StoredTree(file, seal.position, seal.edge).tiles, LevelTree()
    for _ in true.growing(facts.at(min(seal.position, facts.position))):
        true.let_go()
    size = true.tiles.size
    if not is_ahead:
        return stored.edge == true.tiles.edge
    return not size or (size <= stored.size and stored.head(size) == true.tiles.head(size))
