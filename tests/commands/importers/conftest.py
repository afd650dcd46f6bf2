from datetime import UTC, datetime

import pytest

from commands.importers.kinds import read_files
from commands.importers.read_options import ReadOptions
from ledger.event import NO_HASH, Event, Source, encode
from ledger.facts import Closes, Instrument, LedgerCreated
from projections.audit.checked_log import CheckedLog
from projections.known.facts import Facts


def facts_of(*facts):
    records = []
    for position, fact in enumerate((LedgerCreated(format=1), *facts), 1):
        event = Event(
            position=position,
            previous=records[-1].hash if records else NO_HASH,
            recorded_at=datetime(2021, 1, 1, tzinfo=UTC),
            actor="tester",
            source=Source(name="test"),
            fact=fact,
        )
        records.append(encode(event))
    return Facts(CheckedLog(records, lambda positions: [records[at - 1] for at in positions]))


@pytest.fixture
def read(tmp_path):
    """Reads text, bytes or a DataFrame against a ledger that has AAA and BBB in dollars, and `known`."""

    def read(kind, content, known=(), **options):
        given = content
        if isinstance(content, str | bytes):
            given = tmp_path / "in.csv"
            given.write_bytes(content.encode() if isinstance(content, str) else content)
        instruments = [Instrument(instrument=name, currency="USD") for name in ("AAA", "BBB")]
        return read_files(kind, [given], ReadOptions(**options), facts_of(*instruments, *known))

    return read


@pytest.fixture
def facts_in(read):
    def facts_in(kind, content, known=(), **options):
        reading = read(kind, content, known, **options)
        assert reading.problems == []
        return [draft.fact for draft in reading.drafts]

    return facts_in


@pytest.fixture
def closes(facts_in):
    """The closes of a sound file, as "2021-03-01 AAA 100"."""

    def closes(content, known=(), **options):
        batches = [fact for fact in facts_in("prices", content, known, **options) if isinstance(fact, Closes)]
        return [f"{batch.date} {name} {close}" for batch in batches for name, close in batch.parts().items()]

    return closes


@pytest.fixture
def problem(read):
    """The only problem of a file."""

    def problem(kind, content, known=(), **options):
        (only,) = read(kind, content, known, **options).problems
        return only

    return problem


@pytest.fixture
def no_facts():
    return facts_of()
