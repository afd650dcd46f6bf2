import gzip
import os
import sqlite3
from contextlib import closing
from hashlib import sha256
from random import Random

import pytest

from commands import parallel
from commands.importers.kinds import read_files
from commands.importers.read_options import ReadOptions
from commands.importers.research import visible
from commands.importers.research.visible import extract_from
from commands.open_ledger import OpenLedger
from commands.tabular.rows import Refusal
from ledger.errors import IndexLedgerError
from ledger.facts import AnnualFiling
from projections.read_model.followed_log import FollowedLog
from projections.selection.corpus import text_of, unpacked
from tests.commands.importers.research.samples import (
    ANNUAL_REPORT,
    VISIBLE,
    cover_page,
    full_13f,
    information_table,
    submission,
)

IMPORT = "import filings lists/filings.csv"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (ANNUAL_REPORT.encode(), VISIBLE),
        (gzip.compress(ANNUAL_REPORT.encode("utf-16")), VISIBLE),
        (submission(("10-K", ANNUAL_REPORT), ("EX-31", "<p>exhibit")).encode(), VISIBLE),
        (b"Plain\n<PAGE>\n<TABLE><S>a < b<C>c &amp;</TABLE>", "Plain a < b c &amp;"),
        (b"<p>caf\xe9\x92s</p>", "café’s"),
        (b"<font>" * 5000 + b"deep</html><p>after the end", "deep after the end"),
    ],
    ids=["inline XBRL", "gzip", "submission", "text", "cp1252", "unclosed"],
)
def test_visible_text(content, expected):
    assert unpacked(extract_from(content).packed_text) == expected


def prepare(operator, *rows, **documents):
    (operator.folder / "lists").mkdir(exist_ok=True)
    for name, content in documents.items():
        (operator.folder / "lists" / name).write_bytes(content)
    operator.write("lists/filings.csv", "\n".join(["instrument,filed,form,path", *rows]))


def texts(operator):
    with closing(OpenLedger(operator.ledger)) as ledger:
        facts = ledger.facts()
        filings = facts.standing(AnnualFiling).values()
        return {each.fact.instrument: unpacked(text_of(facts.log, each)) for each in filings}


@pytest.fixture
def filed(base):
    prepare(base, "A,2021-02-26,10k,a", "B,2021-02-26,20-F,.\\b", a=ANNUAL_REPORT.encode(), b=b"Other words")
    base.run(IMPORT)
    return base


def test_the_ledger_keeps_the_text_and_the_documents_hash(filed):
    assert texts(filed) == {"A": VISIBLE, "B": "Other words"}
    (row,) = filed.rows(f"log {filed.position}")
    assert row["statement"] == f"document {sha256(b'Other words').hexdigest()}"
    assert filed.rows("log --kind filing --instrument A")[0]["subject"] == "the 10-K of A filed on 2021-02-26"


def test_a_correction_brings_its_own_text_and_a_void_brings_back_the_old(filed):
    prepare(filed, "B,2021-02-26,20-F,b", b=b"New words")
    assert "--correct" in filed.refused(IMPORT)
    filed.run(f"{IMPORT} --correct --reason 'wrong file'")
    assert texts(filed)["B"] == "New words"
    assert "void that" in filed.refused(f"void {filed.position - 1} --reason test")
    filed.run(f"void {filed.position} --reason test\nverify")
    assert texts(filed)["B"] == "Other words"
    filed.run(f"undo {filed.position} --reason test\nverify")
    assert texts(filed)["B"] == "New words"


@pytest.mark.parametrize("four_eyes", ["", "--four-eyes"])
def test_no_other_command_reads_a_text(blank, monkeypatch, four_eyes):
    blank.run(f"init {four_eyes}")
    blank.start_base()
    prepare(blank, "A,2021-02-26,10-K,a", a=b"Words")
    blank.run(IMPORT)
    with closing(sqlite3.connect(blank.ledger)) as connection:
        stored = [state[-66:-2].decode() for (state,) in connection.execute("SELECT state FROM stored_events")]
    monkeypatch.setattr(FollowedLog, "fetch_bulky", lambda *_: pytest.fail("a text was read"))
    assert "Nothing to record" in blank.run(IMPORT).out
    assert [row["hash"] for row in blank.rows("log")] == stored
    blank.run("record price A 2021-03-02 101\nlog 3\nlog --waiting")
    assert blank.levels("BASE") == {"2021-03-01": "1000.00", "2021-03-02": "1005.00"}


def test_every_document_that_cannot_be_read_is_named(base, monkeypatch):
    monkeypatch.setattr(visible, "MOST_BYTES", 10_000)
    documents = {
        "pdf": b"%PDF-1.4",
        "blank": b"<html><script>x</script></html>",
        "cut": gzip.compress(Random(1).randbytes(500))[:100],
        "large": b"x" * 10_001,
        "unpacks": gzip.compress(b"x" * 10_001),
        "binary": b"\x89PNG\0",
    }
    rows = (f"A,2021-02-{day:02},10-K,{name}" for day, name in enumerate([*documents, "absent"], 1))
    prepare(base, *rows, **documents)
    lines = base.refused(IMPORT).splitlines()
    expected = ["a PDF", "no visible text", "cut short", "limit of 0.01 MB", "limit of 0.01 MB", "NUL", "is no file"]
    assert [words in line for words, line in zip(expected, lines, strict=False)] == [True] * 7


def test_doubts_about_a_document_are_voiced(base):
    prepare(base, "A,2021-02-26,10-K,a", a=submission(("10-Q", "<html><p>Cut")).encode())
    warnings = base.run(IMPORT).err
    assert [words in warnings for words in ("filed on 2021-02-12", "is a 10-Q", "may be cut short")] == [True] * 3


def test_workers_give_the_same_ledger(base, monkeypatch):
    for name, value in (("_TRIAL_SECONDS", -1), ("_WORTH_WORKERS_SECONDS", 0), ("core_count", lambda: 2)):
        monkeypatch.setattr(parallel, name, value)
    names = [f"S{number}" for number in range(20)]
    base.instruments(*names)
    prepare(
        base,
        *(f"{name},2021-02-26,10-K,{name}" for name in names),
        **{name: f"<p>Of {name}".encode() for name in names},
    )
    base.run(IMPORT)
    assert texts(base) == {name: f"Of {name}" for name in names}


def test_a_worker_that_dies_is_an_error():
    with pytest.raises(IndexLedgerError, match="worker process died"):
        list(parallel.on_workers(os._exit, [1, 1], 1))


def mangled(random, data):
    data = bytearray(data)
    for _ in range(random.randint(1, 4)):
        at, other = random.randrange(len(data) + 1), random.randrange(len(data) + 1)
        pieces = (
            b"",
            random.randbytes(2),
            data[other : other + 60],
            b"<",
            b"&#0;",
            b"-",
            b"9" * 40,
            b"<!--",
            b"\xff\xfe",
        )
        data[at : at + random.choice((0, 1, 5, 80, 10_000))] = random.choice(pieces)
    return bytes(data)


def test_a_mangled_13f_gives_a_fact_or_a_message(operator):
    random, path = Random(13), operator.folder / "filing"
    samples = [full_13f(), information_table(prefix="n:"), cover_page(enclosing=information_table())]
    samples = [*(each.encode() for each in samples), gzip.compress(samples[0].encode())]
    with closing(OpenLedger(operator.ledger)) as ledger:
        for _ in range(600):
            path.write_bytes(mangled(random, random.choice(samples)))
            reading = read_files("holdings", [path], ReadOptions(manager="M", period="2020-12-31"), ledger.facts())
            assert reading.drafts or reading.problems


def test_a_mangled_report_gives_a_text_or_a_message():
    random, outcomes = Random(10), set()
    samples = [
        ANNUAL_REPORT.encode(),
        submission(("10-K", ANNUAL_REPORT)).encode(),
        gzip.compress(ANNUAL_REPORT.encode()),
    ]
    for _ in range(1500):
        try:
            outcomes.add(bool(unpacked(extract_from(mangled(random, random.choice(samples))).packed_text)))
        except Refusal:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
