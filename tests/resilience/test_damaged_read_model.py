"""A stale, foreign or damaged read model is never believed. These tests know none of its tables by name."""

import re
import sqlite3
from contextlib import closing, contextmanager
from random import Random

import pytest

from indexledger import Ledger
from tests.operator import Operator
from tests.resilience.lived import DAYS, QUERIES, ROUNDS, answer, live_today, live_until_yesterday
from tests.twins import assert_same


def some_lines(lived, random):
    """A long run asks everything."""
    return lived.lines if ROUNDS > 1 else [QUERIES[0], *random.sample(lived.lines[1:], 2)]


def test_the_trials_ask_what_they_mean_to(lived):
    codes = [lived.expected[line][0] for line in lived.lines]
    assert [line for line, code in zip(lived.lines, codes, strict=True) if code] == [
        "check --format csv",
        QUERIES[-1],
        "publish --all --accept simulated",
    ]
    assert lived.ask(QUERIES[0], None, lived.ledger_of_yesterday) != lived.expected[QUERIES[0]]


def test_a_sound_one_is_used_as_it_is(lived):
    lived.assert_unharmed_by(lived.sound, "sound")
    lived.ask(QUERIES[0], lived.sound)
    assert lived.cache.read_bytes() == lived.sound


def test_a_stale_one(lived):
    lived.assert_unharmed_by(lived.stale, "stale")


def test_that_of_another_ledger(lived, tmp_path):
    live_until_yesterday(other := Operator(tmp_path), seed=2)
    live_today(other)
    other.run(QUERIES[0])
    lived.assert_unharmed_by((tmp_path / "ledger.db.cache").read_bytes(), "foreign")


def test_that_of_a_fork_of_equal_length(lived):
    lived.put(None)
    length = lived.operator.position
    lived.put(lived.stale, lived.ledger_of_yesterday)
    live_today(lived.operator, dividend=4)
    assert lived.operator.position == length
    lived.assert_unharmed_by(lived.files()[1], "forked")


def test_a_ledger_that_was_restored_to_an_earlier_position(lived):
    for line in lived.lines:
        assert lived.ask(line, lived.sound, lived.ledger_of_yesterday) == lived.ask(
            line, None, lived.ledger_of_yesterday
        )


def test_a_restored_ledger_that_has_outgrown_it(lived):
    lived.put(None, lived.ledger_of_yesterday)
    live_today(lived.operator, dividend=4)
    lived.operator.run("record note outgrown")
    longer, _ = lived.files()
    for line in lived.lines:
        assert lived.ask(line, lived.sound, longer) == lived.ask(line, None, longer)


def test_other_things_in_its_place(lived):
    for what, content in {"empty": b"", "text": b"date,level\n" * 999, "a ledger": lived.ledger}.items():
        lived.put(content)
        lived.assert_goes_on(what)
    lived.put(None)
    lived.cache.mkdir()
    lived.assert_goes_on("a folder")


@pytest.mark.parametrize("swap", ["deleted", "stale", "cut off"])
def test_it_changes_under_an_open_ledger(lived, swap):
    def ask(ledger):
        risk = {"variant": "RISK", "detail": True}
        return [ledger.levels("BASE", **risk), ledger.levels("BASE", published=True, **risk), ledger.check()]

    lived.put(None)
    with Ledger(lived.path) as ledger:
        expected = ask(ledger)
    lived.put(lived.sound)
    with Ledger(lived.path) as ledger:
        ledger.levels("OTHER", start=DAYS[-5])
        if swap == "deleted":
            lived.cache.unlink()
        else:
            lived.cache.write_bytes(lived.stale if swap == "stale" else lived.sound[: len(lived.sound) // 2])
        assert_same(ask(ledger), expected, swap)
    lived.assert_goes_on(swap)


def test_cut_off(lived):
    random, size = Random(1), len(lived.sound)
    for length in (50, 4096, size - 4096, size - 1, *(random.randrange(size) for _ in range(2 * ROUNDS))):
        lived.assert_unharmed_by(lived.sound[:length], f"cut to {length} bytes", some_lines(lived, random))


def test_flipped_bits(lived):
    """Half of them lie in the headers of pages, where a flip can hide rows without harming any."""
    random, size = Random(2), len(lived.sound)
    used = [offset for offset, byte in enumerate(lived.sound) if byte]
    for number in range(16 * ROUNDS):
        offset = random.choice(used) if number % 2 else random.randrange(0, size, 4096) + random.randrange(16)
        damaged, bit = bytearray(lived.sound), random.randrange(8)
        damaged[offset] ^= 1 << bit
        lived.assert_unharmed_by(bytes(damaged), f"bit {bit} at {offset}", some_lines(lived, random))


@contextmanager
def opened(content):
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as connection:
        connection.deserialize(content)
        yield connection


def tables_of(content):
    with opened(content) as connection:
        names = connection.execute("SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite_%'")
        tables = {name: connection.execute(f'SELECT * FROM "{name}"').fetchall() for (name,) in names.fetchall()}
    assert any(tables.values())
    return tables


def with_rows(content, table, rows):
    with opened(content) as connection:
        connection.execute(f'DELETE FROM "{table}"')
        for row in rows:
            connection.execute(f'INSERT OR IGNORE INTO "{table}" VALUES ({", ".join("?" * len(row))})', row)
        return connection.serialize()


def altered(value, random):
    """As little as can be, so that it still reads well."""
    if isinstance(value, bytes):
        return altered(value.decode("latin-1"), random).encode("latin-1")
    if not isinstance(value, str):
        return (value or 0) + random.choice([-1, 1])
    places = [each.start() for each in re.finditer("[1-8]", value)] or range(len(value))
    at = random.choice(places or [0])
    return value[:at] + chr(ord(value[at : at + 1] or "0") ^ 1) + value[at + 1 :]


def test_missing_rows(lived):
    random = Random(3)
    for table, rows in tables_of(lived.sound).items():
        lived.assert_unharmed_by(with_rows(lived.sound, table, []), f"{table} emptied", some_lines(lived, random))
        for at in {len(rows) - 1, *random.choices(range(len(rows)), k=ROUNDS)} if rows else ():
            damaged = with_rows(lived.sound, table, rows[:at] + rows[at + 1 :])
            lived.assert_unharmed_by(damaged, f"{table} without row {at}", some_lines(lived, random))


def test_a_missing_table(lived):
    random = Random(4)
    for table in tables_of(lived.sound):
        with opened(lived.sound) as connection:
            connection.execute(f'DROP TABLE "{table}"')
            lived.assert_unharmed_by(connection.serialize(), f"{table} dropped", some_lines(lived, random))


def test_altered_values(lived):
    """First in every row, so that whatever is read is hit. A long run goes on with single rows."""
    random = Random(5)
    for table, rows in tables_of(lived.sound).items():
        for column in range(len(rows[0]) if rows else 0):
            for only in (None, *random.choices(range(len(rows)), k=ROUNDS - 1)):
                changed = [
                    (*row[:column], altered(row[column], random), *row[column + 1 :]) if only in (None, at) else row
                    for at, row in enumerate(rows)
                ]
                what = f"{table}, column {column}, row {only}"
                lived.assert_unharmed_by(with_rows(lived.sound, table, changed), what, some_lines(lived, random))


def test_a_table_from_yesterday(lived):
    """Each of its rows is sound in itself."""
    for table, rows in tables_of(lived.stale).items():
        lived.assert_unharmed_by(with_rows(lived.sound, table, rows), f"yesterday's {table}")


def test_a_table_from_today_in_the_file_of_yesterday(lived):
    random = Random(6)
    for table, rows in tables_of(lived.sound).items():
        lived.assert_unharmed_by(with_rows(lived.stale, table, rows), f"today's {table}", some_lines(lived, random))


def test_damage_does_not_outlast_the_commands_that_meet_it(lived):
    random = Random(7)
    for table, rows in tables_of(lived.sound).items():
        lived.put(with_rows(lived.sound, table, random.sample(rows, len(rows) // 2)))
        for line in QUERIES:
            assert answer(lived.operator, line) == lived.expected[line], f"half of {table}: {line}"
