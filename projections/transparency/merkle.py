"""The hashes and proofs of RFC 6962, section 2.1. A subtree is given as the range of its leaves."""

from collections.abc import Callable, Sequence
from hashlib import sha256
from typing import NamedTuple

HASH_BYTES = 32

SubtreeHash = Callable[[range], bytes]


class TreeHead(NamedTuple):
    size: int
    root: bytes


def leaf_hash(leaf: bytes) -> bytes:
    return sha256(b"\x00" + leaf).digest()


def node_hash(left: bytes, right: bytes) -> bytes:
    return sha256(b"\x01" + left + right).digest()


def halves(subtree: range) -> tuple[range, range]:
    """The left one has the largest power of two that leaves something for the right."""
    middle = subtree.start + (1 << (subtree.stop - subtree.start - 1).bit_length() - 1)
    return range(subtree.start, middle), range(middle, subtree.stop)


def inclusion_path(subtree_hash: SubtreeHash, number: int, size: int) -> list[bytes]:
    """PATH of section 2.1.1."""
    return [subtree_hash(each) for each in _siblings(number, size)]


def is_included(leaf: bytes, number: int, path: Sequence[bytes], head: TreeHead) -> bool:
    if not 0 <= number < head.size or len(path) != len(siblings := _siblings(number, head.size)):
        return False
    reached = leaf_hash(leaf)
    for sibling, given in zip(siblings, path, strict=True):
        reached = node_hash(given, reached) if sibling.start < number else node_hash(reached, given)
    return reached == head.root


def consistency_path(subtree_hash: SubtreeHash, earlier_size: int, size: int) -> list[bytes]:
    """PROOF of section 2.1.2. It leaves out the earlier root, which the verifier has."""
    last, siblings = _last_shared(earlier_size, size)
    return [subtree_hash(each) for each in ([last, *siblings] if last.start else siblings)]


def is_consistent(earlier: TreeHead, path: Sequence[bytes], later: TreeHead) -> bool:
    """Whether the later tree begins with all the leaves of the earlier one, which has at least one."""
    if not 0 < earlier.size <= later.size:
        return False
    last, siblings = _last_shared(earlier.size, later.size)
    hashes = list(path) if last.start else [earlier.root, *path]
    if len(hashes) != 1 + len(siblings):
        return False
    earlier_root = later_root = hashes[0]
    for sibling, given in zip(siblings, hashes[1:], strict=True):
        if sibling.start < last.start:
            earlier_root, later_root = node_hash(given, earlier_root), node_hash(given, later_root)
        else:
            later_root = node_hash(later_root, given)
    return (earlier_root, later_root) == (earlier.root, later.root)


def _siblings(number: int, size: int) -> list[range]:
    return _descent(number, size, lambda subtree: subtree.stop - subtree.start == 1)[1]


def _last_shared(earlier_size: int, size: int) -> tuple[range, list[range]]:
    """The largest subtree that ends with the earlier tree's last leaf, and the siblings above it."""
    return _descent(earlier_size - 1, size, lambda subtree: subtree.stop == earlier_size)


def _descent(number: int, size: int, is_goal: Callable[[range], bool]) -> tuple[range, list[range]]:
    """From the root towards a leaf: where it ends, and the siblings that it passed, lowest first."""
    subtree, siblings = range(size), []
    while not is_goal(subtree):
        left, right = halves(subtree)
        subtree, sibling = (left, right) if number < left.stop else (right, left)
        siblings.append(sibling)
    return subtree, siblings[::-1]
