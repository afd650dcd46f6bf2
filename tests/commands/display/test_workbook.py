import io
import shlex
import zipfile
from contextlib import redirect_stderr, redirect_stdout
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from python_calamine import CalamineWorkbook

from commands.cli.main import run
from commands.display import xlsx as workbooks
from commands.results import ResultTable


class Terminal(io.BytesIO):
    def isatty(self):
        return True


def attempt(operator, line, target=io.BytesIO):
    out, err = io.TextIOWrapper(target(), write_through=True), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        code = run(["--ledger", operator.ledger, "--actor", "ops", *shlex.split(line), "--format", "xlsx"])
    return code, out.buffer.getvalue(), err.getvalue()


def sheet(content, number=0):
    # A zip reader would pass over stray text before or after the archive.
    assert content.startswith(b"PK\x03\x04")
    assert content[-22:-18] == b"PK\x05\x06"
    return CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(number).to_python()


def column(*cells):
    return workbooks.workbook(ResultTable(["x"], [[cell] for cell in cells]))


def test_levels_come_as_dates_and_numbers(base):
    base.prices(A=[100, "100.25"], B=[50, 50])
    code, out, _ = attempt(base, "levels BASE")
    assert code == 0
    assert sheet(out) == [
        ["date", "level", "status"],
        [date(2021, 3, 1), 1000, "ok"],
        [date(2021, 3, 2), 1001.25, "ok"],
    ]


@pytest.mark.parametrize(
    "query",
    ["head", "log", "holdings BASE", "index list", "index show BASE", "explain BASE 2021-03-01", "check", "verify"],
)
def test_every_query_gives_the_columns_and_rows_of_its_csv(base, query):
    header, *lines = base.attempt(f"{query} --format csv").out.splitlines()
    names, *rows = sheet(attempt(base, query)[1])
    assert [name for name in names if not name.endswith("_exact")] == header.split(",")
    assert len(rows) == len(lines)


def test_a_receipt_is_a_workbook_too(base):
    _, out, _ = attempt(base, "record price A 2021-03-02 101")
    assert f"position {base.position}" in sheet(out)[-1][0]


def test_a_terminal_is_refused_before_anything_is_recorded(base):
    before = base.position
    code, out, err = attempt(base, "record price A 2021-03-02 101", Terminal)
    assert (code, out, base.position) == (1, b"", before)
    assert "--format xlsx > result.xlsx" in err


def test_text_stays_text():
    texts = ["=1+1", "{=A1}", "+1", "-1", "@SUM(A1)", "007", "1e5", "2021-03-01", "TRUE", "https://example.invalid/"]
    texts += [
        "mailto:a@example.invalid",
        "<r><t>x</t></r>",
        "<r>&</r>",
        "<b>&amp;",
        " padded ",
        "two\nlines",
        "_x0041_",
    ]
    content = column(*texts).content
    assert sheet(content)[1:] == [[text] for text in texts]
    cells = zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")
    assert b"<f" not in cells
    assert b"hyperlink" not in cells


def test_digits_past_the_fifteenth_are_kept_as_text_and_announced():
    content, [note] = column(Decimal("0.12345678901234567890"), Decimal("1.50"), 2**63 + 1, None, 1)
    assert sheet(content) == [
        ["x", "x_exact"],
        [0.123456789012346, "0.12345678901234567890"],
        [1.5, "1.50"],
        [9.22337203685478e18, "9223372036854775809"],
        ["", ""],
        [1, "1"],
    ]
    assert "x_exact" in note


def test_fifteen_digits_need_no_second_column():
    content, notes = column(Decimal("123456789.012345"), Decimal("1000.00000000000000000000"), True)
    assert (sheet(content), notes) == ([["x"], [123456789.012345], [1000], [True]], [])


def test_times_keep_their_microseconds_and_days_before_1900_are_text():
    content, _ = column(datetime(2021, 3, 1, 18, 30, 5, 123456, UTC), date(1896, 5, 26))
    _, (moment, exact), (day, _) = sheet(content)
    assert moment.replace(microsecond=0).isoformat() == "2021-03-01T18:30:05"
    assert (exact, day) == ("2021-03-01T18:30:05.123456Z", "1896-05-26")


def test_text_that_no_cell_holds_is_cut_with_a_warning():
    content, [note] = column("x" * 40_000)
    assert sheet(content)[1] == ["x" * 32_766 + "…"]
    assert "cut short in x" in note


def test_rows_that_no_sheet_holds_go_on_in_the_next(monkeypatch):
    monkeypatch.setattr(workbooks, "ROWS_PER_SHEET", 2)
    content, [note] = column(1, 2, 3)
    assert (sheet(content, 0), sheet(content, 1)) == ([["x"], [1], [2]], [["x"], [3]])
    assert "further sheets" in note
