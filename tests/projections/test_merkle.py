from random import Random

import pytest

from projections.transparency.merkle import TreeHead, consistency_path, inclusion_path, is_consistent, is_included
from projections.transparency.tiles import Tiles, WrongHashes
from tests import transparency_model as model

# The vectors of Certificate Transparency's reference implementation of RFC 6962.
LEAVES = ["", "00", "10", "2021", "3031", "40414243", "5051525354555657", "606162636465666768696a6b6c6d6e6f"]
ROOTS = """
    6e340b9cffb37a989ca544e6bb780a2c78901d3fb33738768511a30617afa01d
    fac54203e7cc696cf0dfcb42c92a1d9dbaf70ad9e621f4bd8d98662f00e3c125
    aeb6bcfe274b70a14fb067a5e5578264db0fa9b51af5e0ba159158f329e06e77
    d37ee418976dd95753c1c73862b9398fa2a2cf9b4ff0fdfe8b30cd95209614b7
    4e3bbb1f7b478dcfe71fb631631519a3bca12c9aefca1612bfce4c13a86264d4
    76e67dadbcdf1e10e1b74ddc608abd2f98dfb16fbce75277b5232a127f2087ef
    ddb89be403809e325750d3d263cd78929c2942b7942a34b77e122c9594a74c8c
    5dc9da79a70659a9ad559cb701ded9a2ab9d823aad2f4960cfe370eff4604328
"""
PATH_OF_THE_FIRST = """
    96a296d224f285c67bee93c30f8a309157f0daa35dc5b87e410b78630a09cfc7
    5f083f0a1a33ca076a95279832580db3e0ef4584bdff1f54c8a360f50de3031e
    6b47aaf29ee3c2af9af889bc1fb9254dabd31177f16232dd6aab035ca39bf6e4
"""


def grown(leaves, tiles=None):
    tiles = tiles or Tiles()
    for leaf in leaves:
        tiles.append(leaf)
    return tiles


def numbered(count):
    return [b"%d" % number for number in range(count)]


def spoiled(path):
    yield from ([*path[:at], bytes(32), *path[at + 1 :]] for at in range(len(path)))
    yield from (path[:at] + path[at + 1 :] for at in range(len(path)))
    yield [*path, bytes(32)]


def test_the_reference_vectors():
    tiles = grown(map(bytes.fromhex, LEAVES))
    assert [tiles.head(size).root.hex() for size in range(1, 9)] == ROOTS.split()
    assert [each.hex() for each in inclusion_path(tiles.subtree_hash, 0, 8)] == PATH_OF_THE_FIRST.split()


def test_the_worked_example_of_section_2_1_3():
    nodes = {"a": (0, 1), "b": (1, 2), "c": (2, 3), "d": (3, 4), "e": (4, 5), "f": (5, 6), "j": (6, 7)}
    nodes |= {"g": (0, 2), "h": (2, 4), "i": (4, 6), "k": (0, 4), "l": (4, 7)}
    name = {range(*span): letter for letter, span in nodes.items()}.get
    assert ["".join(inclusion_path(name, leaf, 7)) for leaf in (0, 3, 4, 6)] == ["bhl", "cgl", "fjk", "ik"]
    assert ["".join(consistency_path(name, size, 7)) for size in (3, 4, 6)] == ["cdgl", "l", "ijk"]


@pytest.mark.parametrize("size", range(1, 20))
def test_every_proof_of_a_small_tree(size):
    leaves, tiles = numbered(size), grown(numbered(20))
    head = TreeHead(size, model.root(leaves))
    for number, leaf in enumerate(leaves):
        path = model.path(number, leaves)
        assert inclusion_path(tiles.subtree_hash, number, size) == path
        assert [at for at in range(-1, 2 * size) if is_included(leaf, at, path, head)] == [number]
        assert not any(is_included(leaf, number, each, head) for each in spoiled(path))

        earlier, path = TreeHead(number + 1, model.root(leaves[: number + 1])), model.subproof(number + 1, leaves)
        assert consistency_path(tiles.subtree_hash, earlier.size, size) == path
        assert is_consistent(earlier, path, head)
        assert not any(is_consistent(earlier, each, head) for each in spoiled(path))
        assert not is_consistent(earlier._replace(root=bytes(32)), path, head)
        assert not is_consistent(earlier, path, head._replace(root=bytes(32)))
        assert is_consistent(head, path, earlier) == (earlier == head)


def test_a_tree_of_three_tiers_that_is_put_away_between_leaves():
    random, leaves, kept, tiles = Random(1), numbered(256 * 257 + 3), {}, Tiles()
    while tiles.size < len(leaves):
        grown(leaves[tiles.size : tiles.size + random.randrange(1, 3000)], tiles)
        kept |= tiles.filled
        tiles = Tiles(tiles.edge, lambda *place, kept=kept: kept[place])
    for size in (255, 256, 257, 513, 65_536, len(leaves)):
        number = random.randrange(size)
        assert tiles.head(size).root == model.root(leaves[:size])
        assert inclusion_path(tiles.subtree_hash, number, size) == model.path(number, leaves[:size])
        assert consistency_path(tiles.subtree_hash, number + 1, size) == model.subproof(number + 1, leaves[:size])


@pytest.mark.parametrize("change", [lambda tile: tile[:-1] + b"?", lambda tile: tile[:4096], lambda tile: b""])
def test_a_tile_that_the_edge_does_not_vouch_for(change):
    whole = grown(numbered(300))
    with pytest.raises(WrongHashes):
        Tiles(whole.edge, lambda *place: change(whole.filled[place])).subtree_hash(range(1))
