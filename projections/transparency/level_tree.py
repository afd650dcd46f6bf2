"""The tree of the levels that counted up to a position, and the paths that it gives."""

from collections.abc import Iterator
from typing import NamedTuple

from projections.known.facts import Facts
from projections.transparency.leaves import Placed, counting_between, leaves_by_event
from projections.transparency.merkle import TreeHead, inclusion_path, is_included
from projections.transparency.tiles import Tiles, WrongHashes

_POSITIONS_AT_A_TIME = 10_000


class Inclusion(NamedTuple):
    leaf: bytes
    number: int
    path: list[bytes]
    head: TreeHead


class LevelTree:
    """In memory. A subclass may keep most of it elsewhere."""

    def __init__(self, position: int = 0, tiles: Tiles | None = None) -> None:
        self.position, self.tiles = position, tiles or Tiles()
        self.first_leaves: dict[int, int] = {}
        """The number of each event's first leaf, by the event's position."""

    def growing(self, facts: Facts) -> Iterator[int]:
        """Catches up with the facts in steps. After each, it is the whole tree of the position that it yields."""
        while self.position < facts.position:
            until = min(self.position + _POSITIONS_AT_A_TIME, facts.position)
            positions = counting_between(facts, self.position, until)
            for position, leaves in zip(positions, leaves_by_event(facts.log, positions), strict=True):
                self.first_leaves[position] = self.tiles.size
                for leaf in leaves:
                    self.tiles.append(leaf.encoded())
            self.position = until
            yield until

    def let_go(self) -> None:
        """Of all but the edge, which is enough to grow and to give the latest root."""
        self.tiles.filled.clear()
        self.first_leaves.clear()

    def head_at(self, last: Placed) -> TreeHead:
        """Of the tree that ended with this leaf."""
        return self.inclusion(last, self.tiles.head(self._number(last) + 1)).head

    def inclusion(self, placed: Placed, head: TreeHead) -> Inclusion:
        """The leaf comes from the log, so a path that leads from it to the root also vouches for its number."""
        leaf, number = placed.leaf.encoded(), self._number(placed)
        path = inclusion_path(self.tiles.subtree_hash, number, head.size)
        if not is_included(leaf, number, path, head):
            raise WrongHashes
        return Inclusion(leaf, number, path, head)

    def first_leaf(self, position: int) -> int:
        return self.first_leaves[position]

    def _number(self, placed: Placed) -> int:
        return self.first_leaf(placed.leaf.position) + placed.offset
