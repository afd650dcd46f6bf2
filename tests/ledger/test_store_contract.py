"""What every store must do."""

from contextlib import closing
from datetime import UTC, datetime

import pytest

from ledger.errors import StoreError
from ledger.event import Event, Source, encode
from ledger.facts import Note
from ledger.store import PositionTaken, create_store, open_store, store_exists
from tests.machinery import execute


def notes_after(record, *texts):
    records = []
    for text in texts:
        event = Event(
            position=record.position + 1,
            previous=record.hash,
            recorded_at=datetime.now(UTC),
            actor="test",
            source=Source("test"),
            fact=Note(text=text),
        )
        records.append(record := encode(event))
    return records


@pytest.fixture
def store(anywhere):
    with closing(open_store(anywhere.ledger)) as opened:
        yield opened


def test_records_come_back_byte_for_byte_across_pages(store):
    records = notes_after(store.head(), *(f"née {number} \u2028 '; DROP TABLE" for number in range(1200)))
    store.append(records)
    assert list(store.read(1, 1201)) == records
    assert list(store.read(5, 7)) == records[4:6]
    assert store.head() == records[-1]


def test_bulky_topics_stay_on_disk(store):
    store.append(notes_after(store.head(), "long"))
    first, second = store.read_without(["note.v1"], 0, 2)
    assert first.state and second == (2, "note.v1", b"")
    assert store.read_without([], 1, 2)[0].state


def test_a_taken_position_stores_none_of_the_batch(store):
    head = store.head()
    store.append(winner := notes_after(head, "first"))
    with pytest.raises(PositionTaken):
        store.append(loser := notes_after(head, "second", "third"))
    assert store.head() == winner[0]
    assert store.holds(winner[0]) and not store.holds(loser[0])


def test_a_gap_is_refused(store):
    with pytest.raises(PositionTaken):
        store.append(notes_after(store.head(), "two", "three")[1:])
    assert store.head().position == 1


@pytest.mark.parametrize("statement", ["UPDATE stored_events SET topic = 'x'", "DELETE FROM stored_events", "other"])
def test_the_database_itself_refuses_change(anywhere, statement):
    if statement == "other":
        on_postgres = "://" in anywhere.ledger
        statement = (
            "TRUNCATE stored_events" if on_postgres else "REPLACE INTO stored_events SELECT * FROM stored_events"
        )
    with pytest.raises(Exception, match="append-only"):
        execute(anywhere.ledger, statement)


def test_creating_never_overwrites(anywhere, store):
    head = store.head()
    assert store_exists(anywhere.ledger)
    with pytest.raises(StoreError):
        create_store(anywhere.ledger, [head._replace(state=b"other")])
    assert store.head() == head


def test_a_copy_on_the_other_store_has_the_same_hashes_and_levels(anywhere, postgres):
    anywhere.start_base()
    anywhere.prices(A=[100, 110], B=[50, 51])
    anywhere.run("publish BASE\nexport pack")
    other = anywhere.named("auditor")
    other.ledger = str(anywhere.folder / "other.db") if "://" in anywhere.ledger else postgres.new_database()
    other.run("restore pack\nverify")
    assert other.rows("head") == anywhere.rows("head")
    assert other.levels("BASE") == {"2021-03-01": "1000.00", "2021-03-02": "1060.00"}
