import gzip
import io
import sys
from contextlib import closing
from datetime import date

import pytest

from commands.importers.research import edgar
from commands.open_ledger import OpenLedger
from ledger.facts import HoldingsReport
from tests.commands.importers.research.samples import (
    AMAZON,
    APPLE,
    MICROSOFT,
    ROWS,
    cover_page,
    full_13f,
    information_table,
)

DOLLARS = {APPLE: 60_000_000, MICROSOFT: 40_000_000, AMAZON: 30_000_000}
IN_DOLLARS = [(cusip, value * 1000, shares) for cusip, value, shares in ROWS]
BARE = "--manager 42 --period 2020-12-31 --filed 2021-02-12"
HEADER = "manager,period,filed,instrument,value"


def reports(operator):
    with closing(OpenLedger(operator.ledger)) as ledger:
        return [event.fact for event in ledger.facts().standing(HoldingsReport).values()]


def line(operator, content, options=""):
    (operator.folder / "filing").write_bytes(content if isinstance(content, bytes) else content.encode())
    return f"import holdings filing {options}"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (full_13f(), ""),
        (full_13f(prefix="ns1:").replace("\n", "\r\n"), ""),
        (gzip.compress(full_13f().encode()), ""),
        (information_table(prefix="n:"), BARE),
        (information_table().encode("utf-16"), BARE),
        (information_table().replace(APPLE, APPLE[1:]), BARE),
        (cover_page(enclosing=information_table()), "--filed 2021-02-12"),
    ],
    ids=["submission", "prefix", "gzip", "bare", "utf-16", "lost zero", "enclosed"],
)
def test_every_form_of_a_filing_is_the_same_fact(operator, content, options):
    assert APPLE in operator.run(line(operator, content, options)).err
    (report,) = reports(operator)
    assert (report.manager, report.period, report.filed) == ("42", date(2020, 12, 31), date(2021, 2, 12))
    assert report.codes == DOLLARS
    assert "Nothing to record" in operator.run(line(operator, full_13f())).out


def test_standard_input(operator, monkeypatch):
    for content in (full_13f(), f"{HEADER}\nM,2020-12-31,2021-02-12,{APPLE},5\n"):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content.encode())))
        operator.run("import holdings -")
    assert [report.codes for report in reports(operator)] == [DOLLARS, {APPLE: 5}]


def test_a_cover_page_is_paired_with_the_table_that_has_its_totals(operator):
    cover, table = operator.write("primary_doc.xml", cover_page()), operator.write("table.xml", information_table())
    other = operator.write("other.xml", information_table(ROWS[:2]))
    assert "only a cover page" in operator.refused(f"import holdings {cover} {other} {other}")
    assert "--manager ID --period DATE --filed DATE" in operator.refused(f"import holdings {table}")
    assert "when it was signed" in operator.run(f"import holdings {table} {cover}").err
    assert [(each.filed, each.codes) for each in reports(operator)] == [(date(2021, 2, 11), DOLLARS)]


def test_only_long_shares_count_and_equal_rows_add_up(operator):
    rows = [(APPLE, 50, 500), (APPLE, 50, 500), (APPLE, 900, 9000, "SH", "Put"), (AMAZON, 7, 7000, "PRN")]
    assert "cover page says" not in operator.run(line(operator, full_13f(rows))).err
    assert reports(operator)[0].codes == {APPLE: 100_000}


@pytest.mark.parametrize("filed", ["20210212", "20230214"])
@pytest.mark.parametrize("rows", [ROWS, IN_DOLLARS], ids=["thousands", "dollars"])
def test_the_date_does_not_settle_the_unit(operator, rows, filed):
    warnings = operator.run(line(operator, full_13f(rows, filed))).err
    assert reports(operator)[0].codes == DOLLARS
    assert ("should be in" in warnings) is ((rows is ROWS) == (filed > "2023"))


def test_an_unclear_unit_is_asked_for_unless_the_ledgers_closes_tell(operator):
    unclear = line(operator, full_13f([(AMAZON, 30_000, 10_000)]))
    assert "--unit thousands or --unit dollars" in operator.refused(unclear)
    assert "USD 30,000 " in operator.run(f"{unclear} --unit dollars --dry-run").out
    operator.run(f"record instrument AMZN USD --cusip {AMAZON}\nrecord price AMZN 2020-12-31 3256.93\n{unclear}")
    assert reports(operator)[0].codes == {AMAZON: 30_000_000}


@pytest.mark.parametrize(("total", "words"), [(130_002, "rounding explains"), (150_000, "says 3 rows and 150,000")])
def test_the_total_is_held_against_the_cover_page(operator, total, words):
    assert words in operator.run(line(operator, full_13f(total=total))).err


def test_both_kinds_of_amendment_stand_beside_their_filing(operator):
    for amendment in (None, "RESTATEMENT", "NEW HOLDINGS"):
        operator.run(line(operator, full_13f(amendment=amendment)))
    assert [each.amendment for each in reports(operator)] == [None, "restatement", "new_holdings"]


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (full_13f()[:-300], "", "cut short"),
        (information_table()[:-30], BARE, "cut short"),
        (information_table().replace(">60000<", ">sixty<"), BARE, "row 1 of the information table"),
        (information_table().replace(">SH<", ">X<"), BARE, "(SH)"),
        (full_13f(amendment=""), "", "--amendment restatement"),
        (full_13f(), "--filed 2021-01-05", "Leave the option out"),
        (information_table(), "--manager M --period 2020-12-31 --filed 2020-12-01", "lies before"),
        ("<html><body>13F</body></html>", "", "web page"),
        ('<!DOCTYPE x [<!ENTITY a "b">]><informationTable>&a;</informationTable>', BARE, "DOCTYPE"),
    ],
    ids=range(9),
)
def test_a_faulty_filing_is_refused(operator, content, options, words):
    assert words in operator.refused(line(operator, content, options))


def test_a_filing_past_the_limit_is_refused(operator, monkeypatch):
    monkeypatch.setattr(edgar, "MOST_BYTES", 1_000_000)
    assert "limit of 1 MB" in operator.refused(line(operator, gzip.compress(b"<a>" + b" " * 2_000_000)))


def test_a_table_gives_one_fact_for_each_filing(operator):
    operator.instruments("A", "B")
    rows = (
        "M,2020-12-31,2021-02-12,A,60,\n" * 2 + "M,2020-12-31,2021-02-12,B,900,Put\nN,2020-12-31,2021-02-12,B,1.5M,\n"
    )
    operator.load("holdings", f"{HEADER},put_call\n{rows}")
    assert [(each.manager, each.instruments) for each in reports(operator)] == [
        ("M", {"A": 120}),
        ("N", {"B": 1_500_000}),
    ]
    shorter = operator.write("shorter.csv", f"{HEADER}\nM,2020-12-31,2021-02-12,A,60\n")
    assert "--correct" in operator.refused(f"import holdings {shorter}")
    assert "the latest replaces" in operator.load("holdings", f"{HEADER}\nM,2020-12-31,2021-03-01,A,60\n").err


def test_every_fault_of_a_table_is_reported(operator):
    operator.instruments("A")
    rows = "M,2020-12-31,2021-02-12,A,-5\nM,2020-12-31,,A,5\nM,2020-12-31,2021-02-12,A,\nM,2020-12-31,2021-02-12,A,€5\n"
    message = operator.refused(f"import holdings {operator.write('h.csv', HEADER + chr(10) + rows)}")
    assert [f"line {number}:" in message for number in range(2, 6)] == [True] * 4


def test_an_unknown_name_is_refused_or_stays_in_the_total(operator):
    file = operator.write("h.csv", f"{HEADER}\nM,2020-12-31,2021-02-12,TYPO,5\n")
    assert 'line 2: the instrument "TYPO"' in operator.refused(f"import holdings {file}")
    operator.run(f"import holdings {file} --skip-unknown")
    assert reports(operator)[0].codes == {"TYPO": 5}


def test_two_spellings_of_a_manager_are_refused(operator):
    rows = "".join(f"{manager},2020-12-31,2021-02-12,{APPLE},5\n" for manager in ("Alpha LP", "ALPHA L.P."))
    file = operator.write("h.csv", f"{HEADER}\n{rows}")
    assert 'line 3: manager "ALPHA L.P." is also written "Alpha LP"' in operator.refused(f"import holdings {file}")
