import gzip
import hashlib
import io
import subprocess
import sys
import zipfile
from datetime import date
from decimal import Decimal

import pandas as pd
import pytest

from commands.importers.kinds import read_files
from commands.importers.read_options import ReadOptions
from commands.tabular import limits

CLEAN = "date,instrument,close\n2021-03-01,AAA,100.25\n2021-03-02,AAA,101\n"
CLOSES = ["2021-03-01 AAA 100.25", "2021-03-02 AAA 101"]
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def cell(address, value):
    """A tuple is a number with a style: 1 shows a date, 2 a percentage."""
    if isinstance(value, tuple):
        return f'<c r="{address}" s="{value[1]}"><v>{value[0]}</v></c>'
    if not isinstance(value, str):
        return f'<c r="{address}"><v>{value}</v></c>'
    if value.startswith("#"):
        return f'<c r="{address}" t="e"><f>1/0</f><v>{value}</v></c>'
    return f'<c r="{address}" t="inlineStr"><is><t>{value}</t></is></c>'


def workbook(first_line=1, **sheets):
    def xml(rows):
        return "".join(
            f'<row r="{line}">{"".join(cell(f"{chr(65 + at)}{line}", each) for at, each in enumerate(row))}</row>'
            for line, row in enumerate(rows, first_line)
        )

    entries = "".join(f'<sheet name="{name}" sheetId="1" r:id="{name}"/>' for name in sheets)
    links = "".join(
        f'<Relationship Id="{name}" Type="{RELATIONS}/worksheet" Target="worksheets/{name}.xml"/>' for name in sheets
    )
    styles = '<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="10"/></cellXfs>'
    book = f'<Relationship Id="book" Type="{RELATIONS}/officeDocument" Target="xl/workbook.xml"/>'
    members = {
        "_rels/.rels": f"<Relationships>{book}</Relationships>",
        "xl/workbook.xml": f'<workbook xmlns:r="{RELATIONS}"><sheets>{entries}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
        "xl/styles.xml": f'<styleSheet xmlns="{MAIN}">{styles}</styleSheet>',
    }
    for name, rows in sheets.items():
        members[f"xl/worksheets/{name}.xml"] = f"<worksheet><sheetData>{xml(rows)}</sheetData></worksheet>"
    return zipped(members)


SHEET = [["Date", "AAA"], [(44256, 1), 100.25], [(44257, 1), 101]]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.rstrip(),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        "sep=;\n" + CLEAN.replace(",", ";"),
        ("Kurse für März\n" + CLEAN).encode("cp1252"),
        gzip.compress(CLEAN.encode(), mtime=0),
        zipped({"README.txt": "Hello", "__MACOSX/._a.csv": "x", "data/a.csv": CLEAN}),
        workbook(Notes=[["Exported by the ledger"]], Closes=SHEET),
    ],
    ids=range(13),
)
def test_every_container_gives_the_same_closes(closes, content):
    assert closes(content) == CLOSES


def test_the_source_is_the_name_and_the_bytes_as_given(read):
    packed = gzip.compress(CLEAN.encode())
    source = read("prices", packed).drafts[0].source
    assert (source.name, source.sha256) == ("in.csv", hashlib.sha256(packed).hexdigest())


def test_standard_input_and_the_problems_of_every_file(monkeypatch, tmp_path, no_facts):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"date,AAA\n2021-03-01,fifty\n2021-03-02,1\n")))
    reading = read_files("prices", [tmp_path / "absent.csv", "-", tmp_path, 5], ReadOptions(), no_facts)
    assert "absent.csv: there is no file" in reading.problems[0]
    assert reading.problems[1] == 'standard input, line 2: close "fifty" is not a number.'
    assert "is a folder" in reading.problems[2]
    assert "neither a path nor a DataFrame" in reading.problems[3]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "is empty"),
        ("date,instrument,close\n", "no rows"),
        ("2021-03-01,AAA,100,7\n", "no header"),
        ("<!DOCTYPE html><p>Log in", "HTML"),
        (b"\xd0\xcf\x11\xe0abc", "workbook is damaged"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cut short"),
        (CLEAN + "\0\0\0", "line 4: there is a NUL"),
        (zipped({"a.csv": CLEAN, "b.csv": CLEAN}), "--sheet"),
        (workbook(One=SHEET, Two=SHEET), "--sheet"),
        (workbook(Far=[["x"] * 26], first_line=1_000_000), "limit of 20,000,000 cells"),
        (workbook(One=[*SHEET, [(44258, 1), "#DIV/0!"]]), 'line 4: close "#DIV/0!" is not a number'),
    ],
    ids=range(11),
)
def test_what_cannot_be_read_is_named(problem, content, words):
    assert words in problem("prices", content)


def test_sheet_chooses_a_worksheet_or_a_member(closes):
    assert closes(workbook(One=SHEET[:2], Two=SHEET), sheet="Two") == CLOSES
    assert closes(zipped({"a.csv": "x", "b.csv": CLEAN}), sheet="b.csv") == CLOSES


def test_a_workbook_keeps_its_numbers_and_percentages(closes, facts_in):
    assert closes(workbook(One=[["Date", "AAA"], [(44256, 1), 1.234]])) == ["2021-03-01 AAA 1.234"]
    (rates,) = facts_in("rates", workbook(One=[["Date", "SOFR"], [(44256, 1), (0.0183, 2)]]))
    assert rates.percents == {date(2021, 3, 1): Decimal("1.83")}


def test_size_limits(problem, monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 1000)
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 2000)
    assert "is more than the limit" in problem("prices", "x" * 1001)
    assert "unpacks to more than" in problem("prices", gzip.compress(b"x" * 2001))
    assert "unpacks to more than" in problem("prices", zipped({"a.csv": "x" * 2001}))


def test_a_code_page_is_not_guessed_where_it_changes_an_id(problem, facts_in):
    content = "instrument,currency\nNÉ,CHF\n".encode("cp1252")
    assert "--encoding" in problem("instruments", content)
    assert facts_in("instruments", content, encoding="cp1252")[0].instrument == "NÉ"
    assert "is unknown" in problem("instruments", content, encoding="klingon")


def test_only_western_names_are_read_without_the_code_page(problem, facts_in):
    header = "instrument,currency,name\nX,EUR,"
    assert facts_in("instruments", f"{header}Münchener Rück".encode("cp1252"))[0].name == "Münchener Rück"
    assert "--encoding" in problem("instruments", f"{header}Газпром".encode("cp1251"))


def test_a_frame_with_a_date_index(closes):
    days = pd.to_datetime(["2021-03-01", "2021-03-02"]).tz_localize("Asia/Tokyo")
    frame = pd.DataFrame({"AAA": [1.234, None], "BBB": [Decimal("50.10"), Decimal("1E+2")]}, index=days)
    expected = ["2021-03-01 AAA 1.234", "2021-03-01 BBB 50.10", "2021-03-02 BBB 100"]
    assert closes(frame) == expected
    assert closes(frame.astype({"AAA": "float32"})) == expected


def test_frames_in_rows_and_with_two_levels(closes):
    rows = pd.DataFrame({"date": [date(2021, 3, 1)], "instrument": ["NA"], "close": [0.1]})
    assert closes(rows) == closes(rows.set_index(["date", "instrument"])) == ["2021-03-01 NA 0.1"]
    columns = pd.MultiIndex.from_product([["Open", "Close"], ["AAA", "BBB"]])
    levels = pd.DataFrame([[1, 2, 3, 4]], index=pd.to_datetime(["2021-03-01"]), columns=columns)
    assert closes(levels) == ["2021-03-01 AAA 3", "2021-03-01 BBB 4"]


def test_a_csv_file_needs_no_heavy_library(tmp_path):
    (tmp_path / "in.csv").write_text(CLEAN)
    script = (
        "import sys; from commands.importers.kinds import ReadOptions, read_levels; "
        "print(len(read_levels(sys.argv[1], ReadOptions()).levels), "
        "{'numpy', 'pandas', 'python_calamine'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path / "in.csv"], text=True) == "2 set()\n"
