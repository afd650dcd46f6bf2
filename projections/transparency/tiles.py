"""A Merkle tree's hashes in tiles of 256. Tier 0 has the leaves', and each tier above the roots of the tiles below.

A full tile never changes. Each tier's last, unfinished tile belongs to the edge, which vouches for all the others.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache

from projections.transparency.merkle import HASH_BYTES, TreeHead, halves, leaf_hash, node_hash

_HEIGHT = 8
_WIDTH = 1 << _HEIGHT
_TILE_BYTES = _WIDTH * HASH_BYTES


class WrongHashes(Exception):
    """What was kept of a tree contradicts itself, or the log."""


class Tiles:
    def __init__(self, edge: Iterable[bytes] = (), load: Callable[[int, int], bytes] = lambda *_: b"") -> None:
        """`load` takes a tier and a number. What it gives is held against the edge."""
        self.edge = [bytearray(tile) for tile in edge]
        self.filled: dict[tuple[int, int], bytes] = {}
        """By tier and number. The owner may take out those that `load` can give."""
        self._load = load
        self._full = lru_cache(maxsize=256)(self._checked)
        self._root_of = lru_cache(maxsize=4096)(_root_of)
        if any(len(tile) % HASH_BYTES or len(tile) >= _TILE_BYTES for tile in self.edge):
            raise WrongHashes
        self.size = sum(len(tile) // HASH_BYTES << _HEIGHT * tier for tier, tile in enumerate(self.edge))

    def append(self, leaf: bytes) -> None:
        self.size += 1
        self._add(0, leaf_hash(leaf))

    def head(self, size: int) -> TreeHead:
        """Of the tree as it was with so many leaves, at least one."""
        return TreeHead(size, self.subtree_hash(range(size)))

    def subtree_hash(self, subtree: range) -> bytes:
        if not 0 <= subtree.start < subtree.stop <= self.size:
            raise WrongHashes
        if (count := len(subtree)).bit_count() > 1:
            return node_hash(*map(self.subtree_hash, halves(subtree)))
        tier, height = divmod(count.bit_length() - 1, _HEIGHT)
        return self._root_of(self._hashes(tier, subtree.start >> _HEIGHT * tier, 1 << height))

    def _add(self, tier: int, new: bytes) -> None:
        if tier == len(self.edge):
            self.edge.append(bytearray())
        self.edge[tier] += new
        if len(self.edge[tier]) == _TILE_BYTES:
            tile, self.edge[tier] = bytes(self.edge[tier]), bytearray()
            self.filled[tier, self._count_of_full(tier) - 1] = tile
            self._add(tier + 1, _root_of(tile))

    def _count_of_full(self, tier: int) -> int:
        return self.size >> _HEIGHT * (tier + 1)

    def _hashes(self, tier: int, first: int, count: int) -> bytes:
        number, at = divmod(first, _WIDTH)
        tile = self._full(tier, number) if number < self._count_of_full(tier) else self.edge[tier]
        return bytes(tile[at * HASH_BYTES : (at + count) * HASH_BYTES])

    def _checked(self, tier: int, number: int) -> bytes:
        tile = self.filled.get((tier, number)) or self._load(tier, number)
        if len(tile) != _TILE_BYTES or _root_of(tile) != self._hashes(tier + 1, number, 1):
            raise WrongHashes
        return tile


def _root_of(hashes: bytes) -> bytes:
    """Their count is a power of two."""
    row = [hashes[at : at + HASH_BYTES] for at in range(0, len(hashes), HASH_BYTES)]
    while len(row) > 1:
        row = list(map(node_hash, row[::2], row[1::2]))
    return row[0]
