"""A kind of file offers exactly the options that its reader looks at."""

from dataclasses import fields

import pytest

from commands.importers.kinds import FILE_KINDS, LEVEL_OPTIONS, TRADE_OPTIONS, read_files, read_levels, read_trades
from commands.importers.read_options import ReadOptions
from ledger.facts import Instrument
from tests.commands.importers.conftest import facts_of
from tests.interface import commands

# One sample for each shape that a reader knows. ZZZ is not registered.
SAMPLES = {
    "instruments": ["instrument,currency\nCCC,USD\n"],
    "aliases": ["alias,instrument\nA1,AAA\nZ1,ZZZ\n"],
    "prices": [
        "date,instrument,close\n2021-03-01,AAA,10\n2021-03-01,ZZZ,10\n",
        "date,AAA,ZZZ\n2021-03-01,10,20\n",
    ],
    "actions": [
        "date,instrument,action,amount\n2021-03-01,AAA,dividend,1\n2021-03-01,ZZZ,dividend,1\n",
        "date,instrument,close,dividends\n2021-03-01,AAA,10,1\n",
    ],
    "fx": ["date,base,quote,rate\n2021-03-01,EUR,USD,1.2\n"],
    "rates": ["date,name,percent\n2021-03-01,SOFR,1\n", "date,SOFR\n2021-03-01,1\n"],
    "withholding": ["date,instrument,rate\n2021-03-01,ZZZ,30%\n"],
    "weights": ["date,index,instrument,weight\n2021-03-01,X,AAA,50%\n2021-03-01,X,ZZZ,50%\n"],
    "attributes": ["date,instrument,sector\n2021-03-01,ZZZ,Energy\n"],
    "holdings": ["manager,period,filed,instrument,value\nM,2020-12-31,2021-02-12,ZZZ,100\n"],
    "filings": ["instrument,filed,form,path\nZZZ,2021-03-01,10-K,absent.txt\n"],
    "levels": ["date,level\n2021-03-01,100\n"],
    "trades": ["time,instrument,price\n10:00,AAA,10\n"],
}
OFFERED = {name: kind.options for name, kind in FILE_KINDS.items()} | {"levels": LEVEL_OPTIONS, "trades": TRADE_OPTIONS}
FACTS = facts_of(Instrument(instrument="AAA", currency="USD"))


class Watched:
    def __init__(self, **options):
        self.options, self.asked = ReadOptions(**options), set()

    def __getattr__(self, name):
        self.asked.add(name)
        return getattr(self.options, name)


@pytest.mark.parametrize("kind", OFFERED)
def test_a_reader_asks_for_the_options_that_are_offered(kind, tmp_path):
    options, path = Watched(date="2021-03-01"), tmp_path / "in.csv"
    for text in SAMPLES[kind]:
        path.write_text(text)
        if kind == "levels":
            read_levels(path, options)
        elif kind == "trades":
            read_trades(path, options, FACTS)
        else:
            read_files(kind, [path], options, FACTS)
    # Every table is handed these, but only a kind with dated rows offers them.
    offered, of_dates = set(OFFERED[kind].names), {"start", "to", "zone"}
    assert options.asked == offered | of_dates


def test_each_kind_has_its_own_options_on_the_command_line_and_no_others():
    every, known = commands(), {each.name for each in fields(ReadOptions)}
    for name, offered in OFFERED.items():
        command = every[{"levels": "reconcile", "trades": "indicative"}.get(name, f"import {name}")]
        # indicative has an index of its own, which is no option of its file.
        own = {"index"} if name == "trades" else set()
        assert {each.name for each in command.params} & known == {*offered.names, *own}


def test_every_option_is_offered_by_some_kind():
    offered = {name for each in OFFERED.values() for name in each.names}
    assert offered == {each.name for each in fields(ReadOptions)}


def test_unknown_weights_are_skipped_from_the_command_line(base):
    base.prices(A=[100, 100], B=[50, 50])
    text = "date,instrument,weight\n2021-03-02,A,60%\n2021-03-02,B,20%\n2021-03-02,ZZZ,20%\n"
    assert "ZZZ" in base.load("weights", text, "--index BASE --skip-unknown").err
    assert base.holdings("BASE --next", "weight") == {"A": "0.75", "B": "0.25"}


def test_a_replacement_gets_its_index_from_the_command_line(base):
    base.load("actions", "date,instrument,action,other\n2021-03-03,A,replacement,C\n", "--index BASE --reason why")
    base.run("record replacement A 2021-03-03 C --index BASE")  # The same fact appends nothing.
    assert base.rows("log --last 1")[0]["source"] == "actions.csv"


def test_reconcile_takes_the_column_that_is_named_after_the_index(base):
    file = base.write("theirs.csv", "date,OTHER,BASE\n2021-03-01,5,1000\n")
    assert "All 1 days agree" in base.run(f"reconcile BASE {file}").out
