"""The API at the prompt and in a notebook, and wildcards that no shell has expanded."""

import inspect

import pandas as pd
import pytest

import indexledger


@pytest.fixture
def ledger(base):
    base.prices(A=[100, 101, 102], B=[50, 50, 50])
    with indexledger.Ledger(base.ledger, "ops") as opened:
        yield opened


def test_results_read_well_and_their_html_is_escaped(ledger):
    theirs = pd.DataFrame({"date": ["2021-03-02"], "level": [1006.25]})
    note = ledger.record_note("<script>alert(1)</script>")
    for result, words in [
        (note, "Recorded position"),
        (ledger.correct("price", "A", "2021-03-02", 103, dry_run=True), "1005.00  1015.00"),
        (ledger.explain("BASE", "2021-03-02"), "└─ "),
        (ledger.verify(), "Verified.\nThe chain"),
        (ledger.reconcile("BASE", theirs), "1005.00  1006.25"),
    ]:
        assert words in str(result) and repr(result) == str(result) and words in result._repr_html_()
        assert "Decimal(" not in repr(result)
    for result in (note, ledger.log(last=1)[["statement"]]):
        assert "&lt;script&gt;" in result._repr_html_() and "<script>" not in result._repr_html_()


def test_end_pairs_with_start(ledger):
    assert list(map(str, ledger.levels("BASE", start="2021-03-02", end="2021-03-02").level)) == ["1005.00"]
    ledger.publish("BASE", end=pd.Timestamp("2021-03-02"))
    assert len(ledger.levels("BASE", published=True, to="2021-03-03", end=None)) == 2
    with pytest.raises(indexledger.InputError, match="Give one of them"):
        ledger.levels("BASE", to="2021-03-02", end="2021-03-02")
    with pytest.raises(indexledger.InputError, match="end must be"):
        ledger.levels("BASE", end=3)
    for name in ("levels", "level_series", "log", "check", "publish", "report"):
        assert {"to", "end"} <= inspect.signature(getattr(ledger, name)).parameters.keys()


def test_an_import_takes_end_as_the_other_methods_do(ledger):
    closes = pd.DataFrame({"date": ["2021-03-04", "2021-03-05"], "instrument": "A", "close": [103, 104]})
    with pytest.raises(indexledger.InputError, match="Give one of them"):
        ledger.import_("prices", closes, to="2021-03-04", end="2021-03-04")
    ledger.import_("prices", closes, to=None, end="2021-03-04")
    assert str(ledger.levels("BASE").level.iloc[-1]) == "1015.00"


def test_levels_as_floats_on_a_datetime_index(ledger):
    series = ledger.level_series("BASE")
    assert isinstance(series.index, pd.DatetimeIndex) and series.dtype == float
    assert series["2021-03-02":].tolist() == [1005.0, 1010.0]
    none = ledger.level_series("BASE", published=True)
    assert none.empty and isinstance(none.index, pd.DatetimeIndex) and "Nothing is published" in none.attrs["notes"][0]


def closes(base, name, day):
    base.write(name, f"date,instrument,close\n2021-03-0{day},C,10\n")


def test_a_pattern_gives_its_files_in_order_and_a_reason_is_no_pattern(base):
    for name, day in (("c2.csv", 2), ("c1.csv", 3), ("c3.csv", 4)):
        closes(base, name, day)
    base.run("import prices c?.csv --reason *")
    rows = base.rows("log --last 3")
    assert sorted((row["source"], row["reason"]) for row in rows) == [(f"c{n}.csv", "*") for n in (1, 2, 3)]
    read = base.run("import prices c?.csv --dry-run").out
    assert read.index("c1.csv") < read.index("c2.csv") < read.index("c3.csv")
    assert 'No file matches "x*.csv"' in base.refused("import prices x*.csv")
    assert "matches 3 files" in base.refused("reconcile BASE c?.csv")


def test_brackets_are_first_taken_as_part_of_a_name(base, ledger):
    (base.folder / "in[1]").mkdir()
    for name, day in (("c[1].csv", 1), ("c1.csv", 2), ("in[1]/d.csv", 3)):
        closes(base, name, day)
    ledger.import_("prices", "c[1].csv", base.folder / "in[1]" / "*.csv")
    assert set(ledger.log(last=2).source) == {"c[1].csv", "d.csv"}
