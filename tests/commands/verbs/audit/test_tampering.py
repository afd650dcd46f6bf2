"""A ledger is altered behind the product's back. The forger follows docs/format.md, not our code."""

import json
import sqlite3
from contextlib import closing
from decimal import Decimal
from hashlib import sha256

import pytest

from commands.open_ledger import OpenLedger
from projections.paged import Paged
from projections.read_model.stored_index import store_entries
from tests.machinery import execute

CLOSES, PUBLICATION = 8, 10
WITH_CHECKPOINT = "verify --checkpoint head.json --public-key key.pub"


@pytest.fixture
def signed(base):
    base.prices(A=[100, 110, 111], B=[50, 50, 51])
    base.run("publish BASE\nrecord note 'all is well'\ncheckpoint --key key --new-key --output head.json")
    base.run(WITH_CHECKPOINT)
    return base


def forge(operator, change, rechain=False):
    states = [state for (state,) in execute(operator.ledger, "SELECT state FROM stored_events ORDER BY rowid")]
    change(states)
    if rechain:
        previous = "0" * 64
        for at, state in enumerate(states):
            event = json.loads(state)["event"] | {"position": at + 1, "previous": previous}
            body = json.dumps(event, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
            previous = sha256(body.encode()).hexdigest()
            states[at] = f'{{"event":{body},"hash":"{previous}"}}'.encode()
    rows = [(at + 1, json.loads(state)["event"]["topic"], state) for at, state in enumerate(states)]
    with closing(sqlite3.connect(operator.ledger)) as connection, connection:
        connection.executescript("DROP TRIGGER IF EXISTS no_delete; DELETE FROM stored_events")
        connection.executemany("INSERT INTO stored_events VALUES ('ledger', ?, ?, ?)", rows)


def replacing(position, old, new):
    def change(states):
        assert old in states[position - 1]
        states[position - 1] = states[position - 1].replace(old, new)

    return change


def swap(states):
    states[CLOSES - 1], states[CLOSES] = states[CLOSES], states[CLOSES - 1]


def failure(operator, line="verify", code=1):
    outcome = operator.attempt(line)
    assert outcome.code == code, outcome
    return outcome.err


@pytest.mark.parametrize(
    "change",
    [
        replacing(CLOSES, b"110,50", b"120,50"),
        lambda states: states.pop(CLOSES - 1),
        swap,
        lambda states: states.insert(CLOSES - 1, states[4]),
    ],
    ids=["edited", "removed", "reordered", "inserted"],
)
def test_the_chain_names_the_first_bad_position_and_no_level_is_printed(signed, change):
    forge(signed, change)
    assert failure(signed).startswith(f"Position {CLOSES} ")
    assert f"Position {CLOSES} " in failure(signed, "levels BASE")


@pytest.mark.parametrize("edit", ["topic = 'note.v1'", "state = 'text'", "state = NULL", "state = 5"])
def test_an_edit_in_plain_sql(signed, edit):
    execute(signed.ledger, "DROP TRIGGER no_update", f"UPDATE stored_events SET {edit} WHERE rowid = {CLOSES}")
    assert f"Position {CLOSES} " in failure(signed) and f"Position {CLOSES} " in failure(signed, "levels BASE")


def test_a_cut_tail_needs_the_checkpoint(signed):
    forge(signed, lambda states: states.pop())
    signed.run("verify")
    assert "cut short" in failure(signed, WITH_CHECKPOINT)


@pytest.mark.parametrize(
    "change", [replacing(CLOSES, b"110,50", b"120,50"), replacing(PUBLICATION, b"1050.00", b"1051.00")]
)
def test_a_rebuilt_chain_is_caught_by_the_published_levels(signed, change):
    forge(signed, change, rechain=True)
    assert f"Position {PUBLICATION} gives BASE" in failure(signed) and "2021-03-02" in failure(signed)


def test_a_publication_cannot_point_to_older_facts(signed):
    forge(signed, replacing(PUBLICATION, b'"calculated_at":9', b'"calculated_at":8'), rechain=True)
    assert f"Position {PUBLICATION} claims" in failure(signed)


def test_a_consistent_rewrite_needs_the_checkpoint(signed):
    forge(signed, replacing(CLOSES, b"110,50", b"120,50"), rechain=True)
    forge(signed, replacing(PUBLICATION, b"1050.00", b"1100.00"), rechain=True)
    signed.run("verify")
    assert "rewritten" in failure(signed, WITH_CHECKPOINT)
    (signed.folder / "head.json").unlink()
    signed.run("checkpoint --key forged --new-key --output head.json")
    assert "another key" in failure(signed, WITH_CHECKPOINT)


def test_an_altered_checkpoint(signed):
    file = signed.folder / "head.json"
    file.write_text(file.read_text().replace('"position": 11', '"position": 10'))
    assert "signature" in failure(signed, WITH_CHECKPOINT)


def test_a_checkpoint_outlasts_later_events_and_its_key_stays_out_of_the_log(signed):
    signed.run(f"record note later\n{WITH_CHECKPOINT}")
    secret = (signed.folder / "key").read_text().splitlines()[1].encode()
    assert secret not in (signed.folder / "ledger.db").read_bytes()
    assert "never overwritten" in signed.refused("checkpoint --key key --new-key")


def test_another_versions_level_is_not_called_tampering(signed):
    forge(signed, replacing(PUBLICATION, b"1050.00", b"1050.01"))
    forge(signed, replacing(PUBLICATION, b'"product_version":"', b'"product_version":"0.'), rechain=True)
    message = failure(signed, code=3)
    assert "by version 0.1" in message and "this is version 1" in message and "no sign of tampering" in message


def test_a_forged_restatement(signed):
    signed.run("correct price A 2021-03-02 120 --reason x\nrestate BASE --reason x")
    forge(signed, replacing(13, b"1100.00", b"1101.00"), rechain=True)
    assert "Position 13 gives" in failure(signed)


def test_a_forged_read_model(signed):
    with closing(OpenLedger(signed.ledger)) as ledger:
        run = ledger.calculation(ledger.facts(), "BASE").results.runs
        run["BASE"].levels = Paged([Decimal(1000), Decimal(1059), *run["BASE"].levels[2:]])
    assert signed.levels("BASE")["2021-03-02"] == "1059.00"
    assert "read model" in failure(signed)


def test_a_forged_list_of_events(signed):
    with closing(OpenLedger(signed.ledger)) as ledger:
        facts, file = ledger.facts(), ledger.followed_log.file
        entries = [each._replace(topic="note.v1") if each.position == CLOSES else each for each in facts.entries(None)]
        hashes, published_to = [facts.log.hash_at(each.position) for each in entries], facts.log.published_to
        file.discard()
        store_entries(file, entries, hashes, published_to)
    assert "list of events is not what the log holds" in failure(signed)


SINCE = "verify --since head.json --public-key key.pub"


@pytest.fixture
def continued(signed):
    """One more evening, with its close at position 12 and its publication at 14."""
    signed.run("record price A 2021-03-04 120\nrecord price B 2021-03-04 50\npublish BASE")
    return signed


@pytest.mark.parametrize("more", ["", "--jobs 2", "--checkpoint head.json"])
def test_since_a_checkpoint_only_later_levels_are_recalculated(continued, more):
    assert "4 published levels are" in continued.run("verify").out
    said = continued.run(f"{SINCE} {more}").out
    assert "1 published levels are" in said and "up to position 11 was not recalculated" in said


def test_since_a_checkpoint_in_a_pack(continued):
    assert "1 published levels are" in continued.run(f"export pack\n{SINCE} pack").out


def test_since_finds_a_later_forgery(continued):
    forge(continued, replacing(14, b"1100.00", b"1101.00"), rechain=True)
    assert "Position 14 gives BASE 1101.00" in failure(continued, SINCE)


@pytest.mark.parametrize("rechain", [False, True])
def test_since_finds_any_earlier_alteration(continued, rechain):
    forge(continued, replacing(CLOSES, b"110,50", b"120,50"), rechain)
    assert ("rewritten" if rechain else f"Position {CLOSES} was altered") in failure(continued, SINCE)


def test_since_takes_the_auditors_word_for_what_came_before(signed):
    forge(signed, replacing(PUBLICATION, b"1050.00", b"1051.00"), rechain=True)
    signed.run("checkpoint --key key --output later.json\nverify --since later.json")
    assert f"Position {PUBLICATION} gives" in failure(signed)


def test_since_a_checkpoint_that_does_not_hold_everything_is_recalculated(signed):
    forge(signed, replacing(PUBLICATION, b"1050.00", b"1051.00"), rechain=True)
    assert "rewritten" in failure(signed, SINCE) and f"Position {PUBLICATION} gives" in failure(signed, SINCE)


def test_since_finds_a_later_restatement_of_earlier_days(continued):
    continued.run("correct price A 2021-03-02 120 --reason x\nrestate BASE --reason x")
    continued.run(SINCE)
    forge(continued, replacing(16, b"1100.00", b"1101.00"), rechain=True)
    assert "Position 16 gives" in failure(continued, SINCE)


def test_since_refuses_what_is_no_checkpoint_or_comes_too_late(signed):
    assert "is not a checkpoint" in signed.refused("verify --since key.pub")
    assert "comes after --known-at" in signed.refused(f"{SINCE} --known-at 10")
