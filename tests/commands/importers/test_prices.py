from datetime import date
from decimal import Decimal

import pytest

from commands.importers.kinds import read_levels
from commands.importers.read_options import ReadOptions
from ledger.facts import Alias, Instrument

HEADER = "date,instrument,close\n"
ROW = "2021-03-01,AAA,100\n"
BOTH = ["2021-03-01 AAA 100", "2021-03-01 BBB 50"]


@pytest.mark.parametrize(
    "content",
    [
        f"{HEADER}{ROW}2021-03-01,BBB,50\n",
        "date,AAA,BBB\n2021-03-01,100,50\n",
        "DATE,aaa,bbb,Remarks\n2021-03-01,100,50,checked\n",
        ",AAA,BBB\n2021-03-01,100,50\n",
        "Export\nDate:,2021-04-01\n\nSchlusskurs;Kürzel;Datum;\n100;AAA;2021-03-01;\n;;;\n50;BBB;2021-03-01;\n",
        "Date,Symbole,Clôture\n2021-03-01,AAA,100\n2021-03-01,BBB,50\nTotal,,150\n\nSource: the ledger, Paris\n",
        "Price,Open,Open,Close,Close\nTicker,AAA,BBB,AAA,BBB\nDate,,,,\n2021-03-01,1,2,100,50\n",
        "Ticker,AAA,AAA,BBB,BBB\nPrice,Open,Close,Open,Close\nDate,,,,\n2021-03-01,1,100,2,50\n",
        ",AAA,BBB\nDates,Last Price,Last Price\n2021-03-01,100,50\n",
    ],
)
def test_every_shape_gives_the_same_closes(closes, content):
    assert closes(content) == BOTH


def test_one_batch_a_day_in_date_order_with_the_line_of_each_close(read):
    rows = "2021-03-02,AAA,1.50,1.5M\n\n2021-03-01,BBB,2,\n2021-03-01,AAA,3,0\n"
    drafts = read("prices", f"date,instrument,close,volume\n{rows}").drafts
    assert [(draft.fact.subject, draft.fact.statement) for draft in drafts] == [
        ("closes on 2021-03-01", "BBB=2, AAA=3"),
        ("volumes on 2021-03-01", "AAA=0"),
        ("closes on 2021-03-02", "AAA=1.50"),
        ("volumes on 2021-03-02", "AAA=1500000"),
    ]
    assert (drafts[0].line, drafts[0].where("AAA")) == (4, "in.csv, line 5: ")


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2021-03-02,AA", "cut short"),
        ("2021-0", "cut short"),
        ("AAA", "cut short"),
        ("2021-03-02,AAA,1,234", "has 4 cells"),
        ("2021-03-02,AAA,1,", "has 4 cells"),
        ('2021-03-02,"AAA,5', "quote"),
        (",AAA,5", "date is missing"),
        ("2021-03-02,,5", "instrument is missing"),
        ("2021-03-01,AAA,101", "AAA on 2021-03-01 is 101, but line 2 has 100"),
    ],
)
@pytest.mark.parametrize("rest", ["", "\n2021-03-03,AAA,1\n"])
def test_a_damaged_row_is_a_problem_wherever_it_stands(problem, row, words, rest):
    found = problem("prices", HEADER + ROW + row + rest)
    assert found.startswith("in.csv, line 3: ")
    assert words in found


def test_every_problem_is_reported_in_line_order_beside_the_sound_rows(read):
    reading = read("prices", f"{HEADER}2021-03-02,AAA,fifty\n{ROW}2021-13-01,AAA,5\n")
    assert reading.problems == [
        'in.csv, line 2: close "fifty" is not a number.',
        'in.csv, line 4: date "2021-13-01" is not a day of the calendar.',
    ]
    assert [draft.line for draft in reading.drafts] == [3]


def test_an_identical_repeat_is_fine(closes):
    assert closes(f"{HEADER}{ROW}2021-03-01,AAA,100.0\n") == BOTH[:1]


def test_tickers_that_look_like_something_else(closes):
    known = [Instrument(instrument=name, currency="USD") for name in ("NA", "NAV", "LOW", "TOTAL")]
    assert closes(f"{HEADER}2021-03-01,NA,1\n2021-03-01,NULL,2\n") == ["2021-03-01 NA 1", "2021-03-01 NULL 2"]
    assert closes("date,NAV,LOW\n2021-03-01,1,2\n", known) == ["2021-03-01 NAV 1", "2021-03-01 LOW 2"]
    assert closes("ticker,close\nNA,1\nTOTAL,2\n", known, date="2021-03-01")[1] == "2021-03-01 TOTAL 2"


def test_a_file_about_one_instrument(closes, problem):
    content = "Date,Last,Adj Close,Close,Mid\n2021-03-01,1,2,100,3\n"
    assert "--instrument" in problem("prices", content)
    assert closes(content, instrument="AAA") == BOTH[:1]
    assert closes(content, instrument="AAA", columns={"close": "mid"}) == ["2021-03-01 AAA 3"]
    assert "Did you mean Mid?" in problem("prices", content, instrument="AAA", columns={"close": "Midd"})
    assert "--column close=" in problem("prices", "Date,Open\n2021-03-01,1\n", instrument="AAA")
    assert "is about AAA" in problem("prices", HEADER + ROW, instrument="BBB")
    assert closes(f"{HEADER}2021-03-01,AAA.US,100\n", instrument="AAA") == BOTH[:1]


def test_columns_that_would_be_lost_are_problems(problem):
    assert "all fit close" in problem("prices", "date,instrument,close,close\n2021-03-01,AAA,1,2\n")
    assert "column 3 has values but no header" in problem("prices", "date,AAA,,BBB\n2021-03-01,1,2,3\n")


def test_only_adjusted_closes_are_warned_of(read):
    reading = read("prices", "Date,Adj Close\n2021-03-01,100\n", instrument="AAA")
    assert reading.drafts[0].fact.statement == "AAA=100"
    assert "would count twice" in reading.warnings[0]
    assert read("prices", "Date,Close,Adj Close\n2021-03-01,100,9\n", instrument="AAA").warnings == []


def test_a_ticker_that_passes_to_another_company(closes):
    known = [Alias(alias="META", instrument="AAA"), Alias(alias="META", instrument="BBB", date="2021-03-02")]
    expected = ["2021-03-01 AAA 1", "2021-03-02 BBB 2"]
    assert closes("date,META\n2021-03-01,1\n2021-03-02,2\n", known) == expected
    assert closes(f"{HEADER}2021-03-01,META,1\n2021-03-02,META,2\n", known) == expected


@pytest.mark.parametrize("content", [f"{HEADER}{ROW}2021-03-01,ZZZ,5\n", "date,AAA,ZZZ\n2021-03-01,100,5\n"])
def test_unknown_instruments_stay_unless_they_are_skipped(read, closes, content):
    assert closes(content) == [BOTH[0], "2021-03-01 ZZZ 5"]
    assert closes(content, skip_unknown=True) == BOTH[:1]
    assert "ZZZ" in read("prices", content, skip_unknown=True).warnings[0]


def test_a_dry_run_is_told_how_the_file_was_read(read):
    assert read("prices", "Datum;Hoch;Schluss\n15.03.2021;2;1,5\n", instrument="AAA").how_read == [
        "in.csv: utf-8, separator semicolon; header on line 1; 1 row.",
        'in.csv: date from "Datum"; close from "Schluss".',
        "in.csv: not read: Hoch.",
        "in.csv: dates: day-first.",
        "in.csv: numbers: decimal comma.",
    ]


def test_levels(tmp_path):
    path = tmp_path / "levels.csv"
    path.write_text('Date,PAIR\n2021-03-02,"1,000.50"\n2021-03-01,999\n2021-03-03,.\n2021-03-04,high\n')
    reading = read_levels(path, ReadOptions())
    assert list(reading.levels.items()) == [(date(2021, 3, 1), 999), (date(2021, 3, 2), Decimal("1000.5"))]
    assert reading.problems == ['levels.csv, line 5: level "high" is not a number.']
