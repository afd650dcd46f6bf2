"""All figures are simulated."""

import gzip
import json
from datetime import date
from decimal import Decimal

import pandas as pd
import pytest

from commands.importers.kinds import read_files
from commands.importers.read_options import ReadOptions
from commands.tabular import limits
from ledger.facts import Instrument
from tests.commands.importers.conftest import facts_of

ONE, TWO = '{"date": "2021-03-01", "close": 100.10}', '{"date": "2021-03-02", "close": 1.234}'
RECORDS = f"[{ONE}, {TWO}]"
BY_DATE = '{"2021-03-01": 100.10, "2021-03-02": 1.234}'
CLOSES = ["2021-03-01 AAA 100.10", "2021-03-02 AAA 1.234"]


@pytest.mark.parametrize(
    "content",
    [
        RECORDS,
        RECORDS.encode("utf-16"),
        gzip.compress(RECORDS.encode(), mtime=0),
        f"{ONE}\r\n{TWO}\r\n",
        f'{{"a": [{{"b": {{"rows": {RECORDS}}}}}], "links": [{{"href": "x"}}], "tags": ["a"]}}',
        BY_DATE,
        '{"2021-03-01": {"1. open": "9", "4. close": "100.10"}, "2021-03-02": {"4. close": "1.234"}}',
        '{"column_names": ["Date", "Close"], "data": [["2021-03-01", 100.10], ["2021-03-02", 1.234]]}',
        '{"timestamp": [1614556800, 1614643200], "figures": {"quote": [{"close": [100.10, 1.234]}]}}',
        '[["2021-03-01", 100.10], ["2021-03-02", 1.234]]',
        '[["Date", "Close"], ["2021-03-01", 100.10], ["2021-03-02", 1.234]]',
    ],
    ids=range(11),
)
def test_every_shape_gives_the_same_closes(closes, content):
    assert closes(content, instrument="AAA") == CLOSES


@pytest.mark.parametrize("orient", ["columns", "index", "split", "table", "records"])
def test_the_orients_of_pandas(closes, orient):
    wide = pd.DataFrame({"AAA": [1.5, 2.5], "BBB": [None, 3.5]}, index=pd.to_datetime(["2021-03-01", "2021-03-02"]))
    long = wide.stack().dropna().rename_axis(["date", "ticker"]).reset_index(name="close")
    for frame in [long] if orient == "records" else [long, wide]:
        content = frame.to_json(orient=orient, date_format="iso")
        assert closes(content) == ["2021-03-01 AAA 1.5", "2021-03-02 AAA 2.5", "2021-03-02 BBB 3.5"]


def test_numbers_keep_their_digits(closes):
    content = '{"AAA": {"1614556800000": 1.00000000000000000010}}'
    assert closes(content) == ["2021-03-01 AAA 1.00000000000000000010"]


@pytest.mark.parametrize(
    "content",
    [
        f'{{"symbol": "AAA", "date": "2021-04-01", "currency": "usd", "data": {RECORDS}}}',
        f'{{"Meta Data": {{"2. Symbol": "AAA"}}, "Series": {RECORDS}}}',
        f'{{"ticker": "AAA", "prices": {BY_DATE}}}',
        f'{{"bars": {{"AAA": {RECORDS}}}}}',
        '{"symbol": "AAA", "rows": [["2021-03-01", 100.10], ["2021-03-02", 1.234]]}',
        '{"symbol": "AAA", "rows": [["Date", "Close"], ["2021-03-01", 100.10], ["2021-03-02", 1.234]]}',
        '{"2021-03-01": {"AAA": {"close": 100.10}}, "2021-03-02": {"AAA": {"close": 1.234}}}',
    ],
    ids=range(7),
)
def test_a_symbol_beside_the_records_serves_and_binds(closes, problem, content):
    assert closes(content) == CLOSES
    assert "the file is about AAA" in problem("prices", content, instrument="BBB")


def test_a_currency_beside_the_records_binds(problem):
    assert "is in EUR" in problem("prices", f'{{"currency": "EUR", "data": [{ONE}]}}', instrument="AAA")
    assert "is in EUR" in problem("prices", '{"currency": "EUR", "data": {"2021-03-01": {"AAA": 1}}}')


@pytest.mark.parametrize(
    "content",
    [
        '{"amount": 1.0, "base": "EUR", "rates": {"2021-03-01": {"USD": 1.2, "JPY": 130}}}',
        '{"base": "EUR", "date": "2021-03-01", "rates": {"USD": 1.2, "JPY": 130, "EUR": 1}}',
        '{"EUR": {"2021-03-01": {"USD": 1.2, "JPY": 130}}}',
    ],
)
def test_a_base_beside_the_rates(facts_in, problem, content):
    (fixings,) = facts_in("fx", content)
    assert (fixings.date, fixings.base) == (date(2021, 3, 1), "EUR")
    assert fixings.rates == {"USD": Decimal("1.2"), "JPY": 130}
    assert "not what --base" in problem("fx", content, base="CHF")


def test_a_days_rates_on_each_line(facts_in, problem):
    first = '{"date": "2021-03-01", "base": "EUR", "rates": {"USD": 1.2, "JPY": 130}}\n'
    second = first.replace("03-01", "03-02")
    assert [fixings.rates for fixings in facts_in("fx", first + second)] == [{"USD": Decimal("1.2"), "JPY": 130}] * 2
    assert 'record 2: rate "0"' in problem("fx", first + second.replace("130", "0"))


def test_rates_for_a_hundred_units_are_not_taken_per_one(problem):
    assert '"amount" is 100' in problem("fx", '{"amount": 100, "base": "JPY", "rates": {"2021-03-01": {"USD": 0.9}}}')


def test_a_funds_symbol_is_not_that_of_its_holdings(facts_in):
    content = '{"symbol": "FUND", "asOf": "2021-03-01", "holdings": [{"symbol": "AAA", "weight": 1}]}'
    (weights,) = facts_in("weights", content, index="I")
    assert (weights.date, weights.weights) == (date(2021, 3, 1), {"AAA": 1})


def test_sheet_chooses_among_several(closes, problem):
    content = f'[{{"symbol": "BBB", "days": [{ONE}]}}, {{"symbol": "AAA", "days": {RECORDS}}}]'
    assert "1.days, 2.days. Choose one with --sheet" in problem("prices", content)
    assert closes(content, sheet="2.days") == CLOSES


def test_a_table_does_not_take_the_symbol_of_its_neighbour(problem):
    content = f'{{"one": {{"symbol": "AAA", "close": {BY_DATE}}}, "two": {{"close": {BY_DATE}}}}}'
    assert "no column for instrument" in problem("prices", content, sheet="two")


def test_nan_is_a_gap_with_a_warning(read):
    reading = read("prices", RECORDS.replace("1.234", "NaN"), instrument="AAA")
    assert (len(reading.drafts), reading.problems) == (1, [])
    assert reading.warnings == ["in.csv: NaN is read as no value, in 1 record from record 2 on."]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (RECORDS.replace("1.234", "Infinity"), 'record 2: close "Infinity" is not a number'),
        (BY_DATE.replace("1.234", "true"), 'record 2 (2021-03-02): close "true" is not a number'),
        (RECORDS.replace("03-02", "03-01"), "but record 1 has 100.10"),
        (RECORDS.replace("1.234", '1, "close": 2'), 'the key "close" stands twice in record 2'),
        (BY_DATE.replace("03-02", "03-01"), 'the key "2021-03-01" stands twice'),
        (RECORDS.replace("1.234", '{"raw": 1}'), 'record 2 has a list or an object under "close"'),
        (f"[{ONE}, 5]", "record 2 is not an object"),
        (f"// Saved today\n{RECORDS}", "line 1: the JSON is damaged at character 1, near '// Saved"),
        (RECORDS[:-4], "cut short"),
        (f"{ONE}\n{TWO[:15]}", "line 2: the JSON ends too early"),
        (RECORDS.replace("},", "}"), "damaged at character 42"),
        ('{"Note": "Too many requests."}', '"Note": "Too many requests."'),
        ('{"errors": [{"code": 401, "message": "No key"}]}', '"message": "No key"'),
        ('{"results": []}', '"results" is empty'),
        ('{"date": ["2021-03-01", "2021-03-02"], "close": [1]}', '"close" has 1'),
        ('{"symbol": "BBB", "data": [{"symbol": "AAA", "date": "2021-03-01", "close": 1}]}', "record 1: symbol is"),
        ("[" * 60 + "]" * 60, "limit of 50 levels"),
        (gzip.compress(b"[" * 1_000_000, mtime=0), "limit of 50 levels"),
    ],
    ids=range(18),
)
def test_a_fault_is_named_and_placed(problem, content, words):
    assert words in problem("prices", content, instrument="AAA")


def test_the_limit_of_cells(problem, monkeypatch):
    monkeypatch.setattr(limits, "MOST_CELLS", 1000)
    assert "limit of 1,000 cells" in problem("prices", json.dumps([[]] * 1000))
    assert "limit of 1,000 cells" in problem("prices", json.dumps([{f"k{at}": 1} for at in range(40)]))


@pytest.mark.parametrize("suffix", ["json", "jsonl.gz", "XLS", "ods", "parquet"])
def test_a_file_is_its_namesakes(tmp_path, suffix):
    (path := tmp_path / f"AAA.{suffix}").write_text(RECORDS)
    reading = read_files("prices", [path], ReadOptions(), facts_of(Instrument(instrument="AAA", currency="USD")))
    assert [list(draft.fact.parts()) for draft in reading.drafts] == [["AAA"], ["AAA"]]
