"""The tree of levels as known at a position. Only those who ask for it make it catch up with the log.

Whatever is wrong with the stored tree is mended by growing it anew, and what the file cannot take stays in memory.
"""

from collections.abc import Callable, Iterator
from typing import TypeVar

from ledger.errors import StoreError
from projections.known.facts import Facts
from projections.read_model.followed_log import FollowedLog, Progress
from projections.read_model.sealed_file import Unsound, Unusable
from projections.read_model.stored_tree import StoredTree, tree_seal
from projections.transparency.leaves import Placed, last_leaf
from projections.transparency.level_tree import Inclusion, LevelTree
from projections.transparency.merkle import TreeHead, consistency_path
from projections.transparency.tiles import WrongHashes

T = TypeVar("T")


class FollowedTree:
    """The facts must have a published level."""

    def __init__(self, log: FollowedLog, facts: Facts, progress: Progress) -> None:
        assert facts.log is log and not facts.ignored, "supposed facts must not be saved"
        self._log, self._facts, self._progress = log, facts, progress
        self._sources = self._ever_safer()
        self._in_use: tuple[LevelTree, TreeHead] | None = None

    def inclusion(self, placed: Placed) -> Inclusion:
        return self._answer(lambda tree, head: tree.inclusion(placed, head))

    def consistency(self, earlier_size: int) -> list[bytes]:
        return self._answer(lambda tree, head: consistency_path(tree.tiles.subtree_hash, earlier_size, head.size))

    def _answer(self, ask: Callable[[LevelTree, TreeHead], T]) -> T:
        while True:
            try:
                self._in_use = self._in_use or self._caught_up(self._next_tree())
                return ask(*self._in_use)
            except (Unusable, WrongHashes):
                self._in_use = None

    def _ever_safer(self) -> Iterator[Callable[[], LevelTree]]:
        yield self._as_stored
        yield lambda: StoredTree(self._log.file)
        yield LevelTree

    def _next_tree(self) -> LevelTree:
        if source := next(self._sources, None):
            return source()
        raise StoreError("The published levels changed while they were read.\n  Run indexledger verify.")

    def _as_stored(self) -> StoredTree:
        log = self._log
        if (seal := tree_seal(log.file)) is None:
            return StoredTree(log.file)
        if seal.position > len(log):
            log.follow()  # Another process is ahead.
        if not 0 < seal.position <= len(log) or log.hash_at(seal.position) != seal.hash:
            raise Unsound
        return StoredTree(log.file, seal.position, seal.edge)

    def _caught_up(self, tree: LevelTree) -> tuple[LevelTree, TreeHead]:
        start, may_store = tree.position, True
        with self._progress("Hashing the published levels") as advance:
            for position in tree.growing(self._facts):
                may_store = may_store and isinstance(tree, StoredTree) and self._saved(tree)
                self._log.let_go()
                advance(position - start, self._facts.position - start)
        # The log says where the tree ends. The stored one may go on to a later position.
        last = last_leaf(self._facts)
        assert last
        return tree, tree.head_at(last)

    def _saved(self, tree: StoredTree) -> bool:
        try:
            tree.save(self._log.hash_at(tree.position))
        except Unsound as trouble:
            self._log.recover(trouble)
            return False
        except Unusable:
            return False
        return True
