import gzip
import io
import sys
from datetime import date
from decimal import Decimal

import pandas as pd
import pytest
from xlsxwriter import Workbook

from commands.tabular import limits, workbooks
from tests.simulated_files import ods, ods_cell, ods_row, parquet, xls, zipped

FIRST, SECOND, THIRD = (date(2021, 3, day) for day in (1, 2, 3))
SHEET = [["Date", "AAA"], [FIRST, 100.25], [SECOND, 101]]
CLOSES = ["2021-03-01 AAA 100.25", "2021-03-02 AAA 101"]
either_workbook = pytest.mark.parametrize("book", [xls, ods])


@either_workbook
def test_a_workbook_is_read_also_when_packed(closes, book):
    content = book(Notes=[["Simulated"]], Closes=SHEET)
    assert closes(content) == closes(gzip.compress(content)) == CLOSES
    assert closes(zipped({"a.xls": content, "b.csv": "x"}), sheet="a.xls") == CLOSES


@either_workbook
def test_a_hidden_worksheet_is_read_only_by_name(closes, problem, book):
    content = book(hidden=["Old"], Old=SHEET[:2], New=SHEET)
    assert closes(content) == CLOSES
    assert closes(content, sheet="Old") == CLOSES[:1]
    assert "--sheet takes Old, New" in problem("prices", content, sheet="Other")


@either_workbook
@pytest.mark.parametrize("shown", ["0.00%", "0.000 %"])
def test_a_percentage_keeps_its_sign(facts_in, book, shown):
    rows = [
        [],
        ["", "Date", "ONE", "TWO"],
        ["", FIRST, (0.0183, shown), 1.5],
        ["", SECOND, (0.02, shown), (0.03, shown)],
    ]
    one, two = facts_in("rates", book(One=rows))
    assert one.percents == {FIRST: Decimal("1.83"), SECOND: 2}
    assert two.percents == {FIRST: Decimal("1.5"), SECOND: 3}


def test_a_per_cent_sign_in_quotes_multiplies_nothing(facts_in):
    (rates,) = facts_in("rates", xls(One=[["Date", "SOFR"], [FIRST, (1.83, '0.00"%"')]]))
    assert rates.percents == {FIRST: Decimal("1.83")}


@either_workbook
def test_an_error_is_no_gap(problem, book):
    assert 'line 4: close "#DIV/0!" is not a number' in problem("prices", book(One=[*SHEET, [THIRD, "#DIV/0!"]]))


def test_days_counted_from_1904(closes):
    assert closes(xls(from_1904=True, One=SHEET)) == CLOSES


def test_repeated_cells_keep_their_places(facts_in):
    rows = [["Date", "ONE", "TWO"], ods_row(ods_cell(None), 3), ods_row(ods_cell(FIRST) + ods_cell((0.02,), 2))]
    assert [rates.percents for rates in facts_in("rates", ods(One=rows))] == [{FIRST: 2}, {FIRST: 2}]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (ods(One=SHEET, manifest="<manifest:encryption-data/>"), "has a password"),
        # The record FILEPASS takes the place of INTERFACEHDR.
        (xls(One=SHEET).replace(b"\xe1\x00\x02\x00", b"\x2f\x00\x02\x00", 1), "has a password"),
        (xls(One=SHEET)[:2000], "damaged or cut short"),
        (xls(One={65535: [1] * 256}, Two={65535: [1] * 256}), "limit of 20,000,000 cells"),
        (ods(One=SHEET, hidden=["Two"], Two=[ods_row(ods_cell(1, 16000), 10**6)]), "limit of 20,000,000 cells"),
        (ods(One=[ods_row(ods_cell("x" * 1000, 1000), 1000)]), "unpacks to more than"),
        (ods(One=[['<text:s text:c="9000000000"/>']]), "unpacks to more than"),
        (ods("<a>" * 100), "limit of 50 levels"),
        ("<html><table><tr><td>Date</td></tr></table>", "even if it is named .xls"),
    ],
    ids=range(9),
)
def test_a_workbook_that_cannot_be_read_is_named(problem, content, words):
    assert words in problem("prices", content)


def test_an_abort_of_the_library_is_a_refusal(problem, monkeypatch, capfd):
    monkeypatch.setattr(workbooks, "_READER", "import os; os.write(2, b'panicked'); os._exit(134)")
    assert "damaged" in problem("prices", xls(One=SHEET))
    assert capfd.readouterr().err == ""


def test_parquet_keeps_decimals_short_floats_zones_and_an_index(closes):
    days = pd.to_datetime(["2021-03-01", "2021-03-02"]).tz_localize("Asia/Tokyo")
    frame = pd.DataFrame({"AAA": [1.234, None], "BBB": [Decimal("50.10"), Decimal("0.30")]}, index=days)
    content = parquet(frame.astype({"AAA": "float32"}))
    expected = ["2021-03-01 AAA 1.234", "2021-03-01 BBB 50.10", "2021-03-02 BBB 0.30"]
    assert closes(content) == closes(zipped({"a.parquet": content})) == expected


def test_parquet_with_two_levels(closes):
    columns = pd.MultiIndex.from_product([["Open", "Close"], ["AAA", "BBB"]])
    levels = pd.DataFrame([[1, 2, 3, 4]], index=pd.to_datetime(["2021-03-01"]), columns=columns)
    assert closes(parquet(levels)) == ["2021-03-01 AAA 3", "2021-03-01 BBB 4"]


def test_parquet_places_a_fault_and_leaves_lists_out(read):
    columns = {"date": [FIRST, SECOND], "ticker": [b"AAA", b"AAA"], "close": [1, -1], "tags": [["a"], []]}
    reading = read("prices", parquet(columns))
    assert reading.problems == ['in.csv, record 2: close "-1" must be above 0.']
    assert '"tags" is left out' in reading.warnings[0]


def test_parquet_within_the_limits(problem, monkeypatch):
    monkeypatch.setattr(limits, "MOST_CELLS", 10_000)
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 100_000)
    assert "limit of 10,000 cells" in problem("prices", parquet({"close": [1] * 10_001}))
    for kind in ("str", "category"):
        assert "unpacks to more" in problem("prices", parquet(pd.DataFrame({"name": ["x" * 1000] * 101}, dtype=kind)))
    assert "cut short" in problem("prices", parquet({"close": [1]})[:-20])


def test_parquet_without_the_extra(problem, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    assert "indexledger[parquet]" in problem("prices", b"PAR1\x15\0PAR1")


def test_a_bare_day_number_is_open_where_days_count_from_1904(closes, problem):
    rows = [["Date", "AAA"], [44256, 100.25]]
    assert closes(xls(One=rows)) == CLOSES[:1]
    assert "format the cell as a date" in problem("prices", xls(from_1904=True, One=rows))
    with Workbook(saved := io.BytesIO(), {"date_1904": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    assert "format the cell as a date" in problem("prices", saved.getvalue())
