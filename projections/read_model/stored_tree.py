"""The tree of levels in the read model's tables `tiles` and `first_leaves`.

Its seal holds the tree's edge. So the rows need no checksums: a tile must give the hash in the tier above it, and a
leaf's number a path to the root.
"""

from collections.abc import Iterable
from typing import NamedTuple, TypeVar

from projections.read_model.sealed_file import SealedFile, Unsound, Unusable
from projections.transparency.level_tree import LevelTree
from projections.transparency.tiles import Tiles

T = TypeVar("T")

_SEAL = "tree"


class TreeSeal(NamedTuple):
    position: int
    hash: str
    edge: list[bytes]


def tree_seal(file: SealedFile) -> TreeSeal | None:
    with file.reading():
        seal = file.seal(_SEAL)
    if seal is None:
        return None
    try:
        position, log_hash, edge = seal
        return TreeSeal(int(position), log_hash, [bytes.fromhex(tile) for tile in edge])
    except (TypeError, ValueError):
        raise Unsound from None


class StoredTree(LevelTree):
    """Any method may raise Unusable or WrongHashes."""

    def __init__(self, file: SealedFile, position: int = 0, edge: Iterable[bytes] = ()) -> None:
        super().__init__(position, Tiles(edge, self._tile))
        self._file = file

    def first_leaf(self, position: int) -> int:
        if position in self.first_leaves:
            return super().first_leaf(position)
        return self._value(int, "SELECT number FROM first_leaves WHERE position = ?", position)

    def save(self, log_hash: str) -> None:
        """Rows never change, so it does not matter if another process has written them too."""
        with self._file.writing() as connection:
            if not self._file.tracking.position:
                raise Unusable
            tiles = ((*place, tile) for place, tile in self.tiles.filled.items())
            connection.executemany("INSERT OR REPLACE INTO tiles VALUES (?, ?, ?)", tiles)
            connection.executemany("INSERT OR REPLACE INTO first_leaves VALUES (?, ?)", self.first_leaves.items())
            self._file.put_seal(_SEAL, [self.position, log_hash, [tile.hex() for tile in self.tiles.edge]])
        self.let_go()

    def _tile(self, tier: int, number: int) -> bytes:
        return self._value(bytes, "SELECT hashes FROM tiles WHERE tier = ? AND number = ?", tier, number)

    def _value(self, kind: type[T], query: str, *key: int) -> T:
        with self._file.reading() as connection:
            (value,) = connection.execute(query, key).fetchone() or [None]
        if not isinstance(value, kind):
            raise Unsound
        return value
