"""The tree that the read model keeps saves time, and changes no byte."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from commands.open_ledger import OpenLedger
from indexledger import Ledger
from projections.read_model import sealed_file
from projections.read_model.stored_tree import StoredTree
from projections.transparency import level_tree
from projections.transparency.leaves import Leaf
from tests import transparency_model as model
from tests.machinery import execute
from tests.operator import weekdays
from tests.transparency_model import ORIGIN, SIGNING
from tests.twins import forget

DAYS = weekdays(620)
CACHE = "ledger.db.cache"


@pytest.fixture
def long(base):
    """600 levels in three publications, which fill two tiles. Twenty more days have closes."""
    base.prices(A=[100 + at % 7 for at in range(620)], B=[50 + at % 2 for at in range(620)])
    for count in (10, 300, 600):
        base.run(f"publish BASE --to {DAYS[count - 1]} --accept simulated")
    assert_proves(base)
    return base


@pytest.fixture
def encoded(monkeypatch):
    """Every leaf that is hashed."""
    leaves, encode = [], Leaf.encoded
    monkeypatch.setattr(Leaf, "encoded", lambda leaf: leaves.append(leaf) or encode(leaf))
    return leaves


def assert_proves(operator, number=20, size=None, **options):
    with Ledger(operator.ledger) as ledger:
        made = ledger.prove("BASE", DAYS[number], key="key", origin=ORIGIN, **options)
    assert made.proof == model.proof(model.leaves_of(operator.ledger)[:size], number)


def test_only_new_levels_are_hashed_and_only_by_those_who_prove(long, encoded):
    before = long.position
    long.run("publish BASE --accept simulated\nlevels BASE --published")
    assert not encoded
    assert_proves(long)
    assert 20 <= len(encoded) < 30
    encoded.clear()
    assert_proves(long, 400)
    assert_proves(long, 400, size=600, known_at=before)
    assert_proves(long, 3, size=10, known_at=before - 2)
    assert len(encoded) < 10


def test_a_deleted_one_is_grown_again_in_steps(long, monkeypatch):
    monkeypatch.setattr(level_tree, "_POSITIONS_AT_A_TIME", long.position - 1)
    forget(long.ledger)
    assert_proves(long)
    assert_proves(long, 599)


@pytest.mark.parametrize(
    "damage",
    [
        "DELETE FROM tiles",
        "DROP TABLE tiles",
        "UPDATE tiles SET hashes = zeroblob(8192)",
        "UPDATE tiles SET hashes = 'text'",
        "UPDATE tiles SET hashes = (SELECT hashes FROM tiles WHERE number = 1)",
        "DELETE FROM first_leaves",
        "DROP TABLE first_leaves",
        "UPDATE first_leaves SET number = number + 1",
        "UPDATE first_leaves SET number = number - 1 WHERE number = 300",
        "UPDATE first_leaves SET number = 11 WHERE number = 10",
        "UPDATE first_leaves SET number = -1000 WHERE number = 10",
        "UPDATE first_leaves SET number = 'text'",
        "DELETE FROM seals WHERE name = 'tree'",
        "UPDATE seals SET content = replace(content, 'a', 'b') WHERE name = 'tree'",
    ],
)
def test_a_damaged_one_costs_time_and_is_mended(long, damage, encoded):
    execute(CACHE, damage)
    long.run("verify")
    encoded.clear()
    assert_proves(long)
    assert len(encoded) >= 600
    assert_proves(long)
    encoded.clear()
    assert_proves(long)
    assert len(encoded) < 10


@pytest.mark.parametrize("lock", ["IMMEDIATE", "EXCLUSIVE"])
def test_one_that_cannot_be_written(long, lock, monkeypatch):
    monkeypatch.setattr(sealed_file, "LOCK_WAIT_SECONDS", 0)
    long.run("publish BASE --accept simulated")
    with closing(sqlite3.connect(CACHE)) as other:
        other.execute(f"BEGIN {lock}")
        assert_proves(long)
    assert_proves(long)


def test_a_folder_in_its_place(long):
    forget(long.ledger)
    Path(CACHE).mkdir()
    assert_proves(long)


def test_that_of_a_fork(long):
    shared = Path(long.ledger).read_bytes()
    long.run(f"publish BASE --accept one\nprove BASE {DAYS[0]} {SIGNING} --output fork")
    Path(long.ledger).write_bytes(shared)
    long.run("publish BASE --accept another")
    assert_proves(long)


def forge_tree(operator, change):
    """With true checksums, as someone who can write to the file could."""
    leaves = model.leaves_of(operator.ledger)
    change(leaves)
    with closing(OpenLedger(operator.ledger)) as ledger:
        facts = ledger.facts()
        tree = StoredTree(ledger.followed_log.file, facts.position)
        for leaf in leaves:
            tree.tiles.append(leaf)
        tree.save(facts.hash)


def replace_leaf(number):
    return lambda leaves: leaves.__setitem__(number, b"forged")


@pytest.mark.parametrize("change", [replace_leaf(5), replace_leaf(599), list.pop, lambda leaves: leaves.append(b"x")])
def test_verify_notices_a_forged_one(long, change):
    forge_tree(long, lambda leaves: None)
    long.run("verify")
    forge_tree(long, change)
    assert "tree of levels is not what the log gives" in long.refused("verify")


def test_verify_of_an_earlier_position_examines_the_tree_so_far(long):
    line = f"verify --known-at {long.position - 1}"
    long.run(line)
    forge_tree(long, replace_leaf(5))
    assert "tree of levels" in long.refused(line)


@pytest.mark.parametrize("change", [replace_leaf(20), replace_leaf(599), list.pop, lambda leaves: leaves.append(b"x")])
def test_a_forged_root_is_not_signed_where_the_levels_own_leaf_or_the_last_contradicts_it(long, change):
    forge_tree(long, change)
    assert_proves(long)
